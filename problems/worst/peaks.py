"""Peaks along the range of a condition, such as a resonance, that a sweep has only brushed."""

import numpy as np

from problems.native.compilation import Floats

_RESOLVED = 0.25  # spreads: the most by which a peak that has been seen well falls to a neighbour
_OPEN = 0.1  # the same, for a peak that is near its limit when the budget ends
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


def has_open_peak(places: Floats, excess: Floats) -> bool:
    """Whether a limit is worst on a sharp peak, whose unseen top could well use up its margin.

    `excess` has a row for each of the `places` along a condition, and a column for each limit.
    """
    for values in excess.T[np.isfinite(excess).all(axis=0)]:
        top, place = values.max(), places[values.argmax()]
        sides = [values[places < place - _ROUNDING], values[places > place + _ROUNDING]]
        if all(map(len, sides)):
            gentle, steep = sorted(top - side.max() for side in sides)
            # A step has a level side, where a peak has none.
            if gentle > _ROUNDING * abs(top) and steep > max(_OPEN * np.ptp(values), -top / 2):
                return True
    return False
