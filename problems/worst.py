"""The worst case of a design."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from problems.compilation import Floats
from problems.limits import MAX_EVALUATIONS, whole_number
from problems.names import resolve
from problems.problem import Problem, design_in, region_of
from problems.seeds import Rng, seed_from
from problems.shapes import draw_offsets, place_all


@dataclass(frozen=True)
class WorstCase:
    """The highest value found around a design: a lower bound on the true worst case."""

    value: float
    point: Floats
    nfev: int


def worst_case(
    problem: Problem,
    x: npt.ArrayLike,
    method: str = "sample",
    evaluations: int | None = None,
    rng: Rng = None,
) -> WorstCase:
    """The highest of `evaluations` values: at `x`, and uniform in its neighbourhood."""
    resolve(method, ["sample"], "method")
    centre, region = design_in(problem, x), region_of(problem)
    total = whole_number("evaluations", evaluations or 1_000_000, 1, MAX_EVALUATIONS)
    generator = np.random.default_rng(seed_from(rng))
    worst = WorstCase(problem(centre), centre, total)
    block = max(1, 2**15 // problem.dimension)
    for start in range(1, total, block):
        points = np.empty((min(block, total - start), problem.dimension))
        draw_offsets(region, generator, points)
        place_all(region, centre, points, points)
        values = problem(points)
        values[~np.isfinite(values)] = np.inf
        row = values.argmax()
        if values[row] > worst.value:
            worst = WorstCase(float(values[row]), points[row].copy(), total)
    return worst
