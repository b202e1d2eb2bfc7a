"""A plane between good and bad points, where the bad ones give no gradient that leads back.

They have failed, or break a limit on an output that is flat there. Each trial near the plane
narrows the gap between the two kinds, so this is bisection in many variables.
"""

import numpy as np
from scipy.optimize import nnls

from heuristics.rtr import constants
from problems.design.space import Bools
from problems.native.compilation import Floats

_FIRM = 1e3  # the weight that makes a mixture's shares add up to 1


def is_flat(excess: Floats, designs: Floats) -> bool:
    """Whether many of the points that break a limit give the very same value, at any design."""
    is_top = (excess == excess.max()) & (excess > 0)
    if is_top.sum() < max(constants.FLAT_SHARE * (excess > 0).sum(), constants.FLAT_DESIGNS):
        return False
    return len(np.unique(designs[is_top], axis=0)) >= constants.FLAT_DESIGNS


def distances_beyond(sites: Floats, is_bad: Bools) -> Floats | None:
    """From the plane in the widest gap, among as many of the first sites as a plane can part."""
    if is_bad.all() or not is_bad.any():
        return None
    count, fewest = len(sites), 1 + max(is_bad.argmax(), is_bad.argmin())
    while True:
        near, bad = sites[:count] - sites[0], is_bad[:count]
        # The nearest points of the two convex hulls.
        signed = near * np.where(bad, 1, -1)[:, None] / abs(near).max()
        system = np.vstack([signed.T, _FIRM * bad, _FIRM * ~bad])
        wanted = np.append(np.zeros(near.shape[1]), [_FIRM] * 2)
        normal = nnls(system, wanted, maxiter=50 * count)[0] @ signed
        if (length := np.linalg.norm(normal)) > 0:
            values = sites @ normal / length
            safe, unsafe = values[:count][~bad].max(), values[:count][bad].min()
            if safe < unsafe:
                return np.asarray(values - safe - constants.BOUNDARY_PLACE * (unsafe - safe))
        if count <= fewest:
            return None
        count = max(count * 2 // 3, int(fewest))
