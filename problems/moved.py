"""Pickles name the module of a class. These are the names that earlier releases wrote."""

import sys
from types import ModuleType
from typing import Any

from problems.benchmarks.registry import BenchmarkFunction, RotatedFunction
from problems.definition.problem import Problem
from problems.models.user_code import _shared
from problems.programs.program import ExternalProgram
from problems.worst.result import WorstCase

_MOVED: dict[str, list[Any]] = {
    "problems.benchmarks": [BenchmarkFunction, RotatedFunction],
    "problems.external": [ExternalProgram],
    "problems.models.program": [ExternalProgram],
    "problems.problem": [Problem],
    "problems.user_code": [_shared],
    "problems.worst": [WorstCase],
    "problems.worst.verdict": [WorstCase],
}


def forward(moved: dict[str, list[Any]]) -> None:
    for old, members in moved.items():
        module = sys.modules.setdefault(old, ModuleType(old))
        vars(module).update({member.__name__: member for member in members})


forward(_MOVED)
