"""The sampled worst case of many designs at once. They share the samples, which cost the most."""

import math

import numpy as np

from problems.arrays import Floats
from problems.benchmarks.formula import MOST_TERMS
from problems.benchmarks.registry import BenchmarkFunction, RotatedFunction
from problems.statement.problem import Problem, region_of
from problems.statement.shapes import draw_offsets
from problems.verification.estimate import score

_BLOCK = 2**15  # coordinates: the shifts then stay in the cache
_MOST_SAMPLES = 1024  # in a block, so that their sums stay in the nearest cache
# Python draws this many blocks at a time, and so seldom has to wait for the interpreter's lock.
_BLOCKS = 16


def sampled_worst_cases(problem: Problem, designs: Floats, evaluations: int, seed: int) -> Floats:
    """For each row, `worst_case(problem, row, "sample", evaluations, seed)`, up to rounding."""
    fun, frame = problem.fun, None
    if isinstance(fun, RotatedFunction):
        frame, fun = fun.frame(), fun.plain
    if not isinstance(fun, BenchmarkFunction) or problem.stay_inside:
        found = (score(problem, x, "sample", evaluations, seed) for x in designs)
        return np.array([worst.value for worst in found])
    region, rng = region_of(problem), np.random.default_rng(seed)
    designs = np.array(designs, dtype=np.float64, order="C")
    worst: Floats = problem(designs)
    worst[~np.isfinite(worst)] = math.inf
    if frame is not None:
        designs = np.array([frame.plain_points(x) for x in designs])  # alike in any company
    size = min(max(16, _BLOCK // problem.dimension // 16 * 16), _MOST_SAMPLES)
    offsets, sums = np.empty((_BLOCKS * size, problem.dimension)), np.zeros((MOST_TERMS, size))
    for done in range(1, evaluations, len(offsets)):
        wanted = min(evaluations - done, len(offsets))
        draw_offsets(region, rng, offsets[:wanted])
        offsets[wanted:] = 0
        filled = offsets.reshape(_BLOCKS, size, -1)[: math.ceil(wanted / size)]
        shifts = (filled * region.radius).transpose(0, 2, 1)
        blocks = np.ascontiguousarray(shifts if frame is None else frame.matrix @ shifts)
        fun.clouds()(designs, blocks, sums, worst)
    return worst
