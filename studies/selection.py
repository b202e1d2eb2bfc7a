"""The heuristics, problems and dimensions that a plan names, for tuning and comparing alike."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from heuristics.heuristic import Heuristic
from heuristics.registry import find
from problems import InputError, Problem, load
from problems.benchmarks import BENCHMARKS
from problems.identity import code_digest, describe
from problems.limits import MAX_DIMENSION, whole_number
from problems.names import resolve
from studies.plan import Plan
from studies.sources import is_problem_file


def heuristics_named(names: Sequence[str]) -> dict[str, Heuristic]:
    found: dict[str, Heuristic] = {}
    for heuristic in map(find, names):
        if found.setdefault(heuristic.name, heuristic).source != heuristic.source:
            raise InputError(f"Two heuristics are named {heuristic.name}. Rename one file.")
    return found


def benchmarks_named(names: Sequence[str]) -> list[str]:
    ours = (resolve(name, BENCHMARKS, "benchmark") for name in names if not is_problem_file(name))
    return list(dict.fromkeys(ours))


def problem_files(names: Sequence[str]) -> list[Problem]:
    paths = dict.fromkeys(Path(name).resolve() for name in names if is_problem_file(name))
    return [load(path) for path in paths]


def dimensions_of(plan: Plan, files: Sequence[Problem], purpose: str) -> list[int]:
    """The plan's dimensions. It may leave them out if each of its problems has only one."""
    if not plan.dimensions:
        only = [BENCHMARKS[name].only_dimension for name in benchmarks_named(plan.problems)]
        if None in only or not plan.problems:
            raise InputError(f"Give the dimension {purpose}, such as --dimension 10.")
        return sorted({*filter(None, only), *(problem.dimension for problem in files)})
    for problem in files:
        if problem.dimension not in plan.dimensions:
            raise InputError(
                f"{problem.name} has {problem.dimension} variables, so the dimension cannot be "
                f"{' or '.join(map(str, plan.dimensions))}."
            )
    sizes = (whole_number("dimension", size, 1, MAX_DIMENSION) for size in plan.dimensions)
    return list(dict.fromkeys(sizes))


def refuse_namesakes(problems: Sequence[str]) -> None:
    for name in problems:
        if problems.count(name) > 1:
            raise InputError(f"Two problems are named {name!r}. Change `name` in a problem file.")


def identity_of(problem: Problem) -> dict[str, Any]:
    """What stored results of a user's problem depend on."""
    return {**describe(problem), "on_error": problem.on_error, "code": code_digest(problem.fun)}
