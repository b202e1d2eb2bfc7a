"""The plane in the widest gap between two kinds of points, as a support vector machine finds it."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import scipy

_Floats = npt.NDArray[np.float64]
_FIRM = 1e3  # the weight that makes a mixture's shares add up to 1


class Gap(NamedTuple):
    """Along the unit vector `normal`, good points end at `safe`, and bad begin at `unsafe`."""

    normal: _Floats
    safe: float
    unsafe: float


def widest_gap(sites: _Floats, is_bad: npt.NDArray[np.bool_]) -> Gap | None:
    """It lies between the nearest points of the two convex hulls, unless those overlap."""
    near = sites - sites[0]
    signed = near * np.where(is_bad, 1, -1)[:, None] / max(abs(near).max(), 1e-300)
    system = np.vstack([signed.T, _FIRM * is_bad, _FIRM * ~is_bad])
    wanted = np.append(np.zeros(near.shape[1]), [_FIRM] * 2)
    normal = scipy.optimize.nnls(system, wanted, maxiter=50 * len(sites))[0] @ signed
    normal /= max(float(np.linalg.norm(normal)), 1e-300)
    values = sites @ normal
    gap = Gap(normal, values[~is_bad].max(), values[is_bad].min())
    return gap if gap.safe < gap.unsafe else None
