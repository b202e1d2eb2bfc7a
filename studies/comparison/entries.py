"""The checked plan of a comparison: everything that its results depend on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heuristics.choice.registry import HEURISTICS
from heuristics.choice.tuned import Choice, choose_parameters, is_for, read_sets
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, benchmark
from problems.benchmarks.designs import DESIGNS
from problems.benchmarks.registry import BENCHMARKS, PAPER_BENCHMARKS
from problems.design.problem import is_noisy, specification_of
from problems.design.specification import Specification
from problems.inputs.sizes import MAX_EVALUATIONS, whole_number
from problems.models.identity import code_digest
from studies.comparison.measures import SAMPLE, SEARCH, Measure
from studies.plans.plan import Plan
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

    def identity(self) -> dict[str, Any]:
        """What its runs depend on. They are stored under this, so it is part of the format."""
        instance, source = self.instance, self.heuristic.source
        problem = instance.problem
        return {
            "heuristic": self.heuristic.name,
            "heuristic_code": code_digest(source) if source else None,
            "parameters": self.heuristic.as_first_stored(self.parameters),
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

    @property
    def has_much_python(self) -> bool:
        """Threads do not share out Python code, such as searches."""
        if any(is_python(one.heuristic, one.instance.name) for row in self.entries for one in row):
            return True
        searches = sum(map(len, self.entries)) * self.searched_runs
        return searches * self.searched.evaluations >= _SEARCH_EVALUATIONS_WORTH_PROCESSES

    def runs_scored_by(self, measure: Measure) -> range:
        return range(self.runs if measure == self.sampled else self.searched_runs)


def comparison_of(
    plan: Plan, parameters: Path | None = None, required: Sequence[str] = ()
) -> Comparison:
    """Check a plan. A benchmark is left out where it does not exist, but not a `required` one."""
    selection = select(plan, "to compare in", HEURISTICS, PAPER_BENCHMARKS, DESIGNS)
    heuristics, instances = list(selection.heuristics.values()), _instances(selection, required)
    if not (plan.heuristics or selection.has_designs):  # there, rtr would take nearly all the time
        heuristics = [heuristic for heuristic in heuristics if not heuristic.sees_outputs]
    runs = whole_number("runs", plan.compare.runs, 1, MAX_RUNS_IN_ALL)
    size = len(heuristics) * len(instances) * runs
    whole_number("heuristics × instances × runs", size, 1, MAX_RUNS_IN_ALL)
    searched_runs = runs if plan.compare.searched_runs is None else plan.compare.searched_runs
    searched_runs = whole_number("compare.searched_runs", searched_runs, 1, MAX_RUNS_IN_ALL)
    choices, notes = _choices(heuristics, instances, parameters)
    code = [i.problem.fun for i in instances if isinstance(i.problem, Problem)]
    return Comparison(
        entries=[
            [Entry(h, choices[h.name, i.dimension].values, i) for h in heuristics]
            for i in instances
        ],
        budget=selection.budget,
        seed=selection.seed,
        runs=runs,
        searched_runs=min(runs, searched_runs),
        sampled=_measure(plan, selection, SAMPLE, "samples"),
        searched=_measure(plan, selection, SEARCH, "search_evaluations"),
        user_code=list(dict.fromkeys([*(h.source for h in heuristics if h.source), *code])),
        run_timeout=plan.run_timeout,
        notes=notes,
    )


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
    if noisy := next(filter(is_noisy, selection.files), None):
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
    heuristics: Sequence[Heuristic], instances: Sequence[Instance], file: Path | None
) -> tuple[dict[tuple[str, int], Choice], list[str]]:
    """The parameters by heuristic and dimension, and what to say about them."""
    held = [] if file is None else read_sets(file)
    served = [h for h in heuristics if any(is_for(entry, h) for entry in held)]
    budgets = {instance.dimension: instance.budget for instance in instances}
    choices, notes = {}, []
    for heuristic in heuristics:
        # A file that serves none is passed on all the same, to be refused with what it holds.
        given = file if heuristic in served or not served else None
        for dimension, budget in budgets.items():
            choice = choose_parameters(heuristic, dimension, budget, given)
            choices[heuristic.name, dimension] = choice
            if given is not None:
                notes.append(f"{heuristic.name} uses {choice.source}.")
        if given != file:
            notes.append(f"{file} has no set for {heuristic.name}, which uses the shipped values.")
    return choices, list(dict.fromkeys(notes))
