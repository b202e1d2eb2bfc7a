"""When no design holds: how far each limit alone would have to move."""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate
from heuristics.mma.search import fits_a_surrogate
from heuristics.rtr import constants
from heuristics.rtr.catalogue.combinations import Combinations
from heuristics.rtr.descent.scaled_model import Caution
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Bools
from problems.surrogates.blas import single_threaded
from problems.verification.yields.outputs import conflict_of

_MOST_LIMITS = 12  # the tightest, for which the surrogate is searched
_RADII = (0.3, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005)
_POINTS_PER_INPUT = 12.0


def conflict_at(run: DesignRun, miss: Candidate) -> dict[str, float]:
    """By output, in its own units. It takes no evaluation, and serves any heuristic."""
    record, criteria, space = run.record, run.record.criteria, run.record.space
    owners = np.array(criteria.output)
    rows = {name: criteria.is_limit & (owners == name) for name in record.specification.limits}
    shares = miss.seen.worst / run.incumbents.tolerance_effects
    tightest = sorted(rows, key=lambda name: -shares[rows[name]].max())[:_MOST_LIMITS]
    is_modelled = len(space.free) > 0 and fits_a_surrogate(space)
    training, conflict = TrainingSet(record, _POINTS_PER_INPUT), {}
    for name, own in rows.items():
        moves = [
            float(one.seen.worst[own].max())
            for one in run.incumbents.candidates
            if one.is_verified
            and len(one.seen.worst) == len(own)
            and not one.seen.standing.has_failed
            and (one.seen.worst[criteria.is_limit & ~own] <= 0).all()
        ]
        if is_modelled and name in tightest:
            with single_threaded(), np.errstate(all="ignore"):
                moves.append(_least_excess(run, training, miss, own))
        move = min((one for one in moves if one > 0), default=math.inf)
        if move < math.inf or shares[own].max() > 0:
            conflict[name] = move
    if units := miss.seen.reliability:
        # The worst case in a ball is only a first-order yield, but it lets the design move.
        for name, move in conflict_of(record, units).items():
            if move < math.inf or name not in conflict:
                conflict[name] = move
    return conflict


def _least_excess(run: DesignRun, training: TrainingSet, miss: Candidate, own: Bools) -> float:
    """On the surrogate, the one limit becomes the objective, and the others must hold."""
    criteria, is_listed = run.record.criteria, run.record.space.is_from_catalogue
    criteria = criteria._replace(
        is_goal=own, is_limit=criteria.is_limit & ~own, scale=np.where(own, 1, criteria.scale)
    )
    start = training.cube.position(miss.design)
    descent = Descent(run, training, start, _RADII[0], criteria=criteria, caution=Caution(0, 0))
    _descend(descent)
    if is_listed.any():
        combinations = Combinations(descent, set(), is_listed, run.rng)
        descent.move(combinations.propose(descent.centre, _RADII[0], optimism=0)[0][0])
        descent.hold(is_listed)
        _descend(descent)
    return math.inf if descent.violation > constants.NEARLY_HOLDS else descent.standing.cost


def _descend(descent: Descent) -> None:
    for radius in _RADII:
        descent.move(descent.propose()[0].position, radius)
