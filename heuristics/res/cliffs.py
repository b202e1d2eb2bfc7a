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


def cliff_among(gate: Gate, values: Floats) -> Cliff | None:
    """`values` are the latest: a design's and its probes'. One high value may be a fluke."""
    values = values.clip(-LARGEST / 4, LARGEST / 4)
    ordered = np.sort(values)
    gaps = np.diff(ordered[:-1])
    last_safe = int(gaps.argmax())
    spread = ordered[last_safe] - ordered[0]
    if last_safe < 4 or gaps[last_safe] / _TIMES_THE_SPREAD <= spread:
        return None
    design = _design_at(gate, gate.tally[USED] - len(values) + (values <= ordered[last_safe]).argmax())
    return Cliff(design, float(ordered[last_safe // 2]), float(gaps[last_safe]))


def cliff_below(gate: Gate, values: Floats) -> Cliff | None:
    """One evaluation far below all `values` shows that the search stands on top of a cliff."""
    seen = gate.values[: gate.tally[USED]]
    lowest, usual = float(seen.min()), np.quantile(values.clip(max=LARGEST / 4), [0.2, 1])
    floor, ceiling = float(min(usual[0], values[0])), float(usual[1])
    if lowest == math.inf or floor - lowest <= _TIMES_THE_SPREAD * (ceiling - floor):
        return None
    # The very lowest tends to lie at the brink.
    below = np.flatnonzero(seen <= lowest + (floor - lowest) / 4)
    row = below[seen[below].argmax()]
    return Cliff(_design_at(gate, row), float(seen[row]), floor - float(seen[row]))


def _design_at(gate: Gate, row: int) -> Floats:
    return np.clip(gate.points[row], gate.region.lower, gate.region.upper)
