"""How fast a descent has lately gained. The model's values waver, so medians are compared."""

from typing import NamedTuple

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.descent.trust_region import Descent

_LEAST_STEPS = 3  # in a window


class Pace(NamedTuple):
    """Of the objective, or of the violation while that is large."""

    level: float
    gain: float  # from the last window but one to the last
    total: float  # since the descent first nearly held
    is_of_violation: bool


class Progress:
    def __init__(self, window: int) -> None:
        """`window` is a number of evaluations."""
        self._window, self._notes = window, list[tuple[int, float, float, float]]()

    def note(self, count: int, descent: Descent) -> None:
        standing = descent.scaled.standing
        self._notes.append((count, standing.cost, standing.violation, descent.violation))

    @property
    def pace(self) -> Pace | None:
        """None while it is too early to tell."""
        counts, costs, violations, scaled = np.array(self._notes).T
        ages = (counts[-1] - counts) // self._window
        late, early = ages == 0, ages == 1
        if ages[0] < 2 or min(late.sum(), early.sum()) < _LEAST_STEPS:
            return None
        is_broken = [np.median(scaled[part]) > constants.NEARLY_HOLDS for part in (early, late)]
        if is_broken[0] != is_broken[1]:
            return None
        values = violations if is_broken[0] else costs
        level, first = (
            float(np.median(values[late])),
            values[(scaled <= constants.NEARLY_HOLDS).argmax()],
        )
        gain = float(np.median(values[early])) - level
        return Pace(level, gain, abs(first - level), bool(is_broken[0]))
