"""Look-ups in the history: which evaluated points lie in a design's neighbourhood.

A ring holds the latest evaluations in single precision, one row per coordinate, so that distance
loops vectorise. It only filters: whatever rounding could misjudge is decided by the exact test.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.gate import USED, Gate
from problems.compilation import Floats, Ints, Singles, compiled, finite
from problems.shapes import SURFACE, dot, holds, measure, reach

BLOCK = 128
# More than the paper's whole budget. Forgetting beyond that keeps run time linear in the budget.
MEMORY = 40 * BLOCK
LANES = 4  # coordinates per pass over the points
FAR = np.float32(1e30)
_MAX_WEIGHT = 1e4


class History(NamedTuple):
    middle: Floats
    scale: Floats  # ring coordinates are (x − middle) / scale, at most 0.75 in size
    weights: Singles  # from ring units to radii
    surely_inside: float  # squared distances in radii, with room for rounding
    surely_outside: float
    coordinates: Singles  # [coordinate, slot]
    values: Floats  # [slot]; −inf where empty
    squares: Singles  # [slot]: squared length in ring coordinates
    stored: Ints  # one number: how many evaluations have been through the ring
    query: Singles
    distances: Singles
    offset: Floats
    found: Ints  # rows of the gate, filled by `neighbours`


def new_history(gate: Gate) -> History:
    region, dimension = gate.region, len(gate.region.lower)
    slots = min(MEMORY, _round_up(len(gate.values), BLOCK))
    padded = _round_up(dimension, LANES)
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
        values=np.full(slots, -math.inf),
        squares=np.zeros(slots, dtype=np.float32),
        stored=np.zeros(1, dtype=np.int64),
        query=np.zeros(padded, dtype=np.float32),
        distances=single_rows(1, BLOCK)[0],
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
    """Put up to `most` neighbours with a value over `above` into `found`, and count them."""
    blocks = (catch_up(history, gate) + BLOCK - 1) // BLOCK
    slots, newest = len(history.values), history.stored[0] - 1
    newest_block = newest % slots // BLOCK
    lap_start = newest - newest % slots
    for i in range(len(design)):
        history.query[i] = (design[i] - history.middle[i]) / history.scale[i]

    count = 0
    for age in range(blocks):  # a swarm is most likely near its latest points
        start = (newest_block - age) % blocks * BLOCK
        if not _any_near(history, start, above):
            continue
        for k in range(BLOCK):
            if history.distances[k] > history.surely_outside:
                continue
            row = lap_start + start + k
            row = row - slots if row > newest else row
            if history.distances[k] > history.surely_inside:
                measure(gate.region, design, gate.points[row], history.offset)
                if not holds(gate.region, history.offset):
                    continue
            history.found[count] = row
            count += 1
            if count == most:
                return count
    return count


@compiled
def _any_near(history: History, start: int, above: float) -> bool:
    """Sum a block's squared distances, and give up once all of them are too large."""
    values, distances = history.values[start : start + BLOCK], history.distances
    near = 0
    for k in range(BLOCK):
        distances[k] = np.float32(0) if values[k] > above else FAR
        near += values[k] > above
    if near == 0:
        return False
    for first in range(0, len(history.query), LANES):
        closest = add_squares(
            distances, history.coordinates, history.query, history.weights, first, start
        )
        if closest > history.surely_outside:
            return False
    return True


@finite
def add_squares(
    distances: Singles, coordinates: Singles, query: Singles, weights: Singles, i: int, start: int
) -> float:
    """Add four coordinates, from `i` on, to a block's distances. Returns the smallest."""
    a, b = coordinates[i, start:], coordinates[i + 1, start:]
    c, d = coordinates[i + 2, start:], coordinates[i + 3, start:]
    qa, qb, qc, qd = query[i], query[i + 1], query[i + 2], query[i + 3]
    wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
    closest = FAR
    for k in range(BLOCK):
        da, db, dc, dd = (a[k] - qa) * wa, (b[k] - qb) * wb, (c[k] - qc) * wc, (d[k] - qd) * wd
        distances[k] += da * da + db * db + dc * dc + dd * dd
        closest = min(closest, distances[k])
    return float(closest)
