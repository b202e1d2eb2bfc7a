"""One run of a robust heuristic: `minimize`, and the declarations behind it."""

from heuristics import moved  # noqa: F401
from heuristics.core.custom import Search, declare
from heuristics.core.parameters import Parameter
from heuristics.run.minimization import minimize

__all__ = ["Parameter", "Search", "declare", "minimize"]
