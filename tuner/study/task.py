"""The checked plan of one study: everything that its result depends on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median_low
from typing import Any

from pydantic import BaseModel, Field, InstanceOf

from heuristics.choice.registry import PAPER_HEURISTICS, find
from heuristics.choice.tuned import ANY, Dimension, choose_parameters, served_by, sets_for
from heuristics.core.conditions import Condition, counts, effective
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, benchmark
from problems.benchmarks.designs import DESIGN_BENCHMARKS, DESIGNS, TUNING_DESIGNS
from problems.benchmarks.registry import BENCHMARKS, PAPER_BENCHMARKS
from problems.files import StrPath
from problems.models.identity import code_digest
from problems.sizes import MAX_EVALUATIONS, whole_number
from problems.statement.design import specification_of
from studies.plans.plan import Plan
from studies.plans.selection import (
    Selection,
    benchmarks_named,
    identity_of,
    is_python,
    problems_named,
    refuse_namesakes,
    renamed,
    select,
)
from studies.runs.seeds import derive_seed
from studies.runs.work import Run, Value, opened
from tuner.study.size import FEW_PROBLEMS, LASTING, MODEL, size_of
from tuner.study.space import Domain, build_space, complete, nearest_member, planned_names, widened

# The paper asks for problems whose nominal and robust optima differ.
TUNING_PROBLEMS = ("branke", "pickelhaube", "heaviside-sphere", "sawtooth")
# Free to change on resuming.
LENGTH = {"generations", "effort"}
MAX_NAME_LENGTH = 200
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
        return [*own, *(problem.fun for problem in self.problems.values())]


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
            if name not in self.problems and _exists_in(name, self.dimension)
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
    others = [name for name in held.benchmarks if _exists_in(name, dimension)]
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
    ours = [name for name in selection.benchmarks if _exists_in(name, dimension)]
    chosen = sorted([*ours, *(problem.name for problem in selection.files_in(dimension))])
    if not chosen:
        raise InputError(f"Tuning needs at least one problem with {dimension} variables.")
    refuse_namesakes(chosen)
    return chosen


def _exists_in(name: str, dimension: Dimension) -> bool:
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
