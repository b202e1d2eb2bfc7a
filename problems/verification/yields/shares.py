"""A share of the units, with its 95% interval."""

from typing import NamedTuple

import scipy

DEVIATIONS = 2.0  # for 95%


class Share(NamedTuple):
    estimate: float
    low: float
    high: float

    @classmethod
    def counted(cls, events: int, trials: int) -> "Share":
        """Clopper and Pearson's interval."""
        others = trials - events
        low = float(scipy.special.betaincinv(events, others + 1, 0.025)) if events else 0.0
        high = float(scipy.special.betaincinv(events + 1, others, 0.975)) if others else 1.0
        return cls(events / max(trials, 1), low, high)

    @property
    def complement(self) -> "Share":
        return Share(1 - self.estimate, 1 - self.high, 1 - self.low)
