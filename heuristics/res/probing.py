"""The evaluations that the stages of res may spend, and single batches of them between stages."""

import numpy as np

from heuristics.core.gate import BEST, USED, Gate, copy, evaluate, remaining
from heuristics.res.sampling import draw_on_surface, place_probe, units_of
from problems.arrays import Floats
from problems.native.compilation import portable
from problems.statement.shapes import reach

_LAST_CHECK = 0.005  # of the budget


class Allowance:
    """The budget, less what is held back to evaluate the answer."""

    def __init__(self, gate: Gate, rng: np.random.Generator) -> None:
        self.gate, self.rng, self.region = gate, rng, gate.region
        self.budget = remaining(gate)
        self._held_back = self.in_batches(max(4, int(_LAST_CHECK * self.budget)))
        units = units_of(gate.region)
        self.units = np.where(units > 0, units, 1)
        self._no_offsets = np.empty((0, len(gate.region.lower)))

    @property
    def left(self) -> int:
        return max(0, remaining(self.gate) - self._held_back)

    def in_batches(self, count: int) -> int:
        """Rounded up, so that no worker idles."""
        return count + -count % self.gate.batch

    def radii_between(self, one: Floats, other: Floats) -> float:
        return float(np.linalg.norm((one - other) / self.units)) / reach(self.region)

    def probe(self, design: Floats, count: int, length: float = 1.0) -> Floats:
        """The values of `design`, and then of random points `length` radii away from it."""
        first = self.gate.tally[USED]
        _probe(self.gate, self.rng, design, count, length, self._no_offsets)
        return self.gate.values[first : self.gate.tally[USED]]

    def conclude(self, design: Floats, suspects: Floats | None = None) -> None:
        """Make `design` the answer, and spend the rest around it: first at the suspect offsets."""
        gate, first, count = self.gate, self.gate.tally[USED], remaining(self.gate)
        _probe(
            gate, self.rng, design, count, 1.0, self._no_offsets if suspects is None else suspects
        )
        if count and gate.tally[USED] == first + count:
            gate.estimates[first] = gate.values[first : first + count].max()
            gate.tally[BEST] = first  # after a failure too: the result then says why it gave way


@portable
def _probe(
    gate: Gate,
    rng: np.random.Generator,
    design: Floats,
    count: int,
    length: float,
    offsets: Floats,
) -> None:
    for k in range(min(count, remaining(gate))):
        point = gate.points[gate.tally[USED] + k]
        if k == 0:
            copy(design, point)
        elif k <= len(offsets):
            place_probe(gate.region, design, length, offsets[k - 1], point, 0.0)
        else:
            draw_on_surface(gate.region, rng, point)
            place_probe(gate.region, design, length, point, point, 0.0)
    evaluate(gate, count)
