"""The work that executors carry out, and its seeds."""
