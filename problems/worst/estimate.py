"""The worst case of a design."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from problems.definition.problem import Problem, design_in, region_of
from problems.definition.shapes import Region, draw_offsets, place_all
from problems.errors import InputError
from problems.evaluation.evaluator import Evaluator
from problems.inputs.names import resolve
from problems.inputs.seeds import Rng, seed_from
from problems.inputs.sizes import MAX_EVALUATIONS, checked_workers, whole_number
from problems.native.compilation import Floats
from problems.worst.search import SearchOverError, search

DEFAULT_EVALUATIONS = {"search": 50_000, "sample": 1_000_000}
_BLOCK = 2**15  # coordinates per call: memory stays flat, and the block stays in the cache


@dataclass(frozen=True)
class WorstCase:
    """The highest value found around a design: a lower bound on the true worst case."""

    value: float
    point: Floats
    nfev: int


def worst_case(
    problem: Problem,
    x: npt.ArrayLike,
    method: str = "search",
    evaluations: int | None = None,
    rng: Rng = None,
    *,
    workers: int = 1,
) -> WorstCase:
    """The highest value found in the neighbourhood of `x`, in at most `evaluations` calls.

    "search" climbs towards the worst point, in 50,000 evaluations unless told otherwise. "sample"
    is the paper's measure: `x` and uniform samples, 1,000,000 in all. A failed evaluation is
    infinitely bad, and ends either at once.
    """
    method = resolve(method, DEFAULT_EVALUATIONS, "method")
    centre, region = design_in(problem, x), region_of(problem)
    if evaluations is None:
        evaluations = DEFAULT_EVALUATIONS[method]
    evaluations = whole_number("evaluations", evaluations, 1, MAX_EVALUATIONS)
    if problem.stay_inside and ((centre < region.lower) | (centre > region.upper)).any():
        raise InputError(f"{problem.name} must stay inside its bounds, and the design does not.")
    generator = np.random.default_rng(seed_from(rng))
    with Evaluator(problem, checked_workers(workers)) as evaluator:
        tracker = Tracker(evaluator.evaluate, centre, evaluations)
        with contextlib.suppress(SearchOverError):
            if method == "sample":
                _sample(tracker, region, centre, evaluations, generator)
            else:
                is_compiled = problem.compiled
                search(tracker, region, centre, evaluations, generator, is_compiled=is_compiled)
    return tracker.worst()


class Tracker:
    """Evaluates points while the allowance lasts, and keeps the worst."""

    def __init__(
        self, evaluate: Callable[[Floats, Floats], None], centre: Floats, allowed: int
    ) -> None:
        self._evaluate, self._allowed, self._used = evaluate, allowed, 0
        self._value, self._point = -math.inf, centre

    def __call__(self, points: Floats) -> Floats:
        points = points[: self._allowed - self._used]
        values = np.empty(len(points))
        self._evaluate(points, values)
        self._used += len(points)
        row = values.argmax()
        if values[row] > self._value:
            self._value, self._point = float(values[row]), points[row].copy()
        if self._used == self._allowed or self._value == math.inf:
            raise SearchOverError
        return values

    def worst(self) -> WorstCase:
        return WorstCase(self._value, self._point, self._used)


def _sample(
    tracker: Tracker, region: Region, centre: Floats, evaluations: int, rng: np.random.Generator
) -> None:
    tracker(centre[None])
    points = np.empty((min(evaluations, max(1, _BLOCK // len(centre))), len(centre)))
    while region.perturbed:
        draw_offsets(region, rng, points)
        place_all(region, centre, points, points)
        tracker(points)
