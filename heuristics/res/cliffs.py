"""Noticing a cliff, by a gap among values that no slope explains, and deciding to back away."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import LARGEST, USED, Gate
from heuristics.res.probing import Allowance
from heuristics.res.retreat import CAUGHT, LENGTH, Retreat, back_away, new_retreat, probe_length
from problems.arrays import Floats

# Over a lower cliff little is lost, and keeping clear of it would cost as much.
_TIMES_THE_SPREAD = 2
_TIMES_THE_SPREAD_TO_SIDESTEP = 10  # no evaluations are left to check that move
_PAIRS = 4  # in a round of a retreat
_TEST = 0.02  # of the budget
_TRIAL = 0.12  # of what is left: one stretch of a retreat that may still be given up
_MEMORY = 1000  # evaluations that a sidestep looks at
_SIDESTEP = 1.15  # radii
_BOUND = LARGEST / 4  # failures count as this, so that differences stay finite


class _Cliff(NamedTuple):
    safe_design: Floats
    safe_value: float
    jump: float
    first_length: float  # of the probes, as a share of their full length


def clear_of_cliffs(allowance: Allowance, designs: Sequence[Floats]) -> Floats | None:
    """The answer, if the first of `designs` is at a cliff, and backing away from it pays.

    If the test finds a better place with no cliff near it, the first design is moved there.
    """
    gate, region = allowance.gate, allowance.region
    count = _test_size(allowance)
    if not can_test(allowance, allowance.left):
        return None
    length = probe_length(region)
    values = allowance.probe(designs[0], count, length).clip(-_BOUND, _BOUND)
    if len(values) < count:
        return None
    cliff = _cliff_among(gate, values) or _cliff_below(gate, values)
    if cliff is None:
        return None
    design, level, jump, share = cliff
    pairs = allowance.in_batches(2 * _PAIRS) // 2
    retreat = new_retreat(region, design, level, jump, share * length, pairs, allowance.left)
    step = 1 / math.sqrt(region.perturbed)
    if not _finds_room(allowance, retreat, step, keep=count):
        return None
    rival = next((x for x in designs if allowance.radii_between(x, design) > 2 * length), None)
    if rival is not None:
        ours, theirs = (_nearly_worst(allowance, x, count // 2) for x in (retreat.design, rival))
        if ours > theirs:
            return None
    if retreat.state[CAUGHT] < 2:
        designs[0][:] = retreat.design
        return None
    back_away(retreat, gate, allowance.rng, allowance.left // (2 * pairs), 0.3 * step, 0.05 * step)
    return retreat.average.clip(region.lower, region.upper)


def can_test(allowance: Allowance, evaluations: int) -> bool:
    """Whether so many are enough for a test and some retreat."""
    return allowance.region.perturbed > 0 and evaluations >= 3 * _test_size(allowance)


def _test_size(allowance: Allowance) -> int:
    return allowance.in_batches(max(16, int(_TEST * allowance.budget)))


def sidestepped(allowance: Allowance, design: Floats) -> Floats:
    """`design`, moved until no evaluation that is known to be over a cliff is its neighbour."""
    gate, region = allowance.gate, allowance.region
    latest = slice(max(0, gate.tally[USED] - _MEMORY), gate.tally[USED])
    offsets = (gate.points[latest] - design) / allowance.units
    order = math.inf if region.is_box else 2
    distances = np.linalg.norm(offsets, order, axis=1)
    values = gate.values[latest].clip(-_BOUND, _BOUND)
    ordered = np.sort(values[distances <= 1])
    last_safe = _last_before_gap(ordered, _TIMES_THE_SPREAD_TO_SIDESTEP)
    if not region.perturbed or last_safe is None:
        return design
    # Earlier designs lie near the middle and probes near the surface, which makes a gap too.
    outer = values[(distances > 0.7) & (distances < 1.3)]
    if np.count_nonzero(outer <= ordered[last_safe]) <= len(outer) / 4:
        return design
    over = offsets[(distances <= 3) & (values > ordered[last_safe : last_safe + 2].mean())]
    shift = np.zeros_like(design)
    for _ in range(30 if len(over) else 0):  # a gap in the last digit has no middle
        distances = np.linalg.norm(over - shift, order, axis=1)
        nearest, distance = over[distances.argmin()] - shift, max(distances.min(), 1e-9)
        if distance > 1:
            return np.asarray((design + shift * allowance.units).clip(region.lower, region.upper))
        shift -= nearest * (_SIDESTEP / distance - 1)
    return design


def _last_before_gap(ordered: Floats, times: float = _TIMES_THE_SPREAD) -> int | None:
    """The place of the last value below a cliff, if at least five are."""
    gaps = np.diff(ordered)
    last = int(gaps.argmax()) if len(gaps) else 0
    is_cliff = last >= 4 and gaps[last] / times > ordered[last] - ordered[0]
    return last if is_cliff else None


def _cliff_among(gate: Gate, values: Floats) -> _Cliff | None:
    """`values` are the latest: a design's and its probes'. One high value alone may be a fluke."""
    ordered = np.sort(values)
    if (last_safe := _last_before_gap(ordered[:-1])) is None:
        return None
    row = gate.tally[USED] - len(values) + (values <= ordered[last_safe]).argmax()
    level, jump = float(ordered[last_safe // 2]), float(ordered[last_safe + 1] - ordered[last_safe])
    return _Cliff(_design_at(gate, row), level, jump, 1)


def _cliff_below(gate: Gate, values: Floats) -> _Cliff | None:
    """An earlier evaluation far below `values` shows that their design is on top of a cliff."""
    seen, ordered = gate.values[: gate.tally[USED]].clip(-_BOUND, _BOUND), np.sort(values)
    floor = min(ordered[len(ordered) // 5], values[0])
    drop = floor - seen.min()
    if drop / _TIMES_THE_SPREAD <= ordered[-1] - floor:
        return None
    below = np.flatnonzero(seen <= floor - 0.75 * drop)
    row = below[seen[below].argmax()]  # the very lowest tends to lie at the brink
    return _Cliff(_design_at(gate, row), float(seen[row]), float(floor - seen[row]), 1 / 8)


def _design_at(gate: Gate, row: int) -> Floats:
    return np.asarray(gate.points[row].clip(gate.region.lower, gate.region.upper))


def _finds_room(allowance: Allowance, retreat: Retreat, step: float, keep: int) -> bool:
    """Back away for as long as the probes grow. Then: would a whole neighbourhood fit?"""
    cost = 2 * len(retreat.offsets)
    rounds = max(3, int(_TRIAL * allowance.left) // cost)
    back_away(retreat, allowance.gate, allowance.rng, rounds // 2, step, step)  # settles the length
    while allowance.left >= rounds * cost + keep:
        earlier = retreat.state[LENGTH]
        back_away(retreat, allowance.gate, allowance.rng, rounds, step, step)
        if not 1.2 * earlier < retreat.state[LENGTH] < retreat.full_length:
            break
    return bool(retreat.state[LENGTH] >= 1)


def _nearly_worst(allowance: Allowance, design: Floats, count: int) -> float:
    """Without the top fifth, since a retreat that has only begun may still touch its cliff."""
    values = np.sort(allowance.probe(design, count))
    return float(values[-1 - len(values) // 5]) if len(values) else math.inf
