"""Peaks along the range of a condition, such as a resonance, that a sweep has only brushed."""

import numpy as np

from problems.native.compilation import Floats

_RESOLVED = 0.25  # spreads: the most by which a peak that has been seen well falls to a neighbour
_ROUNDING = 1e-9


def beside_sharp_peaks(steps: Floats, table: Floats, spreads: Floats) -> Floats:
    """The places halfway to the neighbours of each such peak, the highest first.

    `table` has a row for each of the rising `steps`, and a column for each of the `spreads`.
    """
    tops, before, after = table[1:-1], table[:-2], table[2:]
    is_peak = (tops > before) & (tops >= after)
    is_sharp = tops - np.minimum(before, after) > _RESOLVED * spreads + _ROUNDING
    heights = np.where(is_peak & is_sharp, tops, -np.inf).max(axis=1)
    rows = np.argsort(-heights, kind="stable")[: np.count_nonzero(heights > -np.inf)]
    halfway = (steps[:-1] + steps[1:]) / 2
    return np.column_stack([halfway[rows], halfway[rows + 1]]).ravel()
