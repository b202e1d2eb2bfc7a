"""What is optimised: problems with tolerances, the benchmarks, and the worst case of a design."""

from problems.benchmarks import benchmark
from problems.errors import InputError
from problems.problem import Problem
from problems.worst import WorstCase, worst_case

__all__ = ["InputError", "Problem", "WorstCase", "benchmark", "worst_case"]
