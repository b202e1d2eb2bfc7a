"""The end of a search on a noisy model: many points place the design, and repeats verify it."""

import numpy as np
from scipy.special import ndtri

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import BLURRED
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import Descent
from problems.design.space import Bools
from problems.worst.neighbourhood import Neighbourhood

# Of the evaluations that are left: for placing the design, without and with a limit to verify.
_FOR_PLACING, _FOR_A_STEP = (0.85, 0.25), 0.025
_LATER_BLUR = 0.5
_CLEARANCE = 0.4  # standard deviations of the noise, until the verdict's own errors are known
_NEAR = 3.0  # standard deviations of the noise, within which a limit needs repeats
_RADII = (2e-3, 0.25)
_ROUNDS = 6
_RISK = 0.025  # of a broken limit, with room for the estimates to move once more
# How far a round may move the design, in tolerances or else in ranges. Repeats then still count.
_IN_TOLERANCES, _IN_RANGES = 0.4, 0.003


def settle(run: DesignRun, descent: Descent) -> None:
    record, shortlist, cube = run.record, run.shortlist, descent.cube
    is_listed = record.space.is_from_catalogue
    descent.clearance, descent.back_off = _CLEARANCE, 0
    if is_listed.any() and not is_listed.all():  # the others can make up for rounding
        _place(run, descent)
        descent.centre = cube.position(record.space.allowed(descent.design))
    descent.is_movable = ~is_listed
    if descent.is_movable.any():
        _place(run, descent)
    allowance = max(record.left // _ROUNDS + 1, shortlist.examination_cost)
    for _ in range(2 * _ROUNDS):  # one that is clear ends early
        seen = shortlist.examine(shortened(descent, run.rng), allowance, descent.critical).seen
        is_clear = seen.standing.holds and not _has_near_limit(descent)
        if is_clear or seen.standing.has_failed or record.left < shortlist.examination_cost:
            return
        if descent.is_movable.any():
            _aim_at_the_verdict(descent, seen, record.criteria.is_limit)


def _place(run: DesignRun, descent: Descent) -> None:
    record, centres = run.record, []
    left, count = record.left, max(int(_FOR_A_STEP * record.left), 2)
    descent.reconsider()
    while (
        record.left and (spent := 1 - record.left / left) < _FOR_PLACING[_has_near_limit(descent)]
    ):
        descent.average(count)
        centres.append(descent.centre)
        # The more points there are, the more noise a single one may have.
        factor = np.clip(descent.blur / (BLURRED + _LATER_BLUR * spent), 0.6, 1.5)
        descent.radius = float(np.clip(descent.radius * factor, *_RADII))
    if centres:  # each step is noisy too, as in Polyak and Ruppert's averaging
        descent.centre = np.mean(centres[-len(centres) // 3 :], axis=0)
        descent.reconsider()
    if descent.violation:
        descent.step_on_trust()


def _has_near_limit(descent: Descent) -> bool:
    scaled = descent.scaled
    worst = scaled.at(descent.centre, descent.scenarios.offsets).max(axis=0)
    return bool((worst + _NEAR * scaled.noises > 0)[~scaled.is_goal].any())


def _aim_at_the_verdict(descent: Descent, seen: Neighbourhood, is_limit: Bools) -> None:
    """Move until the verdict's own estimates, with their errors, would just hold."""
    descent.centre, descent.clearance = descent.cube.position(seen.design), 0
    descent.reconsider()
    near = max(1, int((seen.bounds(2 * _NEAR)[is_limit] > 0).sum()))
    descent.reserves = np.nan_to_num(seen.bounds(-ndtri(_RISK / near)) - descent.expected)
    descent.reconsider()
    cube, space = descent.cube, descent.cube.space
    ends = cube.around(seen.design, np.array([space.least, space.most]))[:, : cube.size]
    tolerances = (ends[1] - ends[0]) / 2
    reach = np.where(tolerances > 0, _IN_TOLERANCES * tolerances, _IN_RANGES)
    descent.step_on_trust(reach * descent.is_movable)
    if descent.violation:
        descent.step_on_trust()
