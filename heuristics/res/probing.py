"""Single batches of evaluations around a design, between the stages of res."""

import math

import numpy as np

from heuristics.gate import BEST, USED, Gate, copy, evaluate, remaining
from heuristics.res.sampling import draw_on_surface, place_probe
from problems.compilation import Floats, kernel


def probe(gate: Gate, rng: np.random.Generator, design: Floats, count: int, length: float) -> Floats:
    """The values of `design`, and then of random points `length` radii away from it."""
    first = gate.tally[USED]
    _probe(gate, rng, design, count, length, np.empty((0, len(design))))
    return gate.values[first : gate.tally[USED]]


def conclude(gate: Gate, rng: np.random.Generator, design: Floats, suspects: Floats) -> None:
    """Spend what is left on the answer's neighbourhood, first on the offsets in `suspects`."""
    first, count = gate.tally[USED], remaining(gate)
    _probe(gate, rng, design, count, 1.0, suspects)
    if count and gate.tally[USED] == first + count:
        gate.estimates[first] = gate.values[first : first + count].max()
        if gate.estimates[first] < math.inf:
            gate.tally[BEST] = first


@kernel
def _probe(
    gate: Gate,
    rng: np.random.Generator,
    design: Floats,
    count: int,
    length: float,
    offsets: Floats,
) -> None:
    for k in range(min(count, remaining(gate))):
        point = gate.points[gate.tally[USED] + k]
        if k == 0:
            copy(design, point)
        elif k <= len(offsets):
            place_probe(gate.region, design, length, offsets[k - 1], point)
        else:
            draw_on_surface(gate.region, rng, point)
            place_probe(gate.region, design, length, point, point)
    evaluate(gate, count)
