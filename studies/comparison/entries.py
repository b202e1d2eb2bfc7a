"""The checked plan of a comparison: everything that its results depend on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heuristics.choice.registry import HEURISTICS, find
from heuristics.choice.tuned import Choice, choose_parameters, served_by
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, benchmark
from problems.benchmarks.designs import DESIGNS
from problems.benchmarks.registry import BENCHMARKS, PAPER_BENCHMARKS
from problems.models.identity import code_digest, code_of
from problems.privacy import shareable
from problems.sizes import MAX_EVALUATIONS, whole_number
from problems.statement.design import specification_of
from problems.statement.specification import Specification
from studies.analysis.scores import entries_named
from studies.comparison.measures import SAMPLE, SEARCH, Measure
from studies.plans.plan import Plan, split_entry, split_label
from studies.plans.selection import (
    Selection,
    benchmarks_named,
    identity_of,
    is_python,
    refuse_namesakes,
    select,
)
from studies.runs.seeds import derive_seed
from studies.runs.work import ProblemSource, UnscoredRun, Value, name_of, opened

EVALUATIONS_ON_BENCHMARKS = {SAMPLE: 1_000_000, SEARCH: 20_000}
MAX_RUNS_IN_ALL = 2_000_000
_CHECKPOINTS, _EARLIEST, _MOST_INTERIM_SAMPLES = 8, 1 / 32, 10_000
_SEARCH_EVALUATIONS_WORTH_PROCESSES = 2_000_000  # some ten seconds


@dataclass(frozen=True)
class Instance:
    """A problem in one dimension. All heuristics meet it with the same seeds."""

    problem: ProblemSource
    dimension: int
    budget: int
    seed: int

    @property
    def name(self) -> str:
        return name_of(self.problem)

    @property
    def specification(self) -> Specification:
        return specification_of(opened(self.problem, self.dimension))

    def __str__(self) -> str:
        return f"{self.name} in {self.dimension}D"

    def run_seed(self, run: int) -> int:
        return derive_seed(self.seed, "compare", self.name, self.dimension, run)

    def scoring_seed(self, measure: Measure, run: int) -> int:
        """All answers share their samples, so that any of them can be scored together."""
        if measure.method == SAMPLE:
            return derive_seed(self.seed, "compare", self.name, self.dimension, SAMPLE)
        return derive_seed(self.run_seed(run), SEARCH)


@dataclass(frozen=True)
class Entry:
    """One heuristic, with its complete parameters, on one instance."""

    heuristic: Heuristic
    parameters: Mapping[str, Value]
    instance: Instance
    label: str = ""  # the user's, or the entry as it was typed if it has a file of its own

    @property
    def name(self) -> str:
        return self.label or self.heuristic.name

    def identity(self) -> dict[str, Any]:
        """What its runs depend on. They are stored under this, so it is part of the format."""
        instance, source = self.instance, self.heuristic.source
        problem = instance.problem
        return {
            "heuristic": self.heuristic.name,
            "heuristic_code": code_digest(source) if source else None,
            "parameters": dict(self.parameters),
            "problem": problem if isinstance(problem, str) else identity_of(problem),
            "dimension": instance.dimension,
            "budget": instance.budget,
            "seed": instance.seed,
        }

    def run(self, number: int) -> UnscoredRun:
        instance = self.instance
        return UnscoredRun(
            heuristic=self.heuristic if self.heuristic.source else self.heuristic.name,
            parameters=self.parameters,
            problem=instance.problem,
            dimension=instance.dimension,
            budget=instance.budget,
            seed=instance.run_seed(number),
        )


@dataclass(frozen=True)
class Comparison:
    entries: Sequence[Sequence[Entry]]  # by instance and heuristic
    budget: int
    seed: int
    runs: int
    searched_runs: int
    sampled: Measure
    searched: Measure
    user_code: Sequence[object]  # what workers must be able to call
    run_timeout: float | None
    notes: Sequence[str]  # where the parameters come from, if a file was given
    baselines: Sequence[str] = ()
    checkpoints: Sequence[int] = ()  # the evaluations at which the answers so far are scored too

    @property
    def has_much_python(self) -> bool:
        """Threads do not share out Python code, such as searches."""
        if any(is_python(one.heuristic, one.instance.name) for row in self.entries for one in row):
            return True
        searches = sum(map(len, self.entries)) * self.searched_runs
        return searches * self.searched.evaluations >= _SEARCH_EVALUATIONS_WORTH_PROCESSES

    @property
    def interim(self) -> list[Measure]:
        """One for each checkpoint."""
        samples = min(self.sampled.evaluations, _MOST_INTERIM_SAMPLES)
        return [Measure(f"@{count}", samples) for count in self.checkpoints]

    def runs_scored_by(self, measure: Measure) -> range:
        return range(self.runs if measure == self.sampled else self.searched_runs)


class _Rival(NamedTuple):
    heuristic: Heuristic
    label: str
    file: str  # of its own sets

    @property
    def name(self) -> str:
        return self.label or self.heuristic.name


def comparison_of(
    plan: Plan,
    parameters: Path | None = None,
    required: Sequence[str] = (),
    baselines: Sequence[str] = (),
    anytime: bool = False,
) -> Comparison:
    """Check a plan. A benchmark is left out where it does not exist, but not a `required` one."""
    typed = {entry: split_entry(split_label(entry)[1]) for entry in plan.heuristics}
    bare = plan.model_copy(update={"heuristics": [name for name, _ in typed.values()]})
    selection = select(bare, "to compare in", HEURISTICS, PAPER_BENCHMARKS, DESIGNS)
    instances = _instances(selection, required)
    heuristics = [
        _Rival(
            selection.heuristics[find(name).name],
            split_label(entry)[0] or (_label_of(plan.as_typed(entry)) if file else ""),
            file,
        )
        for entry, (name, file) in typed.items()
    ] or [
        _Rival(one, "", "")
        for one in selection.heuristics.values()
        if selection.has_designs or not one.sees_outputs  # or rtr would take nearly all the time
    ]
    heuristics = _distinct(heuristics)
    runs = whole_number("runs", plan.compare.runs, 1, MAX_RUNS_IN_ALL)
    size = len(heuristics) * len(instances) * runs
    whole_number("heuristics × instances × runs", size, 1, MAX_RUNS_IN_ALL)
    searched_runs = runs if plan.compare.searched_runs is None else plan.compare.searched_runs
    searched_runs = whole_number("compare.searched_runs", searched_runs, 1, MAX_RUNS_IN_ALL)
    choices, notes = _choices(heuristics, instances, parameters)
    code = [one for i in instances if isinstance(i.problem, Problem) for one in code_of(i.problem)]
    shares = np.geomspace(_EARLIEST, 1, _CHECKPOINTS).tolist() if anytime else []
    return Comparison(
        entries=[
            [
                Entry(h.heuristic, choices[h.name, i.dimension].values, i, h.label)
                for h in heuristics
            ]
            for i in instances
        ],
        budget=selection.budget,
        seed=selection.seed,
        runs=runs,
        searched_runs=min(runs, searched_runs),
        sampled=_measure(plan, selection, SAMPLE, "samples"),
        searched=_measure(plan, selection, SEARCH, "search_evaluations"),
        user_code=list(
            dict.fromkeys([*(h.source for h in selection.heuristics.values() if h.source), *code])
        ),
        run_timeout=plan.run_timeout,
        notes=notes,
        baselines=entries_named(baselines, [rival.name for rival in heuristics]),
        checkpoints=sorted({max(1, round(selection.budget * one)) for one in shares}),
    )


def _distinct(rivals: Sequence[_Rival]) -> list[_Rival]:
    named: dict[str, _Rival] = {}
    for rival in rivals:
        first = named.setdefault(rival.name, rival)
        if (first.heuristic.name, first.file) != (rival.heuristic.name, rival.file):
            raise InputError(f"Two entries are named {rival.name}. Give one another label.")
    return list(named.values())


def _label_of(typed: str) -> str:
    """It stands in a report that is handed on, so an absolute path is cut to its last two parts."""
    name, _, file = typed.rpartition("@")
    path = Path(file)
    return f"{shareable(name)}@{path.parent.name}/{path.name}" if path.is_absolute() else typed


def _instances(selection: Selection, required: Sequence[str]) -> list[Instance]:
    benchmarks, dimensions = selection.benchmarks, selection.dimensions
    for name in benchmarks_named(required, ()):
        if not any(map(BENCHMARKS[name].supports, dimensions)):
            benchmark(name, dimensions[0])  # Refuses, and names the dimension that it has.
    instances = []
    for dimension in dimensions:
        here: list[ProblemSource] = [n for n in benchmarks if BENCHMARKS[n].supports(dimension)]
        here += selection.files_in(dimension)
        refuse_namesakes(list(map(name_of, here)))
        instances += [
            Instance(problem, dimension, selection.budget, selection.seed) for problem in here
        ]
    if noisy := next((problem for problem in selection.files if problem.noisy), None):
        raise InputError(
            f"{noisy.name} is noisy, and a comparison scores answers by single samples, which "
            "cannot show a mean. Compare on a version of the model without noise."
        )
    if not instances:
        sizes = " or ".join(map(str, dimensions))
        raise InputError(f"A comparison needs at least one problem with {sizes} variables.")
    return instances


def _measure(plan: Plan, selection: Selection, method: str, key: str) -> Measure:
    """Its own key decides, then `[score]` if that names it, then what the problems can afford."""
    is_named = selection.score_method == method
    evaluations, place = getattr(plan.compare, key), f"compare.{key}"
    if evaluations is None and is_named:
        evaluations, place = plan.score.evaluations, "score.evaluations"
    if evaluations is None:
        affordable = selection.affordable_evaluations
        evaluations = (
            affordable
            if selection.files or selection.has_designs
            else EVALUATIONS_ON_BENCHMARKS[method]
        )
    return Measure(method, whole_number(place, evaluations, 1, MAX_EVALUATIONS))


def _choices(
    rivals: Sequence[_Rival], instances: Sequence[Instance], file: Path | None
) -> tuple[dict[tuple[str, int], Choice], list[str]]:
    """The parameters by entry and dimension, and what to say about them."""
    served = served_by(file, [one.heuristic for one in rivals if not one.file]) if file else []
    budgets = {instance.dimension: instance.budget for instance in instances}
    choices, notes = {}, []
    for rival in rivals:
        given = rival.file or (file if rival.heuristic in served else None)
        for dimension, budget in budgets.items():
            choice = choose_parameters(rival.heuristic, dimension, budget, given)
            choices[rival.name, dimension] = choice
            if given is not None:
                notes.append(f"{rival.name} uses {choice.source}.")
        if file and not given:
            notes.append(f"{file} has no set for {rival.name}, which uses the shipped values.")
    return choices, list(dict.fromkeys(notes))
