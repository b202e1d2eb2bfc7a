"""What is optimised: problems with tolerances, the benchmarks, and the worst case of a design."""

from problems import moved  # noqa: F401
from problems.benchmarks.registry import benchmark
from problems.definition.problem import Problem
from problems.design.problem import define
from problems.errors import EvaluationError, InputError
from problems.models.problem_file import load
from problems.worst.estimate import worst_case
from problems.worst.result import WorstCase

__all__ = [
    "EvaluationError",
    "InputError",
    "Problem",
    "WorstCase",
    "benchmark",
    "define",
    "load",
    "worst_case",
]
