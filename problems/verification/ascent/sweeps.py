"""One sweep: vary each input alone from a point, and then make all the moves that gained at once.

A sweep is a generator. It yields offsets and is sent their heights, so that several sweeps can
share a batch. It returns the points from which its local search can go on.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from problems.arrays import Floats, Ints
from problems.verification.ascent.lines import Line
from problems.verification.ascent.samples import Samples
from problems.verification.corners import rises_to_corners, worst_corners

_Result = TypeVar("_Result")
Asking = Generator[Floats, Floats, _Result]  # it is sent a height for each offset and element

# As shares of a target's spread: a gain that is not pursued, and one that is notable.
RESOLUTION, NOTABLE = 0.002, 0.05
MOST_ELEMENTS = 8  # of a list, or levels of a listed condition, that a sweep follows
_NEW_PEAK = 0.25  # spreads above all peaks that have been resolved
_MOST_PARABOLAS = 6
_STEP = 0.15  # of a finite difference, as an offset
_FINE_STEP = 0.03  # in a ball, where the curvature over a step bends the direction
_STRIDES = (1.0, 3.0, 9.0)
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Iterate:
    """A point from which a local search can go on."""

    offset: Floats
    height: float = -math.inf
    # How far the height missed the sum of the single effects. An input whose effect is smaller
    # than that may have changed its sign, so it is tried again.
    misfit: float = math.inf
    losses: Floats | float = 0.0  # by input, what its other end is expected to lose
    needs_conditions: bool = False  # whether the conditions have their turn next
    trail: tuple[Floats, ...] = ()  # where its last two sweeps over the conditions ended


class _Move(NamedTuple):
    offset: Floats  # the best that was evaluated
    height: float
    way: Floats  # the sum of the single moves
    expected: float  # the height there, if their effects add up


class Sweeps:
    """Those of one target. `scan` is the number of points inside the range of a condition."""

    def __init__(self, samples: Samples, target: int, scan: int) -> None:
        self._samples, self._space, self._target, self.scan = samples, samples.space, target, scan
        self.planes: list[tuple[float, Floats]] = []  # a level and a gradient from each whole sweep
        self.has_fallen_short = False  # of a sum of effects, as a concave output does
        self._ceilings: dict[int, float] = {}  # of the peaks that are being resolved
        self._scans, self._resolved = 0, -math.inf

    @property
    def highest(self) -> float:
        return float(self._samples.targets.highest[self._target])

    @property
    def spread(self) -> float:
        return float(self._samples.targets.spreads[self._target])

    @property
    def resolution(self) -> float:
        return RESOLUTION * self.spread

    @property
    def ceiling(self) -> float:
        """How high an unresolved peak at the worst point could be."""
        return max(self._ceilings.values(), default=-math.inf)

    def over_conditions(self, point: Iterate) -> Asking[list[Iterate]]:
        space, base, axes = self._space, point.offset, np.flatnonzero(self._space.is_condition)
        if (here := float((yield base[None]).max())) == -math.inf:
            return []
        # The whole range needs no second scan unless the tolerances have moved far.
        is_local = any(np.linalg.norm((base - one)[~space.is_condition]) < 1 for one in point.trail)
        self._scans += not is_local
        places = [self._places_of_condition(axis, base[axis], is_local) for axis in axes.tolist()]
        lines, _ = yield from self._along_axes(base, np.array([here]), axes, places)
        ranges = [line for axis, line in zip(axes, lines, strict=True) if axis not in space.levels]
        yield from self._resolve(base, ranges)
        found = [  # a lower peak may be the higher one at another corner
            Iterate(base + line.places[k] * line.direction, line.heights[k], 0.0, -math.inf)
            for line in ranges
            for k in line.peaks[1:]
        ]
        offset, height, *_ = yield from self._move(base, here, lines, [one.top for one in lines])
        if is_local and height > here + self.resolution:
            offset, height = yield from self._along_the_ridge(point.trail[0], offset, height)
        gain, trail = height - here, (*point.trail[-1:], offset)
        found.append(Iterate(offset, height, point.misfit + gain, point.losses, False, trail))
        if gain > self.resolution and len(axes) > 1:
            found.append(replace(found[-1], misfit=gain, needs_conditions=True))
        return found

    def over_tolerances(self, point: Iterate, most: int, inner: int = 0) -> Asking[list[Iterate]]:
        """At `most` so many of them, each at its ends and at so many `inner` places."""
        space, base, samples = self._space, point.offset, self._samples
        elements = (yield base[None])[0]
        if (here := float(elements.max())) == -math.inf:
            return []
        losses = np.broadcast_to(point.losses, base.shape).copy()
        # Interactions may cancel in a sum, so any sign of them counts for more.
        uncertainty = max(point.misfit, NOTABLE * self.spread) * (point.misfit > self.resolution)
        is_due = (losses < 2 * uncertainty - self.resolution) & ~space.is_condition
        axes = np.flatnonzero(is_due & ~space.is_round)
        axes = axes[losses[axes].argsort(kind="stable")][: max(most, 0)]
        is_nominal, each = not base[~space.is_listed].any() and not inner, axes.tolist()
        places = [samples.probe_ends[[k]] if is_nominal else self._grid(k, inner) for k in each]
        lines, gradients = yield from self._along_axes(base, elements, axes, places)
        if inner > 1:
            yield from self._resolve(base, lines)
        tops = [self._expected_top(line, k, base[k]) for k, line in zip(each, lines, strict=True)]
        losses -= min(point.misfit, 1e300)
        losses[axes] = abs(gradients[-1] * (samples.most - samples.least))[axes]
        if space.is_round.any() and uncertainty:
            gradients[:, space.is_round] = yield from self._in_the_ball(base)
            lines.append(Line((space.furthest(gradients[-1]) - base) * space.is_round, here))
            tops.append((1.0, here + float(lines[-1].direction @ gradients[-1])))
        if is_due[~space.is_condition].all():
            self.planes.append((here - float(gradients[-1] @ base), gradients[-1]))
        move = yield from self._move(base, here, lines, tops)
        if base[space.is_round].any() and move.height > here and samples.is_exact:
            # On a sphere, steps along the gradient approach the top only slowly.
            offset, height = yield from self._along_the_ridge(base, move.offset, move.height)
            move = move._replace(offset=offset, height=height)
        yield from self._corners_of_elements(base, elements, gradients[:-1])
        found, misfit = [], move.expected - move.height
        if move.height > here + self.resolution or point.misfit == math.inf:
            self.has_fallen_short |= misfit > NOTABLE * self.spread
            found.append(Iterate(move.offset, move.height, abs(misfit), losses, True, point.trail))
        if space.is_swept[space.is_condition].any() and move.expected > here + self.resolution:
            # The moves may have shifted a peak, so their corner gets its own conditions.
            ends = np.where(move.way * ~space.is_round, space.furthest(move.way), base + move.way)
            gain = move.expected - here
            found.append(Iterate(space.confine(ends), here, gain, losses, True, point.trail))
        return found

    def _places_of_condition(self, axis: int, here: float, is_local: bool) -> Floats:
        if axis in self._space.levels:
            return self._samples.levels_by_height(self._target, axis)[:MOST_ELEMENTS]
        if is_local:
            ends = self._samples.least[axis], self._samples.most[axis]
            return np.asarray(np.clip([here - _STEP, here + _STEP], *ends))
        return self._grid(axis, self.scan, self._scans - 1)

    def _grid(self, axis: int, inner: int, number: int = 0) -> Floats:
        """Both ends and so many places between, which shift from one scan to the next."""
        shift = (0.5 + _GOLDEN * number) % 1
        shares = np.append([0.0, 1.0], (np.arange(inner) + 0.5 + shift) / (inner + 1))
        least, most = self._samples.least[axis], self._samples.most[axis]
        return np.asarray(least + (most - least) * shares)

    def _expected_top(self, line: Line, axis: int, place: float) -> tuple[float, float]:
        """Two places make a straight line, which goes on to the far end."""
        if len(line.places) != 2 or not (slope := float(_secant(line.places, line.heights))):
            return line.expected_top
        step = (self._samples.most if slope > 0 else self._samples.least)[axis] - place
        return step, line.heights[line.places == 0][0] + step * slope

    def _along_axes(
        self, base: Floats, elements: Floats, axes: Ints, places: list[Floats]
    ) -> Asking[tuple[list[Line], Floats]]:
        """A line for each axis, and the gradients of each element and then of their maximum."""
        lines = [Line(unit, elements.max()) for unit in np.eye(len(base))[axes]]
        steps = [one[one != base[k]] - base[k] for k, one in zip(axes, places, strict=True)]
        tables = yield from self._sample(base, lines, steps)
        gradients = np.zeros((len(elements) + 1, len(base)))
        for axis, step, table in zip(axes, steps, tables, strict=True):
            if len(step) and not self._space.is_condition[axis]:
                table = _with_maximum(np.vstack([elements, table]))
                gradients[:, axis] = _secant(np.append(0, step), table)
        return lines, gradients

    def _in_the_ball(self, base: Floats) -> Asking[Floats]:
        """The same gradients, from probes of which none leaves the ball."""
        is_round = self._space.is_round
        step = (_FINE_STEP if self._samples.is_exact else _STEP) if base[is_round].any() else 1.0
        steps, inside = step * self._samples.probe_ends, np.where(is_round, (1 - step) * base, base)
        table = _with_maximum((yield np.vstack([inside, inside + np.diag(steps)[is_round]])))
        return _finite((table[1:] - table[0]).T / steps[is_round])

    def _move(
        self, base: Floats, here: float, lines: list[Line], tops: list[tuple[float, float]]
    ) -> Asking[_Move]:
        gains = [(line, *top) for line, top in zip(lines, tops, strict=True) if top[1] > here]
        if not gains:
            return _Move(base, here, 0 * base, here)
        expected = here + sum(height - here for *_, height in gains)
        joint = Line(np.sum([place * line.direction for line, place, _ in gains], axis=0), here)
        yield from self._sample(base, [joint], [np.ones(1)])
        if joint.heights[1] - here < (expected - here) / 2:  # it has overshot
            yield from self._sample(base, [joint], [np.full(1, 0.5)])
            yield from self._resolve(base, [joint])
        best = max([joint, *lines], key=lambda line: line.top[1])
        offset = self._space.confine(base + best.top[0] * best.direction)
        return _Move(offset, best.top[1], joint.direction, expected)

    def _along_the_ridge(
        self, earlier: Floats, offset: Floats, height: float
    ) -> Asking[tuple[Floats, float]]:
        """Moves zigzag along a ridge, so the way from an earlier point gives its direction."""
        line = Line((offset - earlier) * ~self._space.is_listed, height)
        for step in _STRIDES:
            yield from self._sample(offset, [line], [np.array([step])])
            if line.top[0] != step:
                break
        yield from self._resolve(offset, [line])
        return self._space.confine(offset + line.top[0] * line.direction), line.top[1]

    def _corners_of_elements(self, base: Floats, levels: Floats, gradients: Floats) -> Asking[None]:
        """The sweep has given every element of a list a gradient, and so a worst corner."""
        expected = levels + rises_to_corners(self._space, base, gradients)
        rows = np.flatnonzero(expected > self.highest + self.resolution)
        if len(levels) > 1 and len(rows):
            ranked = gradients[rows[(-expected[rows]).argsort(kind="stable")]]
            yield worst_corners(self._space, base, ranked, base[None], MOST_ELEMENTS)

    def _resolve(self, base: Floats, lines: list[Line]) -> Asking[None]:
        for _ in range(_MOST_PARABOLAS if self._samples.is_exact else 0):
            proposals = [line.proposals(self.resolution) for line in lines]
            if not any(len(places) for places, _ in proposals):
                break
            least = max(self.highest, self._resolved + _NEW_PEAK * self.spread)
            self._ceilings[id(lines)] = max(
                ceiling if line.top[1] >= least else -math.inf
                for line, (_, ceiling) in zip(lines, proposals, strict=True)
            )
            yield from self._sample(base, lines, [places for places, _ in proposals])
        if self._ceilings.pop(id(lines), None) is not None:
            self._resolved = max(self._resolved, *(line.top[1] for line in lines))

    def _sample(self, base: Floats, lines: list[Line], steps: list[Floats]) -> Asking[list[Floats]]:
        if not any(map(len, steps)):
            return [np.empty(0)] * len(lines)
        pairs = list(zip(lines, steps, strict=True))
        offsets = np.vstack([base + one[:, None] * line.direction for line, one in pairs])
        table = yield self._space.confine(offsets)
        tables = np.split(table, np.cumsum([len(one) for one in steps])[:-1])
        resolution = self.resolution
        for (line, one), part in zip(pairs, tables, strict=True):
            line.add(one, part.max(axis=1), resolution)
        return tables


def _secant(places: Floats, heights: Floats) -> Floats:
    """Between the outermost places, and 0 where an evaluation has failed."""
    first, last = places.argmin(), places.argmax()
    return _finite((heights[last] - heights[first]) / (places[last] - places[first]))


def _with_maximum(table: Floats) -> Floats:
    return np.column_stack([table, table.max(axis=1)])


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)
