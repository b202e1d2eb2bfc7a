"""One run of a robust heuristic: `minimize`, and the declarations behind it."""

from heuristics.custom import Search, declare
from heuristics.minimization import minimize
from heuristics.parameters import Parameter

__all__ = ["Parameter", "Search", "declare", "minimize"]
