"""Noticing a cliff, by a gap among values that the slopes around a design cannot explain."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.gate import LARGEST, USED, Gate
from problems.compilation import Floats

# Over a lower cliff little is lost, and keeping clear of it would cost as much.
_TIMES_THE_SPREAD = 2


class Cliff(NamedTuple):
    safe_design: Floats
    safe_value: float
    jump: float


def cliff_among(design: Floats, values: Floats) -> Cliff | None:
    """`values` are those of `design` and of its probes. One high value alone may be a fluke."""
    ordered = np.sort(values.clip(-LARGEST / 4, LARGEST / 4))
    gaps = np.diff(ordered[:-1])
    if len(gaps) < 8:
        return None
    last_safe = int(gaps.argmax())
    spread = ordered[last_safe] - ordered[0]
    is_clear = last_safe >= 4 and gaps[last_safe] > _TIMES_THE_SPREAD * spread
    if not is_clear or values[0] > ordered[last_safe]:
        return None
    return Cliff(design, float(ordered[last_safe // 2]), float(gaps[last_safe]))


def cliff_below(gate: Gate, values: Floats) -> Cliff | None:
    """One evaluation far below all `values` shows that the search stands on top of a cliff."""
    row = int(gate.values[: gate.tally[USED]].argmin())
    lowest, usual = float(gate.values[row]), np.quantile(values.clip(max=LARGEST / 4), [0.2, 1])
    floor, ceiling = float(min(usual[0], values[0])), float(usual[1])
    if lowest == math.inf or floor - lowest <= _TIMES_THE_SPREAD * (ceiling - floor):
        return None
    design = gate.points[row].clip(gate.region.lower, gate.region.upper)
    return Cliff(design, lowest, floor - lowest)
