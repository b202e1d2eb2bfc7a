"""Work on the workers of a Dask scheduler, with the files that it needs."""
