"""Keeping the answer clear of small errors that were not declared, such as those of remeshing."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import FINE
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import CLEAR_OF_NOISE, Descent
from heuristics.rtr.model.training_set import TrainingSet
from problems.design.space import Bools
from problems.native.compilation import Floats
from problems.worst.neighbourhood import Neighbourhood

_CLEAR = 1.2  # standard deviations between a limit and the smoothed worst case
_SMALL_ERRORS = (0.003, 0.06)  # of a limit's rise: less does no harm, and more is a kink or a step
_MOST_LOSS = 0.007  # of the objective
_LINE = 1 - 0.002 * np.arange(6)  # times the worst offset
_ATTEMPTS = 3


def clear_of_errors(run: DesignRun, training: TrainingSet) -> None:
    """A design may have held by the luck of one error, before there were points to show them."""
    shortlist, is_limit = run.shortlist, run.record.criteria.is_limit
    if (best := shortlist.best) is None or not is_limit.any() or not _can_afford(run, 0):
        return
    seen = best.seen
    rises = np.maximum(seen.worst - seen.excess[seen.centre], 1e-300)
    levels, errors = _measured(run, seen, rises)
    training.hyperparameters.sees_noise = True
    descent = Descent(run, training, training.cube.position(best.design), 10 * FINE)
    is_at_risk = is_limit & _is_small(errors / rises) & (levels + _CLEAR * errors > 0)
    if not is_at_risk.any() and not _is_at_risk_by_the_model(descent):
        return
    if is_at_risk.any():
        wanted = np.nan_to_num(levels - descent.expected) + CLEAR_OF_NOISE * errors
        descent.reserves, descent.clearance = np.where(is_at_risk, wanted.clip(0), 0), 0
    cost = seen.standing.cost
    for _ in range(_ATTEMPTS):
        descent.reconsider()
        descent.step_on_trust()
        if descent.scaled.standing.cost > cost + _MOST_LOSS * abs(cost) or not _can_afford(run, 0):
            return
        safer = shortlist.examine(shortened(descent, run.rng), suspects=descent.critical)
        if safer.holds:
            return shortlist.prefer(safer)
        descent.reserves += np.nan_to_num(
            safer.seen.worst.clip(0, errors + _SMALL_ERRORS[1] * rises)
        )


def _measured(run: DesignRun, seen: Neighbourhood, rises: Floats) -> tuple[Floats, Floats]:
    """Each criterion's mean and scatter along a very short line from its worst point.

    As in Moré and Wild, only an error bends such a line. Two points clear a smooth model.
    """
    record, space = run.record, run.record.space
    levels, errors = seen.worst.copy(), np.zeros(len(rises))
    is_near = record.criteria.is_limit & (seen.worst > -_SMALL_ERRORS[1] * rises)
    rows = np.nan_to_num(seen.excess, nan=-np.inf).argmax(axis=0)
    for row in np.unique(rows[is_near]):
        offsets = np.where(space.is_listed, 1, _LINE[:, None]) * seen.offsets[row]
        is_own, points = is_near & (rows == row), space.place(seen.design, offsets)
        if not _can_afford(run, len(_LINE) + run.shortlist.examination_cost):
            break
        bends = abs(np.diff(record.excess(record.evaluate(points[:3])), 2, axis=0)[0])
        if not (bends > _SMALL_ERRORS[0] / 3 * rises)[is_own].any():
            break
        line = record.excess(record.evaluate(points))
        line = line + (1 - _LINE[:, None]) * rises
        levels[is_own], errors[is_own] = line.mean(axis=0)[is_own], line.std(axis=0, ddof=1)[is_own]
    return levels, errors


def _is_at_risk_by_the_model(descent: Descent) -> bool:
    scaled = descent.scaled
    worst = scaled.at(descent.centre, descent.scenarios.offsets).max(axis=0) - scaled.margins
    is_rough = ~scaled.is_goal & _is_small(scaled.noises / np.maximum(scaled.rises, 1e-300))
    return bool((is_rough & (worst + _CLEAR * scaled.noises > 0)).any())


def _is_small(shares: Floats) -> Bools:
    return (shares > _SMALL_ERRORS[0]) & (shares < _SMALL_ERRORS[1])


def _can_afford(run: DesignRun, evaluations: int) -> bool:
    return run.record.left >= evaluations + run.shortlist.examination_cost
