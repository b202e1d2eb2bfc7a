"""Keeping the answer clear of small errors that were not declared, such as those of remeshing."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import FINE
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.model.training_set import TrainingSet

_CLEAR = 1.2  # standard deviations between a limit and the smoothed worst case
_SMALL_ERRORS = (0.003, 0.06)  # of a limit's rise: less does no harm, and more is a kink or a step
_MOST_LOSS = 0.007  # of the objective


def clear_of_errors(run: DesignRun, training: TrainingSet) -> None:
    """A design may have held by the luck of one error, before there were points to show them."""
    shortlist = run.shortlist
    if (best := shortlist.best) is None or run.record.left < shortlist.examination_cost:
        return
    training.hyperparameters.sees_noise = True
    descent = Descent(run, training, training.cube.position(best.design), 10 * FINE)
    scaled = descent.scaled
    worst = scaled.at(descent.centre, descent.scenarios.offsets).max(axis=0) - scaled.margins
    shares = scaled.noises / np.maximum(scaled.rises, 1e-300)
    is_rough = ~scaled.is_goal & (shares > _SMALL_ERRORS[0]) & (shares < _SMALL_ERRORS[1])
    if not (is_rough & (worst + _CLEAR * scaled.noises > 0)).any():
        return
    descent.step_on_trust()
    cost = best.seen.standing.cost
    if descent.scaled.standing.cost < cost + _MOST_LOSS * abs(cost):
        safer = shortlist.examine(shortened(descent, run.rng), suspects=descent.critical)
        if safer.holds:
            shortlist.prefer(safer)
