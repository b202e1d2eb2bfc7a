"""The worst case of a design."""

import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt

from problems.arrays import Floats
from problems.errors import InputError
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.scatter import FOR_A_VERDICT, repeats_within
from problems.evaluation.wiring import check_wiring
from problems.models.programs.program import ExternalProgram
from problems.names import resolve
from problems.sizes import MAX_EVALUATIONS, Rng, seed_from, whole_number
from problems.statement.design import as_design
from problems.statement.draws import draw
from problems.statement.problem import Problem, design_in, region_of
from problems.statement.shapes import Region, draw_offsets, place_all
from problems.verification.cases import Cases, climbing_cost
from problems.verification.conclusion import concluded, repeated
from problems.verification.examination import Effort, Examination, usual_allowance
from problems.verification.measures import WorstValue, measure_for
from problems.verification.neighbourhood import Neighbourhood
from problems.verification.outputs import only_output
from problems.verification.result import WorstCase
from problems.verification.search import SearchOverError, search
from problems.verification.verdict import Coverage
from problems.verification.yields.shares import Share
from problems.workers.backend import Backend
from problems.workers.choice import open_backend

DEFAULT_EVALUATIONS = {"search": 50_000, "sample": 1_000_000}
_SAMPLES_FOR_A_VERDICT, _PROBES_FOR_A_VERDICT = 10, 2  # for each tolerance and condition
_ANY_UNIT = 100.0  # times the ball of the random variables
_OWN_NOISE = 1  # so that a run with the same seed has seen other noise
_BLOCK = 2**15  # coordinates per call: memory stays flat, and the block stays in the cache


def worst_case(
    problem: Problem,
    x: npt.ArrayLike | Mapping[str, Any],
    method: str = "search",
    evaluations: int | None = None,
    rng: Rng = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> WorstCase:
    """Find the worst value in the neighbourhood of a design. A failed evaluation is the worst.

    With random variables, it estimates the yield and the mean objective instead.

    Args:
        problem: The model and its tolerances.
        x: The design, as numbers in order or by name.
        method: "search" climbs towards the worst point, on a design problem for each output.
            "sample" is the paper's measure, which takes `x` and uniform samples.
        evaluations: The most that it may make. A search gets 50,000, or on a design problem 20 to
            37 for each variable and condition, and four times that if it is noisy.
            Sampling gets 1,000,000.
        rng: A seed or a generator.
        workers: Evaluations in a batch, as in `heuristics.minimize`.
        executor: A `concurrent.futures.Executor` that makes them.
        scheduler: The address of a Dask scheduler whose workers make them.
    """
    method, centre = resolve(method, DEFAULT_EVALUATIONS, "method"), design_in(problem, x)
    if evaluations is not None:
        evaluations = whole_number("evaluations", evaluations, 1, MAX_EVALUATIONS)
    if problem.stay_inside and ((centre < problem.lower) | (centre > problem.upper)).any():
        raise InputError(f"{problem.name} must stay inside its bounds, and the design does not.")
    check = _Check(problem, centre, method, seed_from(rng), is_wary=method == "search")
    return check.run(open_backend(problem, workers, executor, scheduler), evaluations)


def score(problem: Problem, x: Floats, method: str, evaluations: int, seed: int) -> WorstCase:
    """For a study, in which all evaluations go to the search and none to doubts about the model."""
    return _Check(problem, x, method, seed, is_wary=False).run(open_backend(problem), evaluations)


class _Check:
    """If it `is_wary`, it tests a program's wiring, climbs in every case, and repeats the worst."""

    def __init__(
        self, problem: Problem, centre: Floats, method: str, seed: int, is_wary: bool
    ) -> None:
        if problem.noisy and method == "sample":
            raise InputError(
                f"{problem.name} is noisy, so a single sample cannot show whether its means hold. "
                "Use the method search."
            )
        self._problem, self._centre, self._method = problem, centre, method
        self._seed, self._rng, self._is_wary = seed, np.random.default_rng(seed), is_wary

    def run(self, backend: Backend, evaluations: int | None) -> WorstCase:
        problem = self._problem
        with contextlib.closing(backend), np.errstate(all="warn", under="ignore"):
            evaluator = Evaluator(problem, backend, None, [self._seed, _OWN_NOISE])
            if problem.is_plain:
                return self._of_one_value(
                    evaluator, evaluations or DEFAULT_EVALUATIONS[self._method]
                )
            if self._method == "search":
                return self._examine(evaluator, evaluations, backend.workers)
            record = Record(
                as_design(problem), evaluator, evaluations or DEFAULT_EVALUATIONS["sample"]
            )
            return _sample_outputs(record, self._centre, self._rng)

    def _examine(self, evaluator: Evaluator, evaluations: int | None, batch: int) -> WorstCase:
        problem, centre = as_design(self._problem), self._centre
        kind = measure_for(problem)
        allowance = evaluations or usual_allowance(problem.space) * kind.effort
        budget = evaluations or allowance + climbing_cost(problem.space) * kind.is_exact
        repeats = repeats_within(budget) if self._is_wary and not problem.noisy else 0
        record = Record(problem, evaluator, evaluations or budget + repeats)
        measure = kind(record)
        if not self._is_wary:
            coverage = Examination(measure, centre, Effort.FULL, self._rng, batch).run(allowance)
            return WorstCase.among(Neighbourhood(measure, centre), record, coverage)
        cases = Cases(record.space, evaluations or math.inf)  # the usual budget pays for them all
        with record.budget.reserving(repeats):
            check_wiring(record, centre)
            examination = Examination(measure, centre, Effort.FULL, self._rng, batch, cases)
            coverage = examination.run(allowance)
        worst = concluded(Neighbourhood(measure, centre), record, coverage, repeats, FOR_A_VERDICT)
        return replace(worst, nfev=record.budget.spent)

    def _of_one_value(self, evaluator: Evaluator, evaluations: int) -> WorstCase:
        problem, centre, region = self._problem, self._centre, region_of(self._problem)
        repeats = repeats_within(evaluations) if self._is_wary else 0
        if self._is_wary and isinstance(problem.fun, ExternalProgram):
            check_wiring(Record(as_design(problem), evaluator, evaluations - repeats), centre)
        allowed = evaluations - repeats - evaluator.calls
        tracker = Tracker(evaluator.evaluate, centre, allowed)
        with contextlib.suppress(SearchOverError):
            if self._method == "sample":
                _sample(tracker, region, centre, allowed, self._rng)
            else:
                search(tracker, region, centre, allowed, self._rng, is_compiled=problem.compiled)
        worst = tracker.worst(problem.variables)
        if worst.value == math.inf:
            return replace(worst, failure=evaluator.last_failure, nfev=evaluator.calls)
        again = np.empty(repeats)
        if repeats:
            evaluator.evaluate(np.tile(worst.point, (repeats, 1)), again)
        each = _SAMPLES_FOR_A_VERDICT if self._method == "sample" else _PROBES_FOR_A_VERDICT
        worst = replace(worst, nfev=evaluator.calls, is_verified=allowed > each * region.perturbed)
        return repeated(worst, again, FOR_A_VERDICT)


class Tracker:
    """Evaluates points while the allowance lasts, and keeps the worst."""

    def __init__(
        self, evaluate: Callable[[Floats, Floats], None], centre: Floats, allowed: int
    ) -> None:
        self._evaluate, self._allowed, self._used = evaluate, allowed, 0
        self.value, self.point = -math.inf, centre
        self._first, self._lowest = math.nan, math.inf

    def __call__(self, points: Floats) -> Floats:
        points = points[: self._allowed - self._used]
        values = np.empty(len(points))
        self._evaluate(points, values)
        if not self._used:
            self._first = float(values[0])
        self._used += len(points)
        row, self._lowest = values.argmax(), min(self._lowest, values.min())
        if values[row] > self.value:
            self.value, self.point = float(values[row]), points[row].copy()
        if self._used == self._allowed or self.value == math.inf:
            raise SearchOverError
        return values

    def worst(self, names: Sequence[str]) -> WorstCase:
        """If the design itself was evaluated first."""
        outputs = only_output(names, self._first, np.array(self._lowest), self.value, self.point)
        return WorstCase(self.value, self.point, self._used, outputs)


def _sample(
    tracker: Tracker, region: Region, centre: Floats, evaluations: int, rng: np.random.Generator
) -> None:
    tracker(centre[None])
    points = np.empty((min(evaluations, max(1, _BLOCK // len(centre))), len(centre)))
    while region.perturbed:
        draw_offsets(region, rng, points)
        place_all(region, centre, points, points)
        tracker(points)


def _sample_outputs(record: Record, design: Floats, rng: np.random.Generator) -> WorstCase:
    space, specification = record.space, record.specification
    samples, block = record.left - 1, max(1, _BLOCK // len(space.names))
    record.evaluate(space.nominal(design[None]))
    costs: list[float] = []
    found, is_enough = None, samples >= _SAMPLES_FOR_A_VERDICT * len(space.uncertain)
    for done in range(0, max(1, samples), block):
        offsets = draw(space, design, min(block, samples - done), rng)
        rows = record.evaluate(space.place(design, offsets))
        excess, holds = record.excess(rows), ~record.is_bad(rows)
        costs += record.criteria.cost(excess).tolist() if space.random else []
        coverage = Coverage(is_enough, samples=len(offsets), has_climbed_cases=True)
        seen = Neighbourhood(WorstValue(record), design, _ANY_UNIT)
        latest = WorstCase.among(seen, record, coverage)
        latest = replace(latest, passed=int(holds.sum()))
        found = latest if found is None else found.joined(latest, specification)
        record.forget()
    assert found is not None
    if not space.random:
        return found
    # Other inputs were drawn too, and not taken at their worst, so the count may be too high.
    good, working = Share.counted(found.passed or 0, samples), np.array(costs)[np.isfinite(costs)]
    mean = specification.in_own_sign(float(working.mean()) if len(working) else math.inf)
    value = mean if specification.objective else good.estimate
    is_verified = is_enough and bool(space.is_random.all())
    return replace(found.with_yield(good, specification), value=value, is_verified=is_verified)
