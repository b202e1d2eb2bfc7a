"""The end of a search on a noisy model: many points place the design, and repeats verify it."""

import numpy as np
from scipy.special import ndtri

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import BLURRED
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import Descent
from problems.native.compilation import Floats
from problems.worst.outputs import Neighbourhood

_FOR_PLACING = 0.4  # of the evaluations that are left
_PLACING_STEPS = 12
_CLEARANCE = 0.4  # standard deviations of the noise, until the verdict's own errors are known
_RADII = (2e-3, 0.25)
_ROUNDS = (0.3, 0.4, 0.5, 1.0)  # each one's share of what is left
_RISK = 0.015  # of a broken limit, with room for the estimates to move once more
# How far a round may move the design, in tolerances or else in ranges. Repeats then still count.
_IN_TOLERANCES, _IN_RANGES = 0.4, 0.003


def settle(run: DesignRun, descent: Descent) -> None:
    record, shortlist = run.record, run.shortlist
    if descent.is_movable.any():
        descent.clearance, descent.back_off = _CLEARANCE, 0
        count = int(_FOR_PLACING * record.left / _PLACING_STEPS) + 1
        for _ in range(_PLACING_STEPS):
            descent.average(count)
            factor = np.clip(descent.blur / BLURRED, 0.6, 1.5)
            descent.radius = float(np.clip(descent.radius * factor, *_RADII))
    for k, share in enumerate(_ROUNDS):
        allowance = max(int(share * record.left), shortlist.examination_cost)
        seen = shortlist.examine(shortened(descent, run.rng), allowance, descent.critical).seen
        if not record.left or seen.standing.has_failed:
            return
        if descent.is_movable.any() and k + 1 < len(_ROUNDS):
            _aim_at_the_verdict(descent, seen, record.criteria.is_limit)


def _aim_at_the_verdict(descent: Descent, seen: Neighbourhood, is_limit: Floats) -> None:
    """Move until the verdict's own estimates, with their errors, would just hold."""
    descent.centre, descent.clearance = descent.cube.position(seen.design), 0
    descent.reconsider()
    near = max(1, np.count_nonzero(seen.bounds(5)[is_limit] > 0))
    descent.reserves = np.nan_to_num(seen.bounds(-ndtri(_RISK / near)) - descent.expected)
    descent.reconsider()
    cube, space = descent.cube, descent.cube.space
    ends = cube.around(seen.design, np.array([space.least, space.most]))[:, : cube.size]
    tolerances = (ends[1] - ends[0]) / 2
    reach = np.where(tolerances > 0, _IN_TOLERANCES * tolerances, _IN_RANGES)
    descent.step_on_trust(reach * descent.is_movable)
    if descent.violation:
        descent.step_on_trust()
