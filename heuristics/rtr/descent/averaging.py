"""The end of a search on a noisy model: many points place the design, and repeats verify it."""

import math

import numpy as np
from scipy.special import ndtri

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.acquisition import Acquisition
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.scaled_model import Caution
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Bools, Floats
from problems.verification.neighbourhood import Neighbourhood


def settle(run: DesignRun, training: TrainingSet, design: Floats) -> None:
    record, incumbents, cube = run.record, run.incumbents, training.cube
    caution = Caution(constants.CLEARANCE, optimism=0)
    descent = Descent(run, training, cube.position(design), constants.LOCAL, caution=caution)
    is_listed = record.space.is_from_catalogue
    if is_listed.any() and not is_listed.all():  # the others can make up for rounding
        _place(run, descent)
        descent.move(cube.position(record.space.allowed(descent.design)))
    descent.hold(is_listed)
    if descent.is_movable.any():
        _place(run, descent)
    allowance = max(record.left // constants.VERDICT_ROUNDS + 1, incumbents.examination_cost)
    for _ in range(2 * constants.VERDICT_ROUNDS):  # one that is clear ends early
        seen = incumbents.examine(shortened(descent, run.rng), allowance, descent.critical).seen
        is_clear = seen.standing.holds and not _has_near_limit(descent)
        if is_clear or seen.standing.has_failed or record.left < incumbents.examination_cost:
            return
        if descent.is_movable.any():
            _aim_at_the_verdict(descent, seen, record.criteria.is_limit)


def _place(run: DesignRun, descent: Descent) -> None:
    """Spread points over the region and go halfway to the surrogate's optimum, many times."""
    record, centres, left = run.record, [], run.record.left
    while record.left:
        if (spent := 1 - record.left / left) >= constants.FOR_PLACING[_has_near_limit(descent)]:
            break
        _spread(run, descent, max(left // constants.AVERAGING_STEPS, 2))
        descent.move()
        centres.append((descent.centre + descent.propose()[0].position) / 2)
        # The more points there are, the more noise a single one may have.
        factor = np.clip(descent.blur / (constants.BLURRED[True] + spent / 2), 0.6, 1.5)
        radius = np.clip(descent.radius * factor, constants.COARSE / 10, constants.WIDEST / 2)
        descent.move(centres[-1], float(radius))
    if centres:  # each step is noisy too, as in Polyak and Ruppert's averaging
        descent.move(np.mean(centres[-len(centres) // 3 :], axis=0))
    descent.restore()


def _spread(run: DesignRun, descent: Descent, count: int) -> None:
    scenarios, cube = descent.scenarios, descent.cube
    others = np.vstack([scenarios.offsets, scenarios.random_offsets()])
    acquisition = Acquisition(descent.scaled, descent.centre, descent.critical, others)
    for _ in range(1 + count // (2 * cube.size)):
        acquisition.add_moves(descent.reach, run.rng, run.batch)
    acquisition.select(None, -math.inf, most=count + -count % run.batch)
    points = acquisition.points
    if descent.scaled.rises.max() > 1:  # the worst point may then be anywhere in the neighbourhood
        scouts = scenarios.random_offsets(len(points) // 4)
        points[len(points) - len(scouts) :] = cube.space.place(descent.design, scouts)
    run.record.repeat(points)


def _has_near_limit(descent: Descent) -> bool:
    scaled = descent.scaled
    worst = scaled.at(descent.centre, descent.scenarios.offsets).max(axis=0)
    return bool((worst + constants.NEAR_LIMIT * scaled.noises > 0)[~scaled.is_goal].any())


def _aim_at_the_verdict(descent: Descent, seen: Neighbourhood, is_limit: Bools) -> None:
    """Move until the verdict's own estimates, with their errors, would just hold."""
    cube, space = descent.cube, descent.cube.space
    descent.move(cube.position(seen.design))
    near = max(1, int((seen.bounds(2 * constants.NEAR_LIMIT)[is_limit] > 0).sum()))
    descent.aim_at(seen.bounds(-ndtri(constants.RISK / near)))
    ends = cube.around(seen.design, np.array([space.least, space.most]))[:, : cube.size]
    tolerances = (ends[1] - ends[0]) / 2
    reach = constants.REACH_IN_TOLERANCES * tolerances
    descent.move(descent.propose(np.where(reach > 0, reach, constants.REACH_IN_RANGES))[0].position)
    descent.restore()
