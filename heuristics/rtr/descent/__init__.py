"""One local search on the surrogate, from a start to a verified design."""
