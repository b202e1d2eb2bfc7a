"""Rising maps under which an output is easier to model, such as a logarithm for one that spans
decades. Each is asinh((value − pivot) / width), which is nearly straight if the width is large.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints

# Pivots of logarithms, beyond the lowest or highest value, in distances from there to the median.
_BELOW, _ABOVE = (0.05, 0.3, 1.5, 6.0), (0.3, 2.0)
_SAME = 1e-12  # of the spread: values that differ by less do so only by rounding
_SHARP, _STRAIGHT = 0.05, 100.0
_FOR_STRAIGHT = 0.05  # the logarithm of the factor by which a warp must lower the misfit


class Warp(NamedTuple):
    """One pivot and one width for each output."""

    pivot: Floats
    width: Floats

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - self.pivot) / self.width))

    def slope(self, values: Floats) -> Floats:
        return np.asarray(1 / np.hypot(values - self.pivot, self.width))

    def inverse(self, warped: Floats) -> Floats:
        return np.asarray(self.pivot + self.width * np.sinh(warped.clip(-300, 300)))

    def mean_log_slopes(self, values: Floats) -> Floats:
        """Of several maps, by map and output. A value that recurs counts once."""
        ordered = np.sort(values, axis=0)
        is_new = np.diff(ordered, axis=0, prepend=-np.inf) > _SAME * np.ptp(values, axis=0)
        return np.asarray((np.log(self.slope(ordered)) * is_new).sum(axis=1) / is_new.sum(axis=0))

    def chosen(self, choices: Ints) -> "Warp":
        """Of several maps, one for each output."""
        return Warp(*(field[choices, 0, np.arange(len(choices))] for field in self))


def warps_for(values: Floats, zeros: Floats) -> Warp:
    """The maps to choose from, by map, a dummy axis and output. The first is straight.

    `zeros` are the values at which the outputs are 0 in their own units.
    """
    ordered = np.sort(values, axis=0)
    ranks = (np.diff(ordered, axis=0, prepend=-np.inf) > 0).cumsum(axis=0)
    middle = ordered[(2 * ranks > ranks[-1]).argmax(axis=0), np.arange(values.shape[1])]
    low, high = ordered[0], ordered[-1]
    spread = np.where(high > low, high - low, np.maximum(abs(high), 1e-100))
    down, up = (np.maximum(gap, 1e-12 * spread) for gap in (middle - low, high - middle))
    to_zero = np.maximum(low - zeros, zeros - high)
    pairs = [
        (middle, _STRAIGHT * spread),
        (middle, np.minimum(down, up)),
        (zeros, np.where(to_zero > _SAME * spread, _SHARP * to_zero, spread)),
        *((low - far * down, _SHARP * far * down) for far in _BELOW),
        *((high + far * up, _SHARP * far * up) for far in _ABOVE),
    ]
    pivots, widths = np.array(pairs).transpose(1, 0, 2)[:, :, None]
    return Warp(pivots, widths)


def best_warps(values: Floats, zeros: Floats, residual: Floats) -> Warp:
    """For each output, the one under which `residual @ values` is shortest.

    As for Box and Cox, a warp's misfit counts relative to its mean slope.
    """
    warps = warps_for(values, zeros)
    warped = warps(values)
    misfits = ((residual @ (warped - warped[:, :1])) ** 2).sum(axis=1)
    scores = np.log(misfits + 1e-300) / 2 - warps.mean_log_slopes(values)
    scores[0] -= _FOR_STRAIGHT
    return warps.chosen(scores.argmin(axis=0))
