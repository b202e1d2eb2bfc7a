"""What an estimate of the yield says of each limit, and a few units that stand for its failures."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from heuristics.rtr import constants
from problems.arrays import Floats
from problems.statement.space import Space
from problems.verification.yields.sample import Sample
from problems.verification.yields.units import offsets_of

_LEAST_IN_BAND = 12  # sampled units
_PAST_A_STOP, _SIDE = 0.7, 0.25  # in the reliability index


class LimitState(NamedTuple):
    criterion: int
    reliability_index: float
    spread: float  # the change of its excess that moves that index by 1
    overlap: float  # its share of the units that break it, since they may break other limits too
    mean: Floats  # of the normals of the units that just break it
    deviations: Floats  # likewise, with the signs of one such unit
    corner: Floats

    def units(self, space: Space, count: int) -> Floats:
        """Two offsets with that mean and those deviations, or one where only that is affordable."""
        if count == 1:  # a wide spread shows a limit that curves around the design
            signs = (abs(self.deviations) > constants.CURVED)[None] * 1.0
        else:
            signs = np.array([[1.0], [-1.0]])
        return offsets_of(space, self.mean + signs * self.deviations, self.corner)


def limit_state(units: Sample, k: int) -> LimitState:
    """Of an objective, it describes all units."""
    excess, spread, is_limit = units.excess[:, k], units.spreads[k], units.surface.is_limit
    is_bad = excess > 0
    share, overlap, index = units.share(is_bad), 1.0, np.inf
    if not is_limit[k]:
        weights = np.pad(units.plain_weights, (0, len(excess) - units.plain))
    elif 0 < share < 1:
        index = -float(ndtri(share))
        spread = _slope(excess, units.weights, index) or spread
        width = max(constants.BAND * spread, np.sort(abs(excess))[_LEAST_IN_BAND]) + 1e-300
        weights = units.weights * np.exp(-((excess / width) ** 2).clip(max=600) / 2)
        breaches = (units.excess[is_bad][:, is_limit] > 0).sum(axis=1)
        overlap = float(np.average(1 / breaches, weights=units.weights[is_bad]))
        if units.surface.regression.stops:  # these stay on the steep piece until the limit is met
            depth = spread * (
                max(units.surface.frame.space.reliability_index - index, 0) + _PAST_A_STOP
            )
            gaps = abs(excess - depth)
            weights = units.weights * (gaps <= np.sort(gaps)[4 * _LEAST_IN_BAND])
    else:  # too far from its limit for the sample to reach it
        index = float(-units.mean(excess) / spread)
        index = max(index, constants.FAR_INDEX) if share == 0 and index > 2 else index
        weights = 1.0 * (abs(excess) <= np.quantile(abs(excess), 0.02))
    mean = np.average(units.normals, axis=0, weights=weights)
    deviations = np.sqrt(np.average((units.normals - mean) ** 2, axis=0, weights=weights))
    signs = np.where(units.normals[weights.argmax()] < mean, -1, 1)
    corner = units.corners[np.bincount(units.worst_corners[:, k], weights).argmax()]
    if k >= len(is_limit) - len(
        units.surface.boundaries
    ):  # a boundary may curve all around that mean
        near = units.normals[abs(excess).argsort()[: len(excess) // 32]]
        mean = near[np.linalg.norm(near - mean, axis=1).argmin()]
    return LimitState(k, index, spread, overlap, mean, signs * deviations, corner)


def _slope(excess: Floats, weights: Floats, index: float) -> float:
    """Of the quantiles of the excess, against those of a standard normal, around that index."""
    order = (-excess).argsort()
    indices = -ndtri((weights[order].cumsum() - weights[order] / 2).clip(1e-300, 1 - 1e-12))
    ends = np.clip([index - _SIDE, index + _SIDE], indices[-1], indices[0])
    low, high = np.interp(ends, indices[::-1], excess[order][::-1])
    return float((high - low) / max(ends[1] - ends[0], 1e-9))
