"""A plane between the sites at which the model works and those at which it fails."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from problems.design.space import Bools
from problems.native.compilation import Floats

_NEAR_THE_SAFE = 0.35  # where in the gap the boundary stands: a failure teaches less than a value
_FIRM = 1e3  # the weight that makes a mixture's shares add up to 1


class FailureBoundary(NamedTuple):
    """Sites with `normal @ site` above `level` are expected to fail."""

    normal: Floats
    level: float


def boundary_between(sites: Floats, is_bad: Bools) -> FailureBoundary | None:
    """The widest gap between the two kinds, among as many of the nearest as a plane can part.

    The nearest come first.
    """
    count, fewest = len(sites), 1 + max(is_bad.argmax(), is_bad.argmin())
    while True:
        near, bad = sites[:count] - sites[0], is_bad[:count]
        size = abs(near).max()
        # The nearest points of the two convex hulls.
        signed = near * np.where(bad, 1, -1)[:, None] / size
        system = np.vstack([signed.T, _FIRM * bad, _FIRM * ~bad])
        shares = nnls(system, np.append(np.zeros(near.shape[1]), [_FIRM] * 2), maxiter=50 * count)[
            0
        ]
        normal = shares @ signed
        if (length := np.linalg.norm(normal)) > 0:
            values = sites[:count] @ normal / length
            safe, unsafe = values[~bad].max(), values[bad].min()
            if safe < unsafe:
                return FailureBoundary(normal / length, safe + _NEAR_THE_SAFE * (unsafe - safe))
        if count <= fewest:
            return None
        count = max(count * 2 // 3, int(fewest))
