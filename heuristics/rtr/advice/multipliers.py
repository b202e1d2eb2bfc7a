"""What loosening each limit would gain, from the Lagrange multipliers of a step at the answer."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Floats
from problems.surrogates.blas import single_threaded

_LEAST = 1e-3  # in scaled units: a limit with less does not bind


def multipliers_at(run: DesignRun, training: TrainingSet, design: Floats) -> dict[str, float]:
    """Catalogue items stay as they are, since a small change of a limit does not change them."""
    space = run.record.space
    is_movable = ~space.is_from_catalogue
    if not is_movable.any() or run.record.specification.objective is None:
        return {}
    with single_threaded(), np.errstate(all="ignore"):
        descent = Descent(run, training, training.cube.position(design), constants.COARSE)
        descent.hold(~is_movable)
        multipliers = descent.propose()[0].multipliers
        gains, criteria = descent.scaled.gains_from_loosening(multipliers), descent.scaled.criteria
    found: dict[str, float] = {}
    for k in np.flatnonzero(
        criteria.is_limit & ~descent.scaled.is_boundary & (multipliers > _LEAST)
    ).tolist():
        found[criteria.output[k]] = found.get(criteria.output[k], 0) + float(gains[k])
    return found
