"""What is optimised: problems with tolerances, the benchmarks, and the worst case of a design."""

from problems.benchmarks.registry import benchmark
from problems.errors import EvaluationError, InputError
from problems.models.problem_file import load
from problems.statement.design import define
from problems.statement.problem import Problem
from problems.verification.estimate import worst_case
from problems.verification.result import WorstCase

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
