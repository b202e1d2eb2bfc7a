"""A plane between good and bad points, where the bad ones give no gradient that leads back.

They have failed, or break a limit on an output that is flat there. Each trial near the plane
narrows the gap between the two kinds, so this is bisection in many variables.
"""

import numpy as np

from heuristics.rtr import constants
from problems.arrays import Bools, Floats
from problems.surrogates.boundaries import widest_gap


def is_flat(excess: Floats, designs: Floats) -> bool:
    """Whether many of the points that break a limit give the very same value.

    They must differ in every variable, or the output may only depend on those that they share.
    """
    is_top = (excess == excess.max()) & (excess > 0)
    if is_top.sum() < max(constants.FLAT_SHARE * (excess > 0).sum(), constants.FLAT_DESIGNS):
        return False
    if ((np.ptp(designs[is_top], axis=0) == 0) & (np.ptp(designs, axis=0) > 0)).any():
        return False
    return len(np.unique(designs[is_top], axis=0)) >= constants.FLAT_DESIGNS


def distances_beyond(sites: Floats, is_bad: Bools) -> Floats | None:
    """From the plane in the widest gap, among as many of the first sites as a plane can part."""
    if is_bad.all() or not is_bad.any():
        return None
    count, fewest = len(sites), 1 + max(is_bad.argmax(), is_bad.argmin())
    while True:
        if gap := widest_gap(sites[:count], is_bad[:count]):
            return gap.distances(sites, constants.BOUNDARY_PLACE)
        if count <= fewest:
            return None
        count = max(count * 2 // 3, int(fewest))
