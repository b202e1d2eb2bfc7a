"""leh: always move to the centre of the largest hypersphere that holds no high-cost point."""

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.gate import Gate, best_estimate, draw_start, remaining
from heuristics.core.heuristic import Heuristic, Run
from heuristics.core.inner_search import INNER_SAMPLES, NOT_EVALUATED, inner_search
from heuristics.paper.empty_hypersphere import (
    HYPERSPHERE_PARAMETERS,
    Hypersphere,
    find_centre,
    new_hypersphere,
)
from heuristics.paper.history import History, neighbours, new_history
from problems.native.compilation import kernel

# One small GA can miss the last gaps, and another try costs no evaluation.
ATTEMPTS = 30


def _search(run: Run) -> Ending | None:
    history = new_history(run.gate)
    ga = new_hypersphere(run, history)
    _explore(run.gate, history, ga, run.rng, run.parameters["inner_samples"])
    return Ending.NO_EMPTY_SPHERE if remaining(run.gate) else None


@kernel
def _explore(
    gate: Gate, history: History, ga: Hypersphere, rng: np.random.Generator, samples: int
) -> None:
    draw_start(gate, rng, ga.centre)
    misses = 0
    while misses < ATTEMPTS:
        if neighbours(history, gate, ga.centre, best_estimate(gate), 1):
            misses += 1
        else:
            misses = 0
            inner_search(gate, rng, ga.centre, samples, best_estimate(gate), NOT_EVALUATED)
        if remaining(gate) == 0:
            return
        find_centre(ga, history, gate, rng)


LEH = Heuristic("leh", (INNER_SAMPLES, *HYPERSPHERE_PARAMETERS), _search, is_compiled=True)
