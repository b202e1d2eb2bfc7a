"""The sampled worst case of many designs at once. They share the samples, which cost the most."""

import math

import numpy as np

from problems.compilation import Floats, Ints, kernel
from problems.pointers import COUNT, call, new_request
from problems.problem import Compiled, Problem, region_of
from problems.shapes import Region, draw_offsets, place
from problems.worst import worst_case

_BLOCK = 2**13  # coordinates: the offsets and their points then stay in the cache


def sampled_worst_cases(problem: Problem, designs: Floats, evaluations: int, seed: int) -> Floats:
    """For each row, the value of `worst_case(problem, row, "sample", evaluations, seed)`."""
    if not isinstance(problem.fun, Compiled):  # its own evaluations dwarf the sampling
        found = (worst_case(problem, x, "sample", evaluations, seed) for x in designs)
        return np.array([worst.value for worst in found])
    region, rng = region_of(problem), np.random.default_rng(seed)
    designs = np.array(designs, dtype=np.float64, order="C")
    worst: Floats = problem(designs)
    worst[~np.isfinite(worst)] = math.inf
    offsets, points = np.empty((2, max(1, _BLOCK // problem.dimension), problem.dimension))
    values = np.empty(len(points))
    objective, request = problem.fun.native().address, new_request(points, values)
    for done in range(1, evaluations, len(points)):
        block = offsets[: evaluations - done]
        draw_offsets(region, rng, block)
        _score_block(region, objective, request, designs, block, points, values, worst)
    return worst


@kernel
def _score_block(
    region: Region,
    objective: int,
    request: Ints,
    designs: Floats,
    offsets: Floats,
    points: Floats,
    values: Floats,
    worst: Floats,
) -> None:
    request[COUNT] = len(offsets)
    for index in range(len(designs)):
        for row in range(len(offsets)):
            place(region, designs[index], offsets[row], points[row])
        call(objective, request)
        highest = worst[index]
        for row in range(len(offsets)):
            highest = max(highest, values[row]) if math.isfinite(values[row]) else math.inf
        worst[index] = highest
