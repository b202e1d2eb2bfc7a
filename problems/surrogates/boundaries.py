"""The surface in the widest gap between good and bad points, as a support vector machine finds it.

The gap lies between the nearest points of the two convex hulls (Bennett and Bredensteiner, Duality
and geometry in SVM classifiers). A curved surface is a plane in the sites and their squares.
"""

from typing import NamedTuple

import numpy as np
import scipy

from problems.arrays import Bools, Floats

_FIRM = 1e3  # the weight that makes a mixture's shares add up to 1


class Boundary(NamedTuple):
    """Along the unit vector `normal`, good points end at `safe`, and bad begin at `unsafe`."""

    normal: Floats
    safe: float
    unsafe: float
    is_curved: bool

    @property
    def gap(self) -> float:
        return self.unsafe - self.safe

    def distances(self, sites: Floats, place: float = 0.5) -> Floats:
        """Towards the bad side, from this share of the way across the gap."""
        level = self.safe + place * self.gap
        return np.asarray(_features(sites, self.is_curved) @ self.normal - level)


def boundary_between(sites: Floats, is_bad: Bools) -> Boundary | None:
    """A plane if one parts the two kinds, and otherwise a curved surface."""
    return widest_gap(sites, is_bad) or widest_gap(sites, is_bad, is_curved=True)


def widest_gap(sites: Floats, is_bad: Bools, is_curved: bool = False) -> Boundary | None:
    """None if the hulls overlap, or if all sites are of one kind."""
    if is_bad.all() or not is_bad.any():
        return None
    features = _features(sites, is_curved)
    near = features - features[0]
    signed = near * np.where(is_bad, 1, -1)[:, None] / max(abs(near).max(), 1e-300)
    system = np.vstack([signed.T, _FIRM * is_bad, _FIRM * ~is_bad])
    wanted = np.append(np.zeros(near.shape[1]), [_FIRM] * 2)
    normal = scipy.optimize.nnls(system, wanted, maxiter=50 * len(sites))[0] @ signed
    normal /= max(float(np.linalg.norm(normal)), 1e-300)
    values = features @ normal
    boundary = Boundary(normal, values[~is_bad].max(), values[is_bad].min(), is_curved)
    return boundary if boundary.gap > 0 else None


def _features(sites: Floats, is_curved: bool) -> Floats:
    return np.hstack([sites, sites**2 / 4]) if is_curved else sites
