"""How many descents from separate starts have reached the best end."""

import numpy as np

from heuristics.core.heuristic import Findings
from heuristics.rtr.descent.trust_region import Descent
from problems.arrays import Floats

_SAME_PLACE, _SAME_COST = 0.05, 0.01  # of the ranges, and of the objective


class Agreement:
    def __init__(self, findings: Findings) -> None:
        self._findings, self._positions, self._costs = findings, list[Floats](), list[float]()

    def note(self, descent: Descent) -> None:
        self._positions.append(descent.centre)
        self._costs.append(descent.scaled.standing.cost if descent.violation < 1 else np.inf)

    def conclude(self, position: Floats, cost: float) -> None:
        """With the answer. A descent ends before parts are chosen, so it may be lower still."""
        positions, costs = np.array(self._positions), np.array(self._costs)
        if len(costs):
            is_near = abs(positions - position).max(axis=1) < _SAME_PLACE
            is_as_good = costs <= cost + _SAME_COST * abs(cost)
            self._findings.descents = len(costs)
            self._findings.agreeing = max(1, int((is_near | is_as_good).sum()))
