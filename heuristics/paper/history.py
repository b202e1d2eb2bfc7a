"""Look-ups in the history: which evaluated points lie in a design's neighbourhood.

A ring holds the latest evaluations in single precision, one row per coordinate, so that distance
loops vectorise. It only filters: whatever rounding could misjudge is decided by the exact test.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import USED, Gate
from heuristics.paper.lanes import WIDTH, at_most, highest_bit, load, multiply_add, spread
from problems.arrays import Floats, Ints, Singles
from problems.native.compilation import compiled
from problems.statement.shapes import SURFACE, dot, holds, measure, reach

# More than the paper's whole budget. Forgetting beyond that keeps run time linear in the budget.
MEMORY = 5120
_STRETCH = 4  # coordinates between two checks for whether any point is still near
FAR = 1e30
_MAX_WEIGHT = 1e4


class History(NamedTuple):
    middle: Floats
    scale: Floats  # ring coordinates are (x − middle) / scale, at most 0.75 in size
    weights: Singles  # from ring units to radii
    surely_inside: float  # squared distances in radii, with room for rounding
    surely_outside: float
    coordinates: Singles  # [coordinate, slot]
    values: Singles  # [slot]; NaN where empty
    squares: Singles  # [slot]: squared length in ring coordinates
    stored: Ints  # one number: how many evaluations have been through the ring
    query: Singles  # minus the design, in radii
    offset: Floats
    found: Ints  # rows of the gate, filled by `neighbours`


def new_history(gate: Gate) -> History:
    region, dimension = gate.region, len(gate.region.lower)
    slots = min(MEMORY, _round_up(len(gate.values), WIDTH))
    padded = _round_up(dimension, _STRETCH)
    scale = np.maximum(region.upper - region.lower, 4 * region.radius)
    scale[scale == 0] = 1
    weights = np.zeros(padded, dtype=np.float32)
    weights[:dimension] = 1 / np.maximum(region.radius / scale, 1 / _MAX_WEIGHT)
    rounding = 2e-7 * (math.sqrt(float(weights @ weights)) + (dimension + 8) * reach(region))
    # A capped weight understates distances, which can still rule a point out, but not in.
    inside = max(0.0, 1 - rounding) ** 2 if weights.max() < _MAX_WEIGHT else -1.0
    return History(
        middle=region.lower + (region.upper - region.lower) / 2,
        scale=scale,
        weights=weights,
        surely_inside=inside,
        surely_outside=(reach(region) * SURFACE + rounding) ** 2,
        coordinates=single_rows(padded, slots),
        values=np.full(slots, math.nan, dtype=np.float32),
        squares=np.zeros(slots, dtype=np.float32),
        stored=np.zeros(1, dtype=np.int64),
        query=np.zeros(padded, dtype=np.float32),
        offset=np.empty(dimension),
        found=np.empty(slots, dtype=np.int64),
    )


def single_rows(rows: int, slots: int) -> Singles:
    """Zeros, with every row on a cache line of its own."""
    width = slots + 16  # rows a power of two apart would evict each other from the cache
    buffer = np.zeros(rows * width + 16, dtype=np.float32)
    start = -buffer.ctypes.data % 64 // 4
    return buffer[start : start + rows * width].reshape(rows, width)


def _round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


@compiled
def catch_up(history: History, gate: Gate) -> int:
    """Bring the ring up to date, and return how many of its slots are filled."""
    slots, scaled = len(history.values), history.offset
    for row in range(history.stored[0], gate.tally[USED]):
        slot = row % slots
        for i in range(len(scaled)):
            scaled[i] = (gate.points[row, i] - history.middle[i]) / history.scale[i]
        for i in range(len(scaled)):
            history.coordinates[i, slot] = scaled[i]
        history.squares[slot] = dot(scaled, scaled)
        history.values[slot] = gate.values[row]
    history.stored[0] = gate.tally[USED]
    return min(slots, int(history.stored[0]))


@compiled
def neighbours(history: History, gate: Gate, design: Floats, above: float, most: int) -> int:
    """Put the latest `most` neighbours with a value over `above` into `found`, and count them."""
    slots, newest = len(history.values), gate.tally[USED] - 1
    oldest = newest + 1 - catch_up(history, gate)
    for i in range(len(design)):
        history.query[i] = (history.middle[i] - design[i]) / history.scale[i] * history.weights[i]

    count, start = 0, newest % slots // WIDTH * WIDTH
    for first_row in range(newest // WIDTH * WIDTH, oldest - WIDTH, -WIDTH):
        near, sure = _filter(history, start, above)
        while near:
            lane = highest_bit(near)
            near ^= 1 << lane
            row = first_row + lane
            if not oldest <= row <= newest or gate.values[row] <= above:
                continue
            if not sure >> lane & 1:
                measure(gate.region, design, gate.points[row], history.offset)
                if not holds(gate.region, history.offset):
                    continue
            history.found[count] = row
            count += 1
            if count == most:
                return count
        start = (start or slots) - WIDTH
    return count


@compiled
def _filter(history: History, start: int, above: float) -> tuple[int, int]:
    """Of the slots from `start` on, one bit each: which may count, and which surely are near."""
    near = at_most(spread(above), load(history.values, start))
    squares = spread(0.0)
    for first in range(0, len(history.query), _STRETCH):
        if near == 0:
            return 0, 0
        for k in range(_STRETCH):
            i = first + k
            coordinates = load(history.coordinates[i], start)
            gap = multiply_add(coordinates, spread(history.weights[i]), spread(history.query[i]))
            squares = multiply_add(gap, gap, squares)
        near &= at_most(squares, spread(history.surely_outside))
    return near, at_most(squares, spread(history.surely_inside))
