"""The checked plan of one study: everything that its result depends on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median_low
from typing import Any

from pydantic import BaseModel, Field, InstanceOf

from heuristics.choice.registry import find
from heuristics.choice.tuned import ANY, Dimension, choose_parameters
from heuristics.core.conditions import Condition, counts, effective
from heuristics.core.heuristic import Heuristic
from problems import Problem, benchmark
from problems.benchmarks.designs import DESIGN_BENCHMARKS, DESIGNS
from problems.benchmarks.registry import BENCHMARKS, PAPER_BENCHMARKS
from problems.models.identity import code_of
from problems.statement.design import specification_of
from studies.plans.selection import (
    is_python,
)
from studies.runs.seeds import derive_seed
from studies.runs.work import Run, Value, opened
from tuner.study.size import FEW_PROBLEMS, LASTING, MODEL, size_of
from tuner.study.space import Domain, complete, nearest_member

# Free to change on resuming.
LENGTH = {"generations", "effort"}
_MOST_HELD_OUT = 40  # that a validation runs on


@dataclass(frozen=True)
class Loaded:
    """The user's code. It is never stored, so a study does not depend on where its files lie."""

    heuristic: Heuristic | None = None
    problems: Mapping[str, Problem] = field(default_factory=dict)
    paths: Mapping[str, Path] = field(default_factory=dict)  # of those problems, by name

    @property
    def files(self) -> dict[str, Path]:
        own = self.heuristic
        return {**self.paths, **({own.name: own.source.path} if own and own.source else {})}

    @property
    def code(self) -> list[object]:
        """The functions and programs that workers must be able to call."""
        own = [self.heuristic.function] if self.heuristic else []
        return [*own, *(one for problem in self.problems.values() for one in code_of(problem))]


class Task(BaseModel, frozen=True):
    """Stored with its study, so a change of these fields is a change of the stored format."""

    heuristic: str
    dimension: Dimension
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
    # Since format 2. The defaults are what earlier studies did.
    effort: int | None = None
    from_scratch: bool = True
    planned: list[str] = Field(default_factory=list)  # the parameters whose domain the plan sets
    conditions: dict[str, Condition] = Field(default_factory=dict)  # since format 3
    # Since format 4.
    problems_per_trial: int | None = None  # if not all
    named_held_out: list[str] = Field(default_factory=list)  # by the user
    first_sets: list[dict[str, Value]] = Field(default_factory=list)
    asked: dict[str, Any] = Field(default_factory=dict, exclude=True)  # of the sampler and size
    names_score_method: bool = Field(default=True, exclude=True)  # whether the plan does
    loaded: InstanceOf[Loaded] = Field(default=Loaded(), exclude=True)
    run_timeout: float | None = Field(default=None, exclude=True)  # free to change on resuming

    @property
    def method(self) -> Heuristic:
        return self.loaded.heuristic or find(self.heuristic)

    @property
    def label(self) -> str:
        return "any dimension" if self.dimension == ANY else f"{self.dimension} dimensions"

    @property
    def measure(self) -> str:
        """What a result is called. The worst of random samples can fall far short of the truth."""
        return "sampled worst case" if self.score_method == "sample" else "worst case"

    @property
    def is_modelled(self) -> bool:
        return self.sampler == MODEL

    @property
    def shipped(self) -> dict[str, Value]:
        """What a run would use without tuning. Of several dimensions, the middle one counts."""
        dimension = median_low(map(self._dimension_of, self.problems))
        values = choose_parameters(self.method, dimension, self.budget, None).values
        if self.heuristic_code is None or self.from_scratch:
            return values
        # No set ships for a user's heuristic, so a value that the plan fixes replaces its default.
        planned = {name: self.space[name] for name in self.planned}
        fixed = {name: one for name, one in planned.items() if isinstance(one, Value)}
        return effective(values | fixed, self.conditions)

    @property
    def held_out(self) -> list[str]:
        """What the user has named, or else the other benchmarks of the kinds that tuning sees."""
        if self.named_held_out:
            return self.shuffled(self.named_held_out)[:_MOST_HELD_OUT]
        ours = set(self.problems) - set(self.problem_files)
        kindred = [*PAPER_BENCHMARKS] if ours - set(DESIGN_BENCHMARKS) else []
        kindred += DESIGNS if ours & set(DESIGN_BENCHMARKS) else ()
        return [
            name
            for name in dict.fromkeys(kindred)
            if name not in self.problems and exists_in(name, self.dimension)
        ]

    @property
    def has_much_python(self) -> bool:
        return any(is_python(self.method, name) for name in self.problems)

    @property
    def is_family(self) -> bool:
        """Whether it has so many problems that a sample of them must speak for all."""
        return len(self.problems) > FEW_PROBLEMS

    def shuffled(self, problems: Sequence[str]) -> list[str]:
        """Files that are named alike often are alike, so the first few would be a poor sample."""
        return sorted(problems, key=lambda name: derive_seed(self.seed, "order", name))

    def allows(self, member: Mapping[str, Value]) -> bool:
        return not self.method.forbids(self.set_of(member))

    def set_of(self, member: Mapping[str, Value]) -> dict[str, Value]:
        """All the values with which a trial's runs are made."""
        return complete(self.space, member, self.conditions)

    def counting(self, member: Mapping[str, Value]) -> dict[str, Value]:
        """Those of a proposal's parameters that a trial holds."""
        values = self.set_of(member)
        return {name: one for name, one in member.items() if counts(name, values, self.conditions)}

    def member_like(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """The parameters of the trial that is most like a set."""
        return self.counting(nearest_member(self.space, values))

    def is_maximised(self, problem: str) -> bool:
        source = self.loaded.problems.get(problem, problem)
        return specification_of(opened(source, self._dimension_of(problem))).is_maximised

    def runs_of(
        self, sets: Sequence[Mapping[str, Value]], problems: Sequence[str], stage: str, count: int
    ) -> list[Run]:
        """List runs by set, problem and repeat. All sets share seeds that no other stage has."""
        return [
            self._run(values, problem, derive_seed(self.seed, stage, problem, repeat))
            for values in sets
            for problem in problems
            for repeat in range(count)
        ]

    def seeding_of(self, number: int) -> str:
        """The stage whose seeds a trial has.

        Ranks within a generation are fairest on shared seeds. A model pools all trials, and takes
        the luck of each to be its own.
        """
        if self.is_modelled:
            return f"trial {number}"
        return f"generation {number // self.population}"

    def continuing(self, stored: "Task") -> "Task":
        """What the command leaves open is as stored, since defaults and ranges may change."""
        if (stored.heuristic, stored.heuristic_code) != (self.heuristic, self.heuristic_code):
            return self
        lasting = {key: getattr(stored, key) for key in LASTING}
        size = size_of(lasting | self.asked, len(self.problems), False, stored.problems_per_trial)
        size["first_sets"] = self.first_sets or stored.first_sets
        if not self.asked.keys() & LENGTH and stored.effort is not None:
            size |= {key: getattr(stored, key) for key in LENGTH}
        if not self.names_score_method:
            size["score_method"] = stored.score_method
        planned = {name: self.space[name] for name in {*self.planned, *stored.planned}}
        return self.model_copy(update={**size, "space": stored.space | planned})

    def changes_from(self, stored: "Task") -> list[str]:
        """Name what rules out resuming."""
        before, now = (task.model_dump(exclude={*LENGTH, "planned"}) for task in (stored, self))
        if stored.heuristic != self.heuristic:
            before["space"] = now["space"]
        return list(_changes(before, now))

    def _run(self, values: Mapping[str, Value], problem: str, seed: int) -> Run:
        return Run(
            heuristic=self.loaded.heuristic or self.heuristic,
            parameters=values,
            problem=self.loaded.problems.get(problem, problem),
            dimension=self._dimension_of(problem),
            budget=self.budget,
            seed=seed,
            score_method=self.score_method,
            score_evaluations=self.score_evaluations,
        )

    def _dimension_of(self, problem: str) -> int:
        if isinstance(self.dimension, int):
            return self.dimension
        own = self.loaded.problems.get(problem)
        return (own or benchmark(problem)).dimension


def exists_in(name: str, dimension: Dimension) -> bool:
    if isinstance(dimension, int):
        return BENCHMARKS[name].supports(dimension)
    return BENCHMARKS[name].only_dimension is not None


def _changes(before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**before, **now}:
        old, new = before.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _changes(old, new, f"{prefix}{key}.")
        elif old != new and key in ("code", "heuristic_code"):
            yield f"{prefix}{key} has been edited"
        elif old != new:
            yield f"{prefix}{key} was {old} and is now {new}"
