"""Outputs that are flat at a stop, and steep beyond it.

One smooth function cannot pass through both parts. So a value on the flat part is taken only as a
bound on the steep part's continuation, as in Tobin's censored regression. That continuation also
gives a gradient, and thus a worst corner, where the output itself has none.
"""

import numpy as np
from scipy.optimize import nnls

from heuristics.rtr import constants
from problems.native.compilation import Floats

_LEAST_POINTS = 3


def continued(excess: Floats, residual: Floats, terms: int, deviation: float) -> Floats | None:
    """The smoothest values that are at most those of the flat part, and equal the others.

    The nearest points come first. The squared length of `residual @ values` is their misfit, after
    a trend with so many `terms`. It is None unless they fit better than with `deviation`, and
    the flat part is flat beside its continuation.
    """
    is_flat, values = excess <= 0, excess.copy()
    if is_flat.sum() < _LEAST_POINTS:
        return None
    # Further away, the flat part itself may break the limit a little.
    is_far = np.arange(len(excess)) >= len(excess) / 3
    is_flat |= is_far & (excess < 2 * _spread(excess[is_flat]))
    if (~is_flat).sum() < terms + _LEAST_POINTS:
        return None
    try:
        drops, misfit = nnls(residual[:, is_flat], residual @ (excess - excess[0]))
    except RuntimeError:  # it ran out of iterations
        return None
    values[is_flat] -= drops
    freedom = len(excess) - np.count_nonzero(drops) - terms
    if constants.CENSORING_GAIN * misfit > deviation * freedom**0.5:
        return None
    is_steep = _spread(values[is_flat]) > constants.STEEPER * _spread(excess[is_flat])
    return values if is_steep else None


def _spread(values: Floats) -> float:
    return float(np.ptp(np.quantile(values, [0.25, 0.75])))
