"""Variables that press against a bound. Their slope would drown that of the others in noise."""

from typing import NamedTuple

import numpy as np

from heuristics.res.sampling import add, shrink
from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot, square
from problems.native.compilation import compiled
from problems.statement.shapes import Region

_TRUSTED = 0.15
_LARGEST = 1e100  # of a difference that is fitted, so that squares cannot overflow


class Pressure(NamedTuple):
    slope: Floats  # per range, fitted to the differences within mirrored pairs
    trust: Floats  # one number: the share of recent differences that the fit foretold
    is_held: Floats  # 1 for a variable that is at a bound and would go on
    span: Floats


def new_pressure(dimension: int) -> Pressure:
    return Pressure(np.zeros(dimension), np.zeros(1), np.zeros(dimension), np.zeros(dimension))


@compiled
def relieve(
    pressure: Pressure, region: Region, mean: Floats, ranges: Floats, points: Floats, values: Floats
) -> None:
    """Take out of the `values` of mirrored `points` what the held variables account for."""
    slope, span, is_trusted = pressure.slope, pressure.span, pressure.trust[0] > _TRUSTED
    at_bounds = 0
    for i in range(len(mean)):
        at_lower, at_upper = mean[i] == region.lower[i], mean[i] == region.upper[i]
        at_bounds += at_lower | at_upper
        presses = (at_lower & (slope[i] > 0)) | (at_upper & (slope[i] < 0))
        pressure.is_held[i] = presses & is_trusted
    if at_bounds == 0:
        return
    differences = misses = 0.0
    for k in range(0, len(values), 2):
        difference, held = values[k] - values[k + 1], 0.0
        for i in range(len(mean)):
            span[i] = (points[k, i] - points[k + 1, i]) / ranges[i] if ranges[i] > 0 else 0.0
            held += pressure.is_held[i] * slope[i] * span[i]
        squares = ordered_dot(span, span)
        if abs(difference) < _LARGEST and squares > 1 / _LARGEST:
            miss = difference - ordered_dot(slope, span)
            add(slope, 0.7 * miss / squares, span)
            values[k] -= held / 2
            values[k + 1] += held / 2
            differences, misses = differences + square(difference), misses + square(miss)
    foretold = 1 - misses / differences if differences > 0 else -1.0
    pressure.trust[0] += 0.2 * (max(foretold, -1.0) - pressure.trust[0])
    if foretold <= -1:
        shrink(slope, 0.5)
