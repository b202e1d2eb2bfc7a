"""The one gate for evaluations. It charges the budget and records the history."""

import math
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.native.compilation import compiled
from problems.native.pointers import CARRY_ON, COUNT, FIRST, call, new_request
from problems.statement.shapes import Region

# Places in `Gate.tally`: evaluations made, evaluations allowed, and the row of the best design.
USED, ALLOWED, BEST = range(3)
# A failed evaluation is infinite, and so lies above every threshold up to this one.
LARGEST = float(np.finfo(np.float64).max)
_HEARTBEAT = 256  # evaluations


class Gate(NamedTuple):
    region: Region
    objective: int  # an address, see problems.native.pointers
    heartbeat: int  # another, or 0: called now and then, so that Python can notice Ctrl-C
    request: Ints
    tally: Ints
    points: Floats
    values: Floats
    estimates: Floats  # at the row of its centre, the worst value of each complete inner search
    batch: int  # how many evaluations can run side by side
    start: Floats  # the user's design, or empty


def new_gate(region: Region, budget: int, batch: int = 1, start: Floats | None = None) -> Gate:
    points, values = np.empty((budget, len(region.lower))), np.empty(budget)
    tally = np.array([0, budget, 0], dtype=np.int64)
    estimates = np.full(budget, math.inf)
    request = new_request(points, values)
    first = np.empty(0) if start is None else start.copy()
    return Gate(region, 0, 0, request, tally, points, values, estimates, batch, first)


@compiled
def remaining(gate: Gate) -> int:
    return int(gate.tally[ALLOWED] - gate.tally[USED])


@compiled
def best_estimate(gate: Gate) -> float:
    """The best design's worst value; until there is one, the largest finite number."""
    return min(float(gate.estimates[gate.tally[BEST]]), LARGEST)


@compiled
def evaluate(gate: Gate, count: int) -> int:
    """Evaluate the next `count` rows of `points`, and return how many were done.

    Python may call this too, which compiles nothing.
    """
    first = gate.tally[USED]
    gate.request[FIRST] = first
    gate.request[COUNT] = min(count, remaining(gate))
    if gate.request[COUNT] == 0:
        return 0
    carry_on = call(gate.objective, gate.request) == CARRY_ON
    done = gate.request[COUNT]
    if gate.heartbeat != 0 and first % _HEARTBEAT + done >= _HEARTBEAT:
        carry_on &= call(gate.heartbeat, gate.request) == CARRY_ON
    for row in range(first, first + done):
        if not math.isfinite(gate.values[row]):
            gate.values[row] = math.inf
    gate.tally[USED] += done
    if not carry_on:
        gate.tally[ALLOWED] = gate.tally[USED]
    return int(done)


@compiled
def copy(source: Any, target: Any) -> None:
    """Slice assignment would do, but it allocates and is slow to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@compiled
def draw_design(region: Region, rng: np.random.Generator, design: Floats) -> None:
    for i in range(len(design)):
        design[i] = region.lower[i] + rng.random() * (region.upper[i] - region.lower[i])


@compiled
def draw_start(gate: Gate, rng: np.random.Generator, design: Floats) -> None:
    """A random design, but before the first evaluation the user's own."""
    draw_design(gate.region, rng, design)
    if gate.tally[USED] == 0:
        copy(gate.start, design)
