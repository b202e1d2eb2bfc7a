"""The heuristics, problems and dimensions that a plan names, for tuning and comparing alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heuristics.choice.registry import find
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, load
from problems.benchmarks.registry import BENCHMARKS
from problems.inputs.names import resolve
from problems.inputs.sizes import MAX_DIMENSION, checked_budget, whole_number
from problems.models.identity import code_digest, describe
from problems.worst.estimate import DEFAULT_EVALUATIONS
from studies.plans.plan import Plan
from studies.plans.sources import is_problem_file
from studies.runs.seeds import MAX_SEED

SCORE_EVALUATIONS = 5000


@dataclass(frozen=True)
class Selection:
    """The part of a plan that tuning and comparing share, checked and loaded."""

    heuristics: Mapping[str, Heuristic]
    benchmarks: Sequence[str]
    files: Sequence[Problem]
    dimensions: Sequence[int]
    budget: int
    seed: int
    score_method: str

    @property
    def affordable_evaluations(self) -> int:
        """Unless told otherwise, scoring a run costs a user's model no more than the run."""
        return min(self.budget, SCORE_EVALUATIONS) if self.files else SCORE_EVALUATIONS

    def files_in(self, dimension: int) -> list[Problem]:
        return [problem for problem in self.files if problem.dimension == dimension]


def select(
    plan: Plan, purpose: str, heuristics: Iterable[str], problems: Iterable[str]
) -> Selection:
    """`heuristics` and `problems` stand in where the plan names none."""
    chosen = _heuristics_named(plan.heuristics or list(heuristics))
    names = list(problems) if plan.problems is None else plan.problems
    benchmarks, files = benchmarks_named(names), _problem_files(names)
    dimensions = _dimensions(plan.dimensions, benchmarks, files, purpose)
    return Selection(
        heuristics=chosen,
        benchmarks=benchmarks,
        files=files,
        dimensions=dimensions,
        budget=checked_budget(plan.budget, max(dimensions)),
        seed=whole_number("seed", plan.seed, 0, MAX_SEED),
        score_method=resolve(plan.score.method, DEFAULT_EVALUATIONS, "score method"),
    )


def _heuristics_named(names: Sequence[str]) -> dict[str, Heuristic]:
    found: dict[str, Heuristic] = {}
    for heuristic in map(find, names):
        if found.setdefault(heuristic.name, heuristic).source != heuristic.source:
            raise InputError(f"Two heuristics are named {heuristic.name}. Rename one file.")
    return found


def benchmarks_named(names: Sequence[str]) -> list[str]:
    ours = (resolve(name, BENCHMARKS, "benchmark") for name in names if not is_problem_file(name))
    return list(dict.fromkeys(ours))


def _problem_files(names: Sequence[str]) -> list[Problem]:
    paths = dict.fromkeys(Path(name).resolve() for name in names if is_problem_file(name))
    return [load(path) for path in paths]


def _dimensions(
    given: Sequence[int], benchmarks: Sequence[str], files: Sequence[Problem], purpose: str
) -> list[int]:
    """The plan's dimensions. It may leave them out if each of its problems has only one."""
    if not given:
        only = [BENCHMARKS[name].only_dimension for name in benchmarks]
        if None in only or not (benchmarks or files):
            raise InputError(f"Give the dimension {purpose}, such as --dimension 10.")
        return sorted({*filter(None, only), *(problem.dimension for problem in files)})
    for problem in files:
        if problem.dimension not in given:
            raise InputError(
                f"{problem.name} has {problem.dimension} variables, so the dimension cannot be "
                f"{' or '.join(map(str, given))}."
            )
    sizes = (whole_number("dimension", size, 1, MAX_DIMENSION) for size in given)
    return list(dict.fromkeys(sizes))


def refuse_namesakes(problems: Sequence[str]) -> None:
    for name in problems:
        if problems.count(name) > 1:
            raise InputError(f"Two problems are named {name!r}. Change `name` in a problem file.")


def identity_of(problem: Problem) -> dict[str, Any]:
    """What stored results of a user's problem depend on."""
    return {**describe(problem), "on_error": problem.on_error, "code": code_digest(problem.fun)}
