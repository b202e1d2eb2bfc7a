"""The surrogate: which evaluations it is fitted to, and the robust problem as it sees it."""
