"""From a plan to the tasks of its studies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from heuristics.choice.registry import PAPER_HEURISTICS, find
from heuristics.choice.tuned import ANY, Dimension, served_by, sets_for
from heuristics.core.heuristic import Heuristic
from problems import InputError, benchmark
from problems.benchmarks.designs import DESIGNS, TUNING_DESIGNS
from problems.benchmarks.registry import BENCHMARKS
from problems.files import StrPath
from problems.models.identity import code_digest
from problems.sizes import MAX_EVALUATIONS, whole_number
from studies.plans.plan import Plan
from studies.plans.selection import (
    Selection,
    benchmarks_named,
    identity_of,
    problems_named,
    refuse_namesakes,
    renamed,
    select,
)
from studies.runs.work import Value
from tuner.study.size import size_of
from tuner.study.space import build_space, planned_names, widened
from tuner.study.task import Loaded, Task, exists_in

# The paper asks for problems whose nominal and robust optima differ.
TUNING_PROBLEMS = ("branke", "pickelhaube", "heaviside-sphere", "sawtooth")
MAX_NAME_LENGTH = 200


def tasks_of(
    plan: Plan, name: str | None = None, parameters: StrPath | None = None
) -> dict[str, Task]:
    """Check a plan, and return its tasks by the names of their studies."""
    if not plan.heuristics:
        raise InputError("Name a heuristic to tune, such as res.")
    selection = select(plan, "to tune for", (), TUNING_PROBLEMS, TUNING_DESIGNS)
    heuristics = selection.heuristics
    overrides: dict[str, dict[str, Any]] = {}
    for key, table in plan.space.items():
        heuristic = heuristics.get(Path(key).name) or find(key)
        build_space(heuristic, table)  # Refuses a bad table, even for a heuristic not tuned now.
        overrides[heuristic.name] = table
    dimensions: Sequence[Dimension] = [ANY] if selection.is_any_dimension else selection.dimensions
    held = _held_out(plan, selection)
    firsts = _first_sets(list(heuristics.values()), parameters, selection.budget)
    tasks = [
        _task(plan, selection, held, heuristic, dimension, overrides.get(key, {}), firsts[key])
        for key, heuristic in heuristics.items()
        for dimension in dimensions
    ]
    named = {f"{t.heuristic}-{t.dimension}{'' if t.dimension == ANY else 'd'}": t for t in tasks}
    if name is None:
        return named
    if len(named) > 1:
        raise InputError(f"--name names one study, but there are {len(named)}: {', '.join(named)}.")
    if not name.strip() or not name.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise InputError(f"A study's name needs 1 to {MAX_NAME_LENGTH} printable characters.")
    return {name: tasks[0]}


def _task(
    plan: Plan,
    selection: Selection,
    held: Selection,
    heuristic: Heuristic,
    dimension: Dimension,
    overrides: Mapping[str, Any],
    first_sets: list[dict[str, Value]],
) -> Task:
    unseen, evaluations = held.files_in(dimension), plan.score.evaluations
    own, paths = selection.files_in(dimension) + unseen, {**selection.paths, **held.paths}
    others = [name for name in held.benchmarks if exists_in(name, dimension)]
    if evaluations is None:
        evaluations = selection.affordable_evaluations
    problems, asked = _problems(selection, dimension), plan.tune.model_dump(exclude_none=True)
    # Samples fall far short in many variables, and miss a limit that is broken only at a corner.
    is_searched = plan.score.method is None and (selection.has_designs or bool(selection.files))
    if is_searched and plan.score.evaluations is None:
        evaluations = min(evaluations, selection.budget)
    task = Task(
        heuristic=heuristic.name,
        heuristic_code=code_digest(heuristic.function) if heuristic.function else None,
        dimension=dimension,
        problems=problems,
        problem_files={problem.name: identity_of(problem) for problem in own},
        loaded=Loaded(
            heuristic if heuristic.function else None,
            {problem.name: problem for problem in own},
            {problem.name: paths[problem.name] for problem in own if problem.name in paths},
        ),
        budget=selection.budget,
        seed=selection.seed,
        score_method="search" if is_searched else selection.score_method,
        score_evaluations=whole_number("score.evaluations", evaluations, 1, MAX_EVALUATIONS),
        space=build_space(heuristic, overrides),
        planned=planned_names(heuristic, overrides),
        conditions=heuristic.conditions,
        named_held_out=[*others, *(problem.name for problem in unseen)],
        first_sets=first_sets,
        asked=asked,
        names_score_method=plan.score.method is not None,
        run_timeout=plan.run_timeout,
        **size_of(asked, len(problems), heuristic.name in PAPER_HEURISTICS),
    )
    space = task.space
    for values in [*first_sets, *([] if task.from_scratch else [task.shipped])]:
        free = {name: value for name, value in values.items() if name not in task.planned}
        space = widened(space, free)
    return task.model_copy(update={"space": space})


def _held_out(plan: Plan, selection: Selection) -> Selection:
    """A file that is named like a tuning problem is told apart from it by its folder."""
    benchmarks = benchmarks_named(plan.held_out or [], DESIGNS)
    taken = {*selection.benchmarks, *(problem.name for problem in selection.files)}
    files, paths, tuned = [], dict[str, Path](), set(selection.paths.values())
    for name in taken.intersection(benchmarks):
        raise InputError(f"{name} is a tuning problem, so it cannot be held out too.")
    for problem, path in problems_named(plan.held_out or []):
        if path in tuned:
            raise InputError(f"{path} is a tuning problem, so it cannot be held out too.")
        if not selection.is_any_dimension and problem.dimension not in selection.dimensions:
            raise InputError(
                f"The held-out {problem.name} has {problem.dimension} variables, and no tuning "
                "problem has. Add --dimension any for one set that serves all."
            )
        if problem.name in taken:
            problem = renamed(problem, f"{path.parent.name if path else 'held-out'}/{problem.name}")
        files.append(problem)
        paths |= {problem.name: path} if path else {}
    refuse_namesakes([*taken, *benchmarks, *(problem.name for problem in files)])
    return replace(selection, benchmarks=benchmarks, files=files, paths=paths)


def _first_sets(
    heuristics: Sequence[Heuristic], file: StrPath | None, budget: int
) -> dict[str, list[dict[str, Value]]]:
    found: dict[str, list[dict[str, Value]]] = {one.name: [] for one in heuristics}
    for heuristic in served_by(file, heuristics) if file is not None else ():
        sets = sets_for(heuristic, file or "", budget)
        found[heuristic.name] = [one for k, one in enumerate(sets) if one not in sets[:k]]
    return found


def _problems(selection: Selection, dimension: Dimension) -> list[str]:
    for name in sorted(selection.benchmarks):
        if not any(map(BENCHMARKS[name].supports, selection.dimensions)):
            benchmark(
                name, selection.dimensions[0]
            )  # Refuses, and names the dimension that it has.
        if name not in DESIGNS and isinstance(dimension, int):
            benchmark(name, dimension)
    ours = [name for name in selection.benchmarks if exists_in(name, dimension)]
    chosen = sorted([*ours, *(problem.name for problem in selection.files_in(dimension))])
    if not chosen:
        raise InputError(f"Tuning needs at least one problem with {dimension} variables.")
    refuse_namesakes(chosen)
    return chosen
