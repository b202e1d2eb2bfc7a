"""A design with no more digits than mean something, so that it can be typed back exactly."""

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.descent.subproblem import best_step
from heuristics.rtr.descent.trust_region import Descent
from problems.arrays import Floats
from problems.statement.digits import last_digits, rounded_to

_FINENESSES = 10.0 ** -np.arange(6)  # of the last digit that means something
_ROUNDINGS = 24
_REACH = 0.003  # of the ranges, for the step that makes room for rounding


def shortened(descent: Descent, rng: np.random.Generator) -> Floats:
    """Each value is rounded up or down, in a way that by the model costs next to no margin."""
    scaled, cube, offsets = descent.scaled, descent.cube, descent.scenarios.offsets
    space, is_goal, design = cube.space, scaled.is_goal, cube.space.allowed(descent.design)
    position = cube.position(design)
    worst = scaled.at(position, offsets).max(axis=0)
    loss = constants.ROUNDING_LOSS * abs(scaled.standing.cost) / scaled.cost_unit
    allowed = np.where(
        is_goal, worst[is_goal].max() + loss, np.maximum(worst, 0) + abs(scaled.margins) / 4
    )
    reach = _REACH * descent.is_movable
    box = (position - reach).clip(0, 1), (position + reach).clip(0, 1)
    for fineness in _FINENESSES:
        steps, base = fineness * last_digits(space, design), design
        for may_back_off in (True, False):
            shifts = steps * rng.uniform(-0.5, 0.5, (_ROUNDINGS, len(design)))
            shifts[0] = shifts[:, (base == space.lower) | (base == space.upper)] = 0
            trials = np.unique([rounded_to(space, base + one, steps) for one in shifts], axis=0)
            worsts = scaled.at_each(cube.position(trials), offsets).max(axis=1)
            if (is_good := (worsts <= allowed).all(axis=1)).any():
                return np.asarray(trials[is_good][worsts[is_good][:, is_goal].max(axis=1).argmin()])
            if may_back_off:
                tighter = scaled.tightened(abs(worsts - worst).mean(axis=0))
                step = best_step(tighter, position, offsets, *box, descent.radius)
                base = space.allowed(cube.design(step.position))
    return design
