"""The axis of a box plot: its scale and its ticks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from studies.analysis.scores import Sample

# Beyond this ratio of its ends, a linear axis would squeeze the best boxes into a line.
_LOGARITHMIC_FROM = 30
_MOST_TICKS = 5
_MOST_TICK_LETTERS = 32
_FINEST_RELATIVE_SPAN = 1e-12
_FINEST_SPAN = 1e-300


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    logarithmic: bool

    @classmethod
    def covering(cls, low: float, high: float) -> "Axis":
        if low > 0 and high > _LOGARITHMIC_FROM * low:
            return cls(low, high, logarithmic=True)
        if high - low <= max(_FINEST_RELATIVE_SPAN * abs(high), _FINEST_SPAN):
            margin = abs(high) / 10 if abs(high) > _FINEST_SPAN else 1
            return cls(low - margin, high + margin, logarithmic=False)
        return cls(low, high, logarithmic=False)

    def fractions(self, values: ArrayLike) -> Sample:
        """Where the values lie, from 0 to 1. Those off the axis lie at its ends."""
        points = np.append(np.clip(values, self.low, self.high), [self.low, self.high])
        *places, low, high = np.log10(points) if self.logarithmic else points
        return np.asarray((np.array(places) - low) / (high - low))

    def ticks(self) -> dict[float, str]:
        """Round values with their labels, few enough not to collide."""
        values = self._logarithmic_ticks() if self.logarithmic else self._linear_ticks()
        labels = _distinct_labels(values)
        crowded = max(map(len, labels), default=0) * len(labels) > _MOST_TICK_LETTERS
        return dict(list(zip(values, labels, strict=True))[:: 2 if crowded else 1])

    def _linear_ticks(self) -> list[float]:
        least = (self.high - self.low) / _MOST_TICKS
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [count * step for count in counts]

    def _logarithmic_ticks(self) -> list[float]:
        first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
        if last - first >= 2:
            stride = math.ceil((last - first + 1) / _MOST_TICKS)
            return [10.0**power for power in range(first, last + 1, stride)]
        values = (factor * 10.0**power for power in range(first - 1, last + 1) for factor in (1, 3))
        return [value for value in values if self.low <= value <= self.high]


def _distinct_labels(values: list[float]) -> list[str]:
    """Fourteen digits hide the rounding errors of the steps, and still tell the ticks apart."""
    rounded = [float(f"{value:.14g}") for value in values]
    if all(value == 0 or 1e-3 <= abs(value) < 1e6 for value in rounded):
        return [f"{value:,.14g}" for value in rounded]
    return [
        np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "") if value else "0"
        for value in rounded
    ]
