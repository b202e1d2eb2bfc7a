"""The checked plan of one study: everything that its result depends on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, InstanceOf

from heuristics.choice.registry import find
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, benchmark
from problems.benchmarks.designs import TUNING_DESIGNS
from problems.benchmarks.registry import PAPER_BENCHMARKS
from problems.inputs.names import resolve
from problems.inputs.sizes import MAX_EVALUATIONS, whole_number
from problems.models.identity import code_digest
from studies.plans.plan import Plan
from studies.plans.selection import (
    Selection,
    identity_of,
    refuse_namesakes,
    select,
)
from studies.runs.seeds import derive_seed
from studies.runs.work import Run, Value
from tuner.samplers.rank_ga import MAX_POPULATION
from tuner.study.space import Domain, build_space

# The paper asks for problems whose nominal and robust optima differ.
TUNING_PROBLEMS = ("branke", "pickelhaube", "heaviside-sphere", "sawtooth")
SAMPLERS = ("ga", "tpe", "random")
MAX_GENERATIONS = 100_000
MAX_RUNS = 1000
MAX_RUNS_PER_GENERATION = 1_000_000
MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class Loaded:
    """The user's code. It is never stored, so a study does not depend on where its files lie."""

    heuristic: Heuristic | None = None
    problems: Mapping[str, Problem] = field(default_factory=dict)

    @property
    def code(self) -> list[object]:
        """The functions and programs that workers must be able to call."""
        own = [self.heuristic.source] if self.heuristic else []
        return [*own, *(problem.fun for problem in self.problems.values())]


class Task(BaseModel, frozen=True):
    """Stored with its study, so a change of these fields is a change of the stored format."""

    heuristic: str
    dimension: int
    problems: list[str]
    budget: int
    seed: int
    score_method: str
    score_evaluations: int
    sampler: str
    population: int
    generations: int
    runs: int
    space: dict[str, Domain]
    # What identifies the user's problems, by their names, and the user's heuristic.
    problem_files: dict[str, dict[str, Any]] = Field(default_factory=dict)
    heuristic_code: str | None = None
    loaded: InstanceOf[Loaded] = Field(default=Loaded(), exclude=True)
    run_timeout: float | None = Field(default=None, exclude=True)  # free to change on resuming

    @property
    def method(self) -> Heuristic:
        return self.loaded.heuristic or find(self.heuristic)

    @property
    def held_out(self) -> list[str]:
        """The paper's benchmarks of this dimension that tuning never sees, if it sees any."""
        if len(self.problem_files) == len(self.problems):
            return []
        return [
            name
            for name, entry in PAPER_BENCHMARKS.items()
            if name not in self.problems and entry.supports(self.dimension)
        ]

    def runs_of(
        self, sets: Sequence[Mapping[str, Value]], problems: Sequence[str], stage: str, count: int
    ) -> list[Run]:
        """List runs by set, problem and repeat. All sets share seeds that no other stage has."""
        seeds = [
            (problem, derive_seed(self.seed, stage, problem, repeat))
            for problem in problems
            for repeat in range(count)
        ]
        return [self._run(values, problem, seed) for values in sets for problem, seed in seeds]

    def changes_from(self, stored: "Task") -> list[str]:
        """Name what rules out resuming. The number of generations is free to change."""
        before, now = stored.model_dump(), self.model_dump()
        before["generations"] = now["generations"]
        if stored.heuristic != self.heuristic:
            before["space"] = now["space"]
        return list(_changes(before, now))

    def _run(self, values: Mapping[str, Value], problem: str, seed: int) -> Run:
        return Run(
            heuristic=self.loaded.heuristic or self.heuristic,
            parameters=values,
            problem=self.loaded.problems.get(problem, problem),
            dimension=self.dimension,
            budget=self.budget,
            seed=seed,
            score_method=self.score_method,
            score_evaluations=self.score_evaluations,
        )


def tasks_of(plan: Plan, name: str | None = None) -> dict[str, Task]:
    """Check a plan, and return its tasks by the names of their studies."""
    if not plan.heuristics:
        raise InputError("Name a heuristic to tune, such as res.")
    selection = select(plan, "to tune for", (), TUNING_PROBLEMS, TUNING_DESIGNS)
    heuristics = selection.heuristics
    spaces = {key: build_space(heuristic, {}) for key, heuristic in heuristics.items()}
    for key, overrides in plan.space.items():
        heuristic = heuristics.get(Path(key).name) or find(key)
        spaces[heuristic.name] = build_space(heuristic, overrides)
    tasks = [
        _task(plan, selection, heuristic, size, spaces[key])
        for key, heuristic in heuristics.items()
        for size in selection.dimensions
    ]
    named = {f"{task.heuristic}-{task.dimension}d": task for task in tasks}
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
    heuristic: Heuristic,
    dimension: int,
    space: dict[str, Domain],
) -> Task:
    own, evaluations = selection.files_in(dimension), plan.score.evaluations
    if evaluations is None:
        evaluations = selection.affordable_evaluations
    task = Task(
        heuristic=heuristic.name,
        heuristic_code=code_digest(heuristic.source) if heuristic.source else None,
        dimension=dimension,
        problems=_problems(selection.benchmarks, own, dimension),
        problem_files={problem.name: identity_of(problem) for problem in own},
        loaded=Loaded(heuristic if heuristic.source else None, {p.name: p for p in own}),
        budget=selection.budget,
        seed=selection.seed,
        score_method=selection.score_method,
        score_evaluations=whole_number("score.evaluations", evaluations, 1, MAX_EVALUATIONS),
        sampler=resolve(plan.tune.sampler, SAMPLERS, "sampler"),
        population=whole_number("population", plan.tune.population, 2, MAX_POPULATION),
        generations=whole_number("generations", plan.tune.generations, 1, MAX_GENERATIONS),
        runs=whole_number("runs", plan.tune.runs, 1, MAX_RUNS),
        space=space,
        run_timeout=plan.run_timeout,
    )
    size = task.population * len(task.problems) * task.runs
    whole_number("population × problems × runs", size, 1, MAX_RUNS_PER_GENERATION)
    return task


def _problems(ours: Sequence[str], own: Sequence[Problem], dimension: int) -> list[str]:
    for name in sorted(ours):
        benchmark(name, dimension)  # Refuses a dimension that the benchmark does not have.
    chosen = sorted([*ours, *(problem.name for problem in own)])
    if not chosen:
        raise InputError(f"Tuning needs at least one problem with {dimension} variables.")
    refuse_namesakes(chosen)
    return chosen


def _changes(before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**before, **now}:
        old, new = before.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _changes(old, new, f"{prefix}{key}.")
        elif old != new and key in ("code", "heuristic_code"):
            yield f"{prefix}{key} has been edited"
        elif old != new:
            yield f"{prefix}{key} was {old} and is now {new}"
