"""The search for the worst neighbour of a plain problem's answer, as one kernel behind the gate.

It has the course of `problems.verification.examination` for one output: probes along the axes, the
point that they name, climbs from the highest starts, and at last random steps. Each evaluation of
that search costs more than a whole cheap objective does, and these cost next to nothing.

Offsets are in radii, so the neighbourhood is the unit ball or the cube [-1, 1]ⁿ. A step of a climb
takes one probe for each variable. In a cube, it moves that variable to its other end. In a ball, it
measures the gradient along the surface, and the steps are conjugate (Polak and Ribière).
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import USED, Gate, copy, evaluate, remaining
from problems.arrays import Floats, Ints
from problems.native.arithmetic import ordered_dot
from problems.native.compilation import compiled, portable
from problems.statement.shapes import clip, place

_DIFFERENCE = 1e-3  # of a probe in a ball
_TRIALS = 5  # along the direction of a step
_STEEPEST = 20.0  # the tangent of the largest angle that a gradient may name, in a ball
_LINEAR = 0.01  # of a step's gain: if the gradient foretold it so well, it has named the top
_RESOLUTION = 0.002  # of the rise from the nominal: a climb that gains less has ended
_SAME_HILL = 0.8  # the cosine between a start and a known top
_FOR_RANDOM_STARTS, _FOR_RANDOM_STEPS = 0.2, 0.15  # shares of what is left
_MOST_RANDOM_COORDINATES = 1000  # of all random starts, which say little in many dimensions
_STEPS_IN_A_BATCH = 8
_CANDIDATES = 2  # for each evaluation; few variables have few corners, which recur
_OVER = -1


class Ascent(NamedTuple):
    """The work space. A candidate is an offset, and one that was seen before is not evaluated."""

    centre: Floats
    nominal: float
    axes: Ints  # the variables that have a tolerance
    hints: Floats  # (hint, variable): offsets towards what has been bad, the worst neighbour first
    tally: Ints  # one number: the candidates so far
    offsets: Floats  # (candidate, variable)
    rows: Ints  # by candidate, its row in the gate
    is_tried: Ints  # by candidate, whether it is of no more use as a start
    table: Ints  # a hash table of the gate's rows, with -1 where it is free
    weights: Floats  # by variable, for a point's hash
    gains: Floats  # by variable, of the probes of this step
    earlier_gains: Floats
    direction: Floats


def new_ascent(gate: Gate, centre: Floats, nominal: float, hints: Floats) -> Ascent:
    """For all evaluations that the gate still allows."""
    size, most, radius = len(centre), _CANDIDATES * remaining(gate), gate.region.radius
    axes, weights = radius.nonzero()[0], np.zeros(size)
    weights[axes] = np.sqrt(axes + math.pi) * 1e6 / radius[axes]
    tally, rows, is_tried = (
        np.zeros(1, np.int64),
        np.zeros(most, np.int64),
        np.zeros(most, np.int64),
    )
    candidates = tally, np.zeros((most, size)), rows, is_tried, np.full(most + 1, -1, np.int64)
    return Ascent(centre, nominal, axes, hints, *candidates, weights, *np.zeros((3, size)))


def least_evaluations(size: int) -> int:
    """With fewer, it does not get to the point that the probes of so many tolerances name."""
    return size + 1 if size else 0


@portable
def ascend(gate: Gate, rng: np.random.Generator, work: Ascent) -> None:
    """Spend what the gate allows, or end at the first failed evaluation."""
    size = len(work.axes)
    sides = 2 if _room(gate, work) >= 2 * size + 2 else 1
    if _room(gate, work) <= size or _probe_axes(gate, work, sides) == _OVER:
        return
    best = _try_starts(gate, rng, work, sides)
    # In a cube, a climb goes from corner to corner.
    first_start, starts = sides * size if gate.region.is_box else 0, int(work.tally[0])
    kept = int(_FOR_RANDOM_STEPS * _room(gate, work)) if _room(gate, work) > 10 * size else 0
    while best != _OVER and _room(gate, work) > size + _TRIALS + kept:
        start = _next_start(gate, work, first_start, starts, best)
        if start == _OVER:
            break
        # If all of the surface is below the nominal value, only the random steps can find the top.
        top = _climb(gate, work, start, kept if _value(gate, work, best) < work.nominal else 0)
        if top == _OVER or _value(gate, work, top) > _value(gate, work, best):
            best = top
    if best != _OVER and _room(gate, work) > 0:
        top = _try_inside(gate, work, best)
        if top == _OVER or _value(gate, work, top) > _value(gate, work, best):
            best = top
    length = 0.5
    while best != _OVER and _room(gate, work) > 0:
        top = _step_at_random(gate, rng, work, best, length)
        if top == _OVER or _value(gate, work, top) > _value(gate, work, best):
            best = top
        else:
            length = length / 3 if length > 0.02 else 0.5


@compiled
def _room(gate: Gate, work: Ascent) -> int:
    """How many further candidates can be tried."""
    return min(remaining(gate), len(work.rows) - int(work.tally[0]))


@compiled
def _value(gate: Gate, work: Ascent, k: int) -> float:
    return float(gate.values[work.rows[k]])


@compiled
def _pay(gate: Gate, work: Ascent, count: int) -> int:
    """Evaluate the next candidates. Returns the highest, or _OVER after a failure or a stop."""
    best = begin = int(work.tally[0])
    new = 0
    for k in range(begin, begin + count):
        row = gate.tally[USED] + new
        place(gate.region, work.centre, work.offsets[k], gate.points[row])
        work.rows[k] = _first_row_like(gate, work, row)
        if work.rows[k] == row:
            new += 1
        else:
            work.is_tried[k] = 1
    work.tally[0] += count
    if evaluate(gate, new) < new:
        return _OVER
    for k in range(begin, begin + count):
        if _value(gate, work, k) > _value(gate, work, best):
            best = k
    return _OVER if _value(gate, work, best) == math.inf else best


@compiled
def _first_row_like(gate: Gate, work: Ascent, row: int) -> int:
    """With the same point. It is `row` itself, which is then entered, if that is new."""
    point, key = gate.points[row], abs(ordered_dot(gate.points[row], work.weights))
    slot = int(key % len(work.table)) if key < math.inf else 0
    while work.table[slot] >= 0:
        other, i = gate.points[work.table[slot]], 0
        while i < len(point) and point[i] == other[i]:
            i += 1
        if i == len(point):
            return int(work.table[slot])
        slot = (slot + 1) % len(work.table)
    work.table[slot] = row
    return row


@compiled
def _to_surface(gate: Gate, work: Ascent, offset: Floats) -> None:
    """In a cube, a variable without a direction goes to its upper end."""
    length = math.sqrt(ordered_dot(offset, offset))
    for i in work.axes:
        if gate.region.is_box:
            offset[i] = -1.0 if offset[i] < 0 else 1.0
        elif 0 < length < math.inf:
            offset[i] /= length
        else:
            offset[i] = 1.0 if i == work.axes[0] else 0.0


@compiled
def _probe_axes(gate: Gate, work: Ascent, sides: int) -> int:
    size = len(work.axes)
    for k in range(sides * size):
        work.offsets[k, work.axes[k % size]] = 1.0 if k < size else -1.0
    return _pay(gate, work, sides * size)


@compiled
def _try_starts(gate: Gate, rng: np.random.Generator, work: Ascent, sides: int) -> int:
    """Uphill, downhill, each higher side, the hints, and at random. Returns the highest so far.

    A good design is pressed against whatever is downhill, such as a cliff or a failing region.
    """
    size, begin = len(work.axes), int(work.tally[0])
    named = 3 + len(work.hints)
    count = min(
        named + min(int(_FOR_RANDOM_STARTS * _room(gate, work)), _MOST_RANDOM_COORDINATES // size),
        _room(gate, work),
    )
    for k in range(count):
        offset = work.offsets[begin + k]
        for j in range(size):
            i = work.axes[j]
            up = _value(gate, work, j) / 2 - work.nominal / 2
            down = _value(gate, work, size + j) / 2 - work.nominal / 2 if sides == 2 else -up
            if k < 2:
                offset[i] = up - down if k == 0 else down - up
            elif k == 2:  # at a kink, the slope is 0 and both sides gain
                offset[i] = up if up >= down else -down
            elif k < named:
                offset[i] = work.hints[k - 3, i]
            else:
                offset[i] = rng.standard_normal()
        _to_surface(gate, work, offset)
    best = _pay(gate, work, count)
    for k in range(begin if best != _OVER else 0):
        if _value(gate, work, k) > _value(gate, work, best):
            best = k
    return best


@compiled
def _next_start(gate: Gate, work: Ascent, begin: int, end: int, best: int) -> int:
    """The highest that has not been tried, unless it lies below the highest top."""
    start, top = _OVER, work.offsets[best]
    has_climbed = int(work.tally[0]) > end
    near = _SAME_HILL * ordered_dot(top, top) if has_climbed else math.inf
    for k in range(begin, end):
        is_higher = start == _OVER or _value(gate, work, k) > _value(gate, work, start)
        if is_higher and not work.is_tried[k] and ordered_dot(work.offsets[k], top) < near:
            start = k
    if start != _OVER:
        work.is_tried[start] = 1
    return start


@compiled
def _climb(gate: Gate, work: Ascent, here: int, kept: int) -> int:
    """Returns its top, or _OVER. It leaves `kept` evaluations."""
    size, is_first = len(work.axes), True
    while _room(gate, work) > size + _TRIALS + kept:
        height, begin = _value(gate, work, here), int(work.tally[0])
        probe = _probe_around(gate, work, here)
        if probe == _OVER:
            return _OVER
        for j in range(size):
            work.gains[work.axes[j]] = _value(gate, work, begin + j) - height
        if not gate.region.is_box:
            outwards = height - _value(gate, work, begin + size)
            expected = _turn(gate, work, here, outwards, is_first)
        elif _value(gate, work, probe) > height:
            expected = _flip(gate, work, here, _value(gate, work, probe) - height)
        else:
            return here
        trial = _pay(gate, work, _TRIALS)
        if trial == _OVER:
            return _OVER
        top = trial if _value(gate, work, trial) > _value(gate, work, probe) else probe
        gain = _value(gate, work, top) - height
        if (
            gain <= _RESOLUTION * abs(height - work.nominal)
            or abs(gain - expected) < _LINEAR * gain
        ):
            return top if gain > 0 else here
        here, is_first = top, False
    return here


@compiled
def _probe_around(gate: Gate, work: Ascent, here: int) -> int:
    """One probe for each variable, and in a ball a last one towards the centre."""
    size, begin = len(work.axes), int(work.tally[0])
    for j in range(size):
        offset, i = work.offsets[begin + j], work.axes[j]
        copy(work.offsets[here], offset)
        if gate.region.is_box:
            offset[i] = -offset[i]
        else:
            offset[i] += _DIFFERENCE
            _to_surface(gate, work, offset)
    for i in work.axes:
        work.offsets[begin + size, i] = (1 - _DIFFERENCE) * work.offsets[here, i]
    return _pay(gate, work, size if gate.region.is_box else size + 1)


@compiled
def _flip(gate: Gate, work: Ascent, here: int, most: float) -> float:
    """Each trial makes fewer of the moves that gained. Returns what all gain if they add up."""
    begin, expected = int(work.tally[0]), 0.0
    for k in range(_TRIALS):
        offset = work.offsets[begin + k]
        copy(work.offsets[here], offset)
        for i in work.axes:
            if work.gains[i] > most * k / _TRIALS:
                offset[i] = -offset[i]
    for i in work.axes:
        expected += max(work.gains[i], 0.0)
    return expected


@compiled
def _turn(gate: Gate, work: Ascent, here: int, outwards: float, is_first: bool) -> float:
    """Trials along d = g + β d, where β = max(0, g · (g − g′) / g′ · g′) and g′ is the last g.

    They turn by the angle at which a linear function has its top, by half of that, and by more.
    Returns what that function would gain.
    """
    gains, earlier, direction = work.gains, work.earlier_gains, work.direction
    now, before, beta = ordered_dot(gains, gains), ordered_dot(earlier, earlier), 0.0
    if not is_first and 0 < before < math.inf:
        beta = max(0.0, (now - ordered_dot(gains, earlier)) / before)
    for i in work.axes:
        direction[i] = gains[i] + beta * direction[i] if beta > 0 else gains[i]
    copy(gains, earlier)
    begin, stride = int(work.tally[0]), 0.5
    along = max(outwards, math.sqrt(now) / _STEEPEST)
    for k in range(_TRIALS):
        offset = work.offsets[begin + k]
        for i in work.axes:
            offset[i] = along * work.offsets[here, i] + stride * direction[i]
        _to_surface(gate, work, offset)
        stride *= 2
    return (math.sqrt(now + outwards * outwards) - outwards) / _DIFFERENCE


@compiled
def _try_inside(gate: Gate, work: Ascent, best: int) -> int:
    """Near the worst neighbour that the run had seen, which may be higher than all the surface."""
    offset = work.offsets[work.tally[0]]
    for i in work.axes:
        offset[i] = 0.9 * work.hints[0, i] + 0.05 * work.offsets[best, i]
    return _pay(gate, work, 1)


@compiled
def _step_at_random(
    gate: Gate, rng: np.random.Generator, work: Ascent, here: int, length: float
) -> int:
    """These find a top that lies inside, or on an edge. Every other one moves a single variable."""
    size, begin = len(work.axes), int(work.tally[0])
    count = min(max(_STEPS_IN_A_BATCH, gate.batch), _room(gate, work))
    for k in range(count):
        offset = work.offsets[begin + k]
        copy(work.offsets[here], offset)
        if k % 2:
            offset[work.axes[int(rng.random() * size)]] = 2 * rng.random() - 1
        else:
            scale = length if gate.region.is_box else length / math.sqrt(size)
            for i in work.axes:
                offset[i] = clip(offset[i] + scale * rng.standard_normal(), -1.0, 1.0)
        if not gate.region.is_box and ordered_dot(offset, offset) > 1:
            _to_surface(gate, work, offset)
    return _pay(gate, work, count)
