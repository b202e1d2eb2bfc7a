"""What is optimised: problems with tolerances, the benchmarks, and the worst case of a design."""

from problems.benchmarks import benchmark
from problems.errors import EvaluationError, InputError
from problems.problem import Problem
from problems.problem_file import load
from problems.worst import WorstCase, worst_case

__all__ = [
    "EvaluationError",
    "InputError",
    "Problem",
    "WorstCase",
    "benchmark",
    "load",
    "worst_case",
]
