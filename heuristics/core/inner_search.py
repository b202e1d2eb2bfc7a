"""The inner search (the paper's Algorithm 1): the worst of a design and its random neighbours."""

import math

import numpy as np

from heuristics.core.gate import BEST, USED, Gate, copy, evaluate, remaining
from heuristics.core.parameters import Parameter
from problems.arrays import Floats
from problems.native.compilation import compiled
from problems.statement.shapes import draw_offset, place

INNER_SAMPLES = Parameter(
    "inner_samples",
    20,
    (2, 1000),  # with 1, no neighbour is ever evaluated, and the radius is ignored
    limits=(1, 1_000_000),
    log=True,
    meaning="Evaluations in one inner search, the design itself included (B_in).",
)
NEVER_STOP = math.inf
NOT_EVALUATED = -1


@compiled
def inner_search(
    gate: Gate,
    rng: np.random.Generator,
    design: Floats,
    samples: int,
    stop_above: float,
    known_row: int,
) -> float:
    """The worst value around `design`, or infinity if the budget cut the search short.

    The search stops at the first value above `stop_above`. A complete one may become the best.
    `known_row` is where the history already holds the design itself, or NOT_EVALUATED.
    """
    centre_row, done, worst = gate.tally[USED], 0, -math.inf
    if known_row != NOT_EVALUATED:
        centre_row, done, worst = known_row, 1, gate.values[known_row]
    batch = samples
    if stop_above != NEVER_STOP:
        batch = gate.batch
        samples += (done - samples) % batch  # a last batch with idle workers would be no quicker
    # With no tolerance all samples would be the same point, and the first search must fit.
    samples = min(samples, len(gate.values)) if gate.region.perturbed else 1

    while done < samples and worst <= stop_above:
        first = gate.tally[USED]
        wanted = min(batch, samples - done)
        for row in range(first, first + min(wanted, remaining(gate))):
            point = gate.points[row]
            if row == centre_row:
                copy(design, point)
            else:
                draw_offset(gate.region, rng, point)
                place(gate.region, design, point, point)
        if evaluate(gate, wanted) < wanted:
            return math.inf
        for row in range(first, first + wanted):
            worst = max(worst, gate.values[row])
        done += wanted

    if done == samples:
        gate.estimates[centre_row] = worst
        if worst < gate.estimates[gate.tally[BEST]]:
            gate.tally[BEST] = centre_row
    return worst
