"""The heuristics, problems and dimensions that a plan names, for tuning and comparing alike."""

import collections
import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heuristics.choice.registry import find
from heuristics.choice.tuned import ANY, Dimension
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, load
from problems.benchmarks.designs import DESIGN_BENCHMARKS
from problems.benchmarks.registry import BENCHMARKS
from problems.models.identity import code_digest, code_of, describe, upgraded_description
from problems.models.programs.program import ExternalProgram
from problems.models.user_code import FileFunction
from problems.names import resolve
from problems.sizes import MAX_DIMENSION, checked_budget, whole_number
from problems.statement.design import is_random, specification_of
from problems.statement.problem import no_model
from problems.verification.estimate import DEFAULT_EVALUATIONS
from studies.plans.plan import Plan
from studies.plans.sources import DESIGNS_GROUP, files_named, is_path
from studies.runs.seeds import MAX_SEED

SCORE_EVALUATIONS = 5000


@dataclass(frozen=True)
class Selection:
    """The part of a plan that tuning and comparing share, checked and loaded."""

    heuristics: Mapping[str, Heuristic]
    benchmarks: Sequence[str]
    files: Sequence[Problem]
    paths: Mapping[str, Path]  # of those, by name
    dimensions: Sequence[int]
    budget: int
    seed: int
    score_method: str
    is_any_dimension: bool  # whether one study is to serve all dimensions

    @property
    def has_designs(self) -> bool:
        is_ours = any(name in DESIGN_BENCHMARKS for name in self.benchmarks)
        return is_ours or not all(problem.is_plain for problem in self.files)

    @property
    def affordable_evaluations(self) -> int:
        """Unless told otherwise, scoring a run costs a user's model no more than the run."""
        return min(self.budget, SCORE_EVALUATIONS) if self.files else SCORE_EVALUATIONS

    def files_in(self, dimension: Dimension) -> list[Problem]:
        return [problem for problem in self.files if dimension in (ANY, problem.dimension)]


def select(
    plan: Plan,
    purpose: str,
    heuristics: Iterable[str],
    problems: Iterable[str],
    designs: Sequence[str],
) -> Selection:
    """`heuristics` and `problems` stand in where the plan names none. `designs` are the group's."""
    chosen = _heuristics_named(plan.heuristics or list(heuristics))
    names = list(problems) if plan.problems is None else plan.problems
    benchmarks, loaded = benchmarks_named(names, designs), problems_named(names)
    files = [problem for problem, _ in loaded]
    sizes = [size for size in plan.dimensions if isinstance(size, int)]
    is_any = len(sizes) < len(plan.dimensions)
    if is_any and (sizes or any(BENCHMARKS[name].only_dimension is None for name in benchmarks)):
        raise InputError(
            "The dimension `any` stands alone, and needs problems that each have one dimension, "
            "such as problem files or --problem designs."
        )
    dimensions = _dimensions(sizes, benchmarks, files, purpose)
    return Selection(
        heuristics=chosen,
        benchmarks=benchmarks,
        files=files,
        paths={problem.name: path for problem, path in loaded if path},
        dimensions=dimensions,
        budget=checked_budget(plan.budget, max(dimensions)),
        seed=whole_number("seed", plan.seed, 0, MAX_SEED),
        score_method=resolve(plan.score.method or "sample", DEFAULT_EVALUATIONS, "score method"),
        is_any_dimension=is_any,
    )


def _heuristics_named(names: Sequence[str]) -> dict[str, Heuristic]:
    found: dict[str, Heuristic] = {}
    for name in (one for one in names if isinstance(one, str) and one.lower().endswith(".toml")):
        raise InputError(
            f"{name} is a problem file, and no heuristic. If your shell has expanded a pattern, "
            f'name the folder, or quote the pattern as in --problem "{Path(name).parent}/*.toml".'
        )
    for heuristic in map(find, names):
        if found.setdefault(heuristic.name, heuristic).function != heuristic.function:
            raise InputError(f"Two heuristics are named {heuristic.name}. Rename one file.")
    return found


def benchmarks_named(names: Sequence[str | Problem], designs: Sequence[str]) -> list[str]:
    known = [*BENCHMARKS, DESIGNS_GROUP]
    texts = (name for name in names if isinstance(name, str) and not is_path(name))
    ours = (resolve(name, known, "benchmark") for name in texts)
    groups = (designs if name == DESIGNS_GROUP else [name] for name in ours)
    return list(dict.fromkeys(name for group in groups for name in group))


def is_python(heuristic: Heuristic, problem: str) -> bool:
    """Whether a run on a benchmark holds the interpreter's lock most of the time."""
    return heuristic.sees_outputs or problem in DESIGN_BENCHMARKS


def problems_named(names: Sequence[str | Problem]) -> list[tuple[Problem, Path | None]]:
    """The user's own, each with its file. Objects that share a name are numbered."""
    texts = (name for name in names if isinstance(name, str) and is_path(name))
    paths = dict.fromkeys(path.resolve() for name in texts for path in files_named(name))
    objects = [one for one in names if isinstance(one, Problem)]
    counts = collections.Counter(one.name for one in objects)
    numbered = [
        renamed(one, f"{one.name}-{k}") if counts[one.name] > 1 else one
        for k, one in enumerate(objects)
    ]
    found = [*((load(path), path) for path in paths), *((one, None) for one in numbered)]
    for problem, _ in found:
        _refuse_what_has_no_score(problem)
    return found


def _refuse_what_has_no_score(problem: Problem) -> None:
    if is_random(problem):
        raise InputError(
            f"{problem.name} has random variables, but tuning and comparing score answers by their "
            "worst case. State it with tolerances alone; the parameters then serve for a yield too."
        )
    if specification_of(problem).has_several:
        raise InputError(
            f"{problem.name} has several objectives, but tuning and comparing score each answer by "
            "one number. Keep one objective, and give the others limits."
        )
    if problem.fun is no_model:
        raise InputError(f"{problem.name} is run by hand, but a study must call its model.")


def renamed(problem: Problem, name: str) -> Problem:
    twin = copy.copy(problem)
    twin.name = name
    return twin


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
    for name, count in collections.Counter(problems).items():
        if count > 1:
            raise InputError(f"Two problems are named {name!r}. Change `name` in a problem file.")


def identity_of(problem: Problem) -> dict[str, Any]:
    """What stored results of a user's problem depend on."""
    identity = {**describe(problem), "on_error": problem.on_error}
    if isinstance(problem.fun, FileFunction | ExternalProgram):
        identity["code"] = " ".join(map(code_digest, code_of(problem)))
    return identity


def upgraded_identity(identity: dict[str, Any]) -> dict[str, Any]:
    """Earlier formats held the whole command, and digests of the bytecode of a plain function."""
    dropped = ("code", "data") if identity["objective"] is None else ()
    return {key: one for key, one in upgraded_description(identity).items() if key not in dropped}
