"""A comparison: its checked plan, its jobs and its results."""
