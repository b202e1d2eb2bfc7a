"""The pool of scenarios: offsets that have been worst for some criterion.

Minimising against the pool, and adding the offsets that are then worst, is an outer approximation,
as in Menickelly and Wild, Derivative-free robust optimization by outer approximations.
"""

from typing import Any

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.descent.scaled_model import ScaledModel
from problems.arrays import Floats, Ints
from problems.statement.space import Space


class Scenarios:
    """The first offset is always the nominal."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self.offsets = self._kept = np.zeros((1, len(space.uncertain)))

    def add(self, counterexamples: Floats) -> None:
        """The latest stay, whatever the surrogate makes of them."""
        kept = distinct(np.vstack([self.offsets[:1], counterexamples, self._kept]))
        self._kept = kept[: constants.SPARE_SCENARIOS]
        self.offsets = distinct(np.vstack([self._kept, self.offsets]))

    def random_offsets(self, count: int = constants.RANDOM_OFFSETS) -> Floats:
        """Mostly as far out as can be, but conditions may be anywhere."""
        space = self._space
        offsets = self._rng.uniform(-1, 1, (count, len(space.uncertain)))
        is_inside = (self._rng.random(offsets.shape) < 0.6) & space.is_wide
        offsets = space.confine(np.where(is_inside, offsets, space.furthest(offsets)))
        return space.at_random_levels(offsets, self._rng)

    def renew(self, scaled: ScaledModel, position: Floats) -> Floats:
        """Add the worst offsets at a position, and return its values by offset and criterion."""
        if self.offsets.size == 0:
            return scaled.at(position, self.offsets)
        trials = np.vstack([self.offsets, self.random_offsets()])
        table = scaled.at(position, trials)
        gaps, spreads = scaled.gaps(table), np.ptp(table, axis=0)
        criteria = np.flatnonzero(gaps.min(axis=0) <= 1 + spreads)
        # An output may have several peaks, so the runners-up in the pool climb too.
        close = np.where(gaps <= spreads / 2, gaps, np.inf)[1 : len(self.offsets)]
        rivals = close.min(axis=1).argsort(kind="stable")[: constants.RUNNERS_UP]
        rivals = rivals[np.isfinite(close[rivals]).any(axis=1)]
        starts = trials[np.append(table.argmax(axis=0)[criteria], 1 + rivals)]
        found = _climbed(scaled, position, starts, np.append(criteria, close[rivals].argmin(1)))

        offsets = distinct(np.vstack([self._kept, found, self.offsets[1:]]))
        table = scaled.at(position, offsets)
        is_kept = np.arange(len(offsets)) < len(self._kept)
        is_kept[table.argmax(axis=0)] = True
        others = np.flatnonzero(~is_kept)
        others = others[scaled.gaps(table)[others].min(axis=1).argsort(kind="stable")]
        is_kept[others[: constants.SPARE_SCENARIOS + 2 * self._space.is_round.sum()]] = True
        self.offsets = offsets[is_kept]
        return np.asarray(table[is_kept])

    def critical(self, scaled: ScaledModel, table: Floats) -> Floats:
        """The offsets at which a scaled value matters, or nearly, the nearest first."""
        is_worst = table >= table.max(axis=0) - np.minimum(0.3, 0.1 * abs(scaled.rises))
        gaps = np.where(is_worst, scaled.gaps(table), np.inf).min(axis=1)
        order = gaps.argsort(kind="stable")[: constants.MOST_CRITICAL]
        return np.asarray(self.offsets[order[: max(1, int((gaps < 1).sum()))]])


def distinct(offsets: Floats) -> Floats:
    """Of offsets that are nearly the same, the first."""
    is_same = abs(offsets[:, None] - offsets).max(axis=2, initial=0) < constants.SAME_OFFSET
    return np.asarray(offsets[is_same.argmax(axis=1) == np.arange(len(offsets))])


def _climbed(scaled: ScaledModel, position: Floats, starts: Floats, criteria: Ints) -> Floats:
    """From each start, on its criterion: along the gradient, or towards the far corner."""
    cube, space, design = scaled.cube, scaled.cube.space, scaled.cube.design(position)
    # With correlations, one offset moves several variables.
    ends = cube.around(design, np.array([np.diag(space.least), np.diag(space.most)]))
    reach, strides = (ends[1] - ends[0])[:, cube.offset_axes], np.array(constants.STRIDES)
    offsets, earlier, each = starts, starts, np.arange(len(starts))
    for _ in range(constants.CLIMBS if len(starts) else 0):
        gradients = scaled.with_gradients(cube.around(design, offsets), each, criteria)[1]
        gradients = gradients[:, cube.offset_axes] @ reach.T * ~space.is_listed
        corners = np.where(space.is_listed, offsets, space.furthest(gradients))
        narrow = np.where(space.is_wide, offsets, corners)
        ahead = offsets + strides[:, None, None] * _along_the_surface(space, offsets, gradients)
        # Keeping up the last move ends the zigzag along a ridge.
        trials: list[Any] = [[offsets, corners, narrow], ahead, ahead[1:] + (offsets - earlier)]
        for axis, levels in space.levels.items():
            trials.append(np.where(np.arange(len(reach)) == axis, levels[:, None, None], offsets))
        tried = space.confine(np.concatenate(trials))
        sites = cube.around(design, tried.reshape(-1, len(reach)))
        table = scaled.predict(sites).reshape(len(tried), len(each), -1)[:, each, criteria]
        offsets, earlier = tried[table.argmax(axis=0), each], offsets
        if abs(offsets - earlier).max() < constants.SAME_OFFSET / 2:
            break
    return offsets


def _along_the_surface(space: Space, offsets: Floats, gradients: Floats) -> Floats:
    """The directions of the gradients, less what would lead out of the neighbourhood."""
    is_blocked = (offsets == np.where(gradients > 0, space.most, space.least)) & ~space.is_round
    ways = np.where(is_blocked, 0, gradients)
    if space.is_round.any():
        radial = offsets * space.is_round
        outward = np.maximum((ways * radial).sum(axis=1), 0) * ((radial**2).sum(axis=1) > 0.999)
        ways -= outward[:, None] * radial
    return np.asarray(ways / np.maximum(abs(ways).max(axis=1, keepdims=True), 1e-300))
