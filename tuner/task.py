"""The checked plan of one study: everything that its result depends on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from heuristics.registry import find
from problems import InputError, benchmark
from problems.benchmarks import BENCHMARKS
from problems.limits import MAX_DIMENSION, MAX_EVALUATIONS, checked_budget, whole_number
from problems.names import resolve
from studies.plan import Plan
from studies.runs import Run, Value
from studies.seeds import MAX_SEED, derive_seed
from tuner.sampler import MAX_POPULATION
from tuner.space import Domain, build_space

SAMPLERS = ("ga", "tpe", "random")
SCORE_METHODS = ("sample",)
MAX_GENERATIONS = 100_000
MAX_RUNS = 1000
MAX_RUNS_PER_GENERATION = 1_000_000
MAX_NAME_LENGTH = 200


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

    @property
    def held_out(self) -> list[str]:
        """The benchmarks of this dimension that tuning never sees."""
        return [
            name
            for name, entry in BENCHMARKS.items()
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
            heuristic=self.heuristic,
            parameters=values,
            problem=problem,
            dimension=self.dimension,
            budget=self.budget,
            seed=seed,
            score_method=self.score_method,
            score_evaluations=self.score_evaluations,
        )


def tasks_of(plan: Plan, name: str | None = None) -> dict[str, Task]:
    """Check a plan, and return its tasks by the names of their studies."""
    if not plan.heuristics:
        raise InputError("Name a heuristic to tune, such as rpso-leh.")
    if not plan.dimensions:
        raise InputError("Give the dimension to tune for, such as --dimension 10.")
    overrides = {find(key).name: settings for key, settings in plan.space.items()}
    heuristics = [find(heuristic).name for heuristic in plan.heuristics]
    spaces = {key: build_space(key, overrides.get(key, {})) for key in [*heuristics, *overrides]}
    tasks = [_task(plan, key, size, spaces[key]) for key in heuristics for size in plan.dimensions]
    named = {f"{task.heuristic}-{task.dimension}d": task for task in tasks}
    if name is None:
        return named
    if len(named) > 1:
        raise InputError(f"--name names one study, but there are {len(named)}: {', '.join(named)}.")
    if not name.strip() or not name.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise InputError(f"A study's name needs 1 to {MAX_NAME_LENGTH} printable characters.")
    return {name: tasks[0]}


def _task(plan: Plan, heuristic: str, dimension: int, space: dict[str, Domain]) -> Task:
    dimension = whole_number("dimension", dimension, 1, MAX_DIMENSION)
    task = Task(
        heuristic=heuristic,
        dimension=dimension,
        problems=_problems(plan.problems, dimension),
        budget=checked_budget(plan.budget, dimension),
        seed=whole_number("seed", plan.seed, 0, MAX_SEED),
        score_method=resolve(plan.score.method, SCORE_METHODS, "score method"),
        score_evaluations=whole_number(
            "score.evaluations", plan.score.evaluations, 1, MAX_EVALUATIONS
        ),
        sampler=resolve(plan.tune.sampler, SAMPLERS, "sampler"),
        population=whole_number("population", plan.tune.population, 2, MAX_POPULATION),
        generations=whole_number("generations", plan.tune.generations, 1, MAX_GENERATIONS),
        runs=whole_number("runs", plan.tune.runs, 1, MAX_RUNS),
        space=space,
    )
    size = task.population * len(task.problems) * task.runs
    whole_number("population × problems × runs", size, 1, MAX_RUNS_PER_GENERATION)
    return task


def _problems(names: Sequence[str], dimension: int) -> list[str]:
    if not names:
        raise InputError("Tuning needs at least one problem.")
    resolved = sorted({resolve(name, BENCHMARKS, "benchmark") for name in names})
    for name in resolved:
        benchmark(name, dimension)  # Refuses a dimension that the benchmark does not have.
    return resolved


def _changes(before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**before, **now}:
        old, new = before.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _changes(old, new, f"{prefix}{key}.")
        elif old != new:
            yield f"{prefix}{key} was {old} and is now {new}"
