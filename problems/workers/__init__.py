"""Where work is done: here, in a pool of processes, on an executor or on Dask."""
