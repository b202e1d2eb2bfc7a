"""The robust problem as the model sees it from one design.

Each criterion is scaled, in units of what it changes within the trust region. A limit is 0 at the
limit, less a margin. The objective is 0 at the design's worst case.
"""

import copy
from typing import Any, NamedTuple

import numpy as np

from heuristics.rtr.model.failure_boundary import FailureBoundary
from heuristics.rtr.model.surrogate import Surrogate
from heuristics.rtr.model.unit_cube import UnitCube
from problems.design.space import Space
from problems.design.specification import Criteria
from problems.native.compilation import Floats, Ints
from problems.worst.neighbourhood import Standing

# Of a limit's rise from the nominal to the worst case. A worst point is never known exactly.
MARGIN = 0.006
_AT_A_CORNER = 0.4  # of that margin
_SURE_AT_AN_END = 0.85  # of the rise that conditions cause at their ends, which needs no margin
_CLIMBS = 4
_STRIDES = np.array([2.0, 0.6, 0.2, 0.06, 0.02])[:, None, None]
_NEW_OFFSET = 0.02  # the distance from which two offsets differ


class Caution(NamedTuple):
    """By how much a design stays clear of the limits, beyond the usual margin."""

    back_off: float  # in scaled units
    deviations: float  # of an output's noise
    reserves: Floats  # by criterion, in its own units


class ScaledModel:
    def __init__(
        self, cube: UnitCube, criteria: Criteria, model: Surrogate, boundary: FailureBoundary | None
    ) -> None:
        self.cube, self.model, self.criteria, self._boundary = cube, model, criteria, boundary
        self.has_boundary = boundary is not None
        self._modelled = len(criteria.sign)
        # A boundary is one more limit.
        self.is_goal = np.append(criteria.is_goal, [False] * self.has_boundary).astype(bool)
        self._zero, self.unit = np.zeros(len(self.is_goal)), np.ones(len(self.is_goal))

    def rescale(self, position: Floats, offsets: Floats, radius: float, caution: Caution) -> None:
        """Set the scaled values' zeros and units. The first offset is the nominal."""
        criteria, model, size = self.criteria, self.model, self.cube.size
        self._zero[:], self.unit[:] = 0, 1
        sites = self.cube.around(self.cube.design(position), offsets)
        table, each = self.predict(sites), np.arange(len(self.is_goal))
        worst, slopes = self.with_slopes(sites, table.argmax(axis=0), each)
        bend = min(1.0, float(((radius / model.lengths[:size]) ** 2).mean()) / 4)
        unit = radius * np.linalg.norm(slopes[:, self.cube.is_of_design], axis=1)
        modelled = slice(self._modelled)
        unit[modelled] = np.hypot(unit[modelled], bend * model.deviation) + 1e-9 * model.spread
        unit = np.maximum(unit, 1e-300)

        self.worst = excess = model.warp.inverse(worst[modelled])
        self.standing = Standing(
            False, float(criteria.violation(excess)), float(criteria.cost(excess))
        )
        top = np.where(criteria.is_goal, excess / criteria.scale, -np.inf).argmax()
        levels = np.where(criteria.is_goal, self.standing.cost * criteria.scale, 0)
        rates = model.warp.slope(levels) * criteria.scale
        self.cost_unit = float(unit[top] / rates[top])
        unit[modelled] = np.where(criteria.is_goal, self.cost_unit * rates, unit[modelled])
        tops = offsets[table.argmax(axis=0)]
        is_corner = (abs(tops) % 1 == 0).all(axis=1)
        self.rises = unsure = (worst - table[0]) / unit
        if (at_ends := self.cube.space.is_wide & (abs(tops) == 1)).any():
            sure = (self.at(position, tops * at_ends).diagonal() - table[0]) / unit
            unsure = self.rises - _SURE_AT_AN_END * np.clip(sure, 0, self.rises)
        self._zero[modelled] = model.warp(levels)
        self.margins = np.where(
            self.is_goal,
            0,
            MARGIN * np.where(is_corner, _AT_A_CORNER, 1) * unsure + caution.back_off,
        )
        self.noises = np.append(model.scatter, [0] * self.has_boundary) / unit
        reserved = self._zero[modelled] - model.warp(levels - caution.reserves)
        clearances = caution.deviations * self.noises
        clearances[modelled] += reserved / unit[modelled]
        self.margins += np.where(self.is_goal, 0, clearances)
        self._zero -= self.margins * unit
        self.unit = unit

    def tightened(self, amounts: Floats) -> "ScaledModel":
        """A copy whose limits are stricter by these scaled amounts."""
        other = copy.copy(self)
        other._zero = self._zero - np.where(self.is_goal, 0, amounts) * self.unit
        return other

    @property
    def deviations(self) -> Floats:
        """The model's deviation for each scaled value."""
        deviations = np.zeros(len(self.unit))
        deviations[: self._modelled] = self.model.doubt_scale
        return deviations / self.unit

    def predict(self, sites: Floats) -> Floats:
        """By site and criterion."""
        values = self.model(sites)
        if self._boundary is not None:
            values = np.column_stack([values, sites @ self._boundary.normal - self._boundary.level])
        return np.asarray((values - self._zero) / self.unit)

    def at(self, position: Floats, offsets: Floats) -> Floats:
        return self.predict(self.cube.around(self.cube.design(position), offsets))

    def at_each(self, positions: Floats, offsets: Floats) -> Floats:
        """By position, offset and criterion."""
        sites = self.cube.around(self.cube.design(positions)[:, None], offsets)
        return self.predict(sites.reshape(-1, sites.shape[-1])).reshape(*sites.shape[:2], -1)

    def doubts(self, positions: Floats, offsets: Floats) -> Floats:
        """Standard deviations, by pair of a position and an offset, and by criterion."""
        sites = self.cube.around(self.cube.design(positions), offsets)
        return self.model.doubts(sites)[:, None] * self.deviations

    def gains_from_loosening(self, multipliers: Floats) -> Floats:
        """A step's multipliers in the outputs' own units, for the modelled criteria."""
        rates = self.model.warp.slope(np.zeros(self._modelled)) / self.unit[: self._modelled]
        return np.asarray(multipliers[: self._modelled] * rates * self.cost_unit)

    def gaps(self, table: Floats) -> Floats:
        """How far each of a position's values lies below the one at which it would matter."""
        worst = table.max(axis=0)
        levels: Floats = np.where(self.is_goal, worst[self.is_goal].max(), np.maximum(worst, 0))
        return levels - table

    def merit(self, worst: Floats, penalties: Floats) -> Floats:
        """Of each criterion's worst scaled value: the objective, and a penalty on broken limits."""
        broken = np.maximum(worst, 0) * np.where(self.is_goal, 0, penalties)
        return np.asarray(worst[..., self.is_goal].max(axis=-1) + broken.sum(axis=-1))

    def with_slopes(self, sites: Floats, rows: Ints, criteria: Ints) -> tuple[Floats, Floats]:
        if self._boundary is None:
            values, slopes = self.model.with_slopes(sites, rows, criteria)
        else:
            values, slopes = self.model.with_slopes(sites, rows, criteria % self._modelled)
            is_boundary, (normal, level) = criteria == self._modelled, self._boundary
            values[is_boundary], slopes[is_boundary] = (
                sites[rows[is_boundary]] @ normal - level,
                normal,
            )
        unit = self.unit[criteria]
        return (values - self._zero[criteria]) / unit, slopes / unit[:, None]

    def worst_offsets(self, position: Floats, starts: Floats, criteria: Ints) -> Floats:
        """Climb from each start, on its criterion: along the slope, or towards the far corner."""
        cube, space, design = self.cube, self.cube.space, self.cube.design(position)
        ends = cube.around(design, np.array([space.least, space.most]))
        reach = (ends[1] - ends[0])[cube.offset_axes]
        offsets, earlier, each = starts, starts, np.arange(len(starts))
        for _ in range(_CLIMBS if len(starts) else 0):
            slopes = self.with_slopes(cube.around(design, offsets), each, criteria)[1]
            slopes = slopes[:, cube.offset_axes] * reach * ~space.is_listed
            corners, along = space.furthest(slopes), _along_the_surface(space, offsets, slopes)
            corners = np.where(space.is_listed, offsets, corners)
            narrow = np.where(space.is_wide, offsets, corners)
            ahead = offsets + _STRIDES * along
            # Keeping up the last move ends the zigzag along a ridge.
            trials: list[Any] = [[offsets, corners, narrow], ahead, ahead[1:] + (offsets - earlier)]
            for axis, levels in space.levels.items():
                trials.append(
                    np.where(np.arange(len(reach)) == axis, levels[:, None, None], offsets)
                )
            tried = space.confine(np.concatenate(trials))
            sites = cube.around(design, tried.reshape(-1, len(reach)))
            table = self.predict(sites).reshape(len(tried), len(each), -1)[:, each, criteria]
            offsets, earlier = tried[table.argmax(axis=0), each], offsets
            if abs(offsets - earlier).max() < _NEW_OFFSET / 2:
                break
        return offsets


def _along_the_surface(space: Space, offsets: Floats, slopes: Floats) -> Floats:
    """The directions of the slopes, less what would lead out of the neighbourhood."""
    is_blocked = (offsets == np.where(slopes > 0, space.most, space.least)) & ~space.is_round
    slopes = np.where(is_blocked, 0, slopes)
    if space.is_round.any():
        radial = offsets * space.is_round
        outward = np.maximum((slopes * radial).sum(axis=1), 0) * ((radial**2).sum(axis=1) > 0.999)
        slopes -= outward[:, None] * radial
    return np.asarray(slopes / np.maximum(abs(slopes).max(axis=1, keepdims=True), 1e-300))


def distinct(offsets: Floats) -> Floats:
    """Of offsets that are nearly the same, the first."""
    is_same = abs(offsets[:, None] - offsets).max(axis=2, initial=0) < _NEW_OFFSET
    return np.asarray(offsets[is_same.argmax(axis=1) == np.arange(len(offsets))])
