"""Which heuristic runs, and with which parameter values."""
