"""dd: descent directions (Bertsimas, Nohadani and Teo), restarted at random."""

import math

import numpy as np

from heuristics.core.gate import Gate, copy, draw_start, remaining
from heuristics.core.heuristic import Heuristic, Run
from heuristics.core.inner_search import INNER_SAMPLES, NEVER_STOP, NOT_EVALUATED, inner_search
from heuristics.paper.descent_direction import (
    CENTRE,
    DESCENT_PARAMETERS,
    Descent,
    find_step,
    new_descent,
)
from heuristics.paper.history import History, new_history
from problems.arrays import Floats
from problems.native.compilation import compiled, kernel
from problems.statement.shapes import Region, clip

# The standard deviation of a trial move of a variable with radius 0, as a share of its range.
EXACT_MOVE = 0.05


def _search(run: Run) -> None:
    history = new_history(run.gate)
    design, anchor = np.empty((2, len(history.middle)))
    with new_descent(run, history) as descent:
        samples = run.parameters["inner_samples"]
        _descend(run.gate, history, descent, run.rng, samples, design, anchor)


@kernel
def _descend(
    gate: Gate,
    history: History,
    descent: Descent,
    rng: np.random.Generator,
    samples: int,
    design: Floats,
    anchor: Floats,
) -> None:
    while remaining(gate) > 0:
        draw_start(gate, rng, design)
        copy(design, anchor)
        lowest = math.inf
        while True:
            worst = inner_search(gate, rng, design, samples, NEVER_STOP, NOT_EVALUATED)
            if worst < lowest:
                lowest = worst
                copy(design, anchor)
            if remaining(gate) == 0 or not find_step(descent, history, gate, design, True):
                break
            if not _take_step(gate.region, design, descent.step):
                break
            _move_exact_variables(gate.region, rng, design, anchor)


@compiled
def _take_step(region: Region, design: Floats, step: Floats) -> bool:
    """Step as far as the box allows. False if it allows nothing."""
    has_moved = False
    for i in range(len(design)):
        target = clip(design[i] + step[i], region.lower[i], region.upper[i])
        has_moved |= abs(target - design[i]) > CENTRE * region.radius[i]
        design[i] = target
    return has_moved


@compiled
def _move_exact_variables(
    region: Region, rng: np.random.Generator, design: Floats, anchor: Floats
) -> None:
    """No neighbour differs in them, so they try values near this descent's best design."""
    for i in range(len(design)):
        if region.radius[i] == 0:
            shift = rng.standard_normal() * EXACT_MOVE * (region.upper[i] - region.lower[i])
            design[i] = clip(anchor[i] + shift, region.lower[i], region.upper[i])


DD = Heuristic("dd", (INNER_SAMPLES, *DESCENT_PARAMETERS), _search, is_compiled=True)
