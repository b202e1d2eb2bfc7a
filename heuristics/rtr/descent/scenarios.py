"""The pool of offsets that have been worst for some criterion.

Minimising against the pool, and adding the offsets that are then worst, is an outer approximation,
as in Menickelly and Wild, Derivative-free robust optimization by outer approximations.
"""

import numpy as np

from heuristics.rtr.model.scaled_model import ScaledModel, distinct
from problems.design.space import Space
from problems.native.compilation import Floats

_RANDOM_OFFSETS = 16
_RIVALS = 5
_MOST_CRITICAL = 16
_SPARE = 12  # offsets that are kept though they are no criterion's worst


class Scenarios:
    """The first offset is always the nominal."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self.offsets = np.zeros((1, len(space.uncertain)))
        self._pinned = self.offsets

    def pin(self, offsets: Floats) -> None:
        """The model may smooth away a combination of listed conditions that really was worst."""
        if self._space.levels:
            self._pinned = distinct(np.vstack([self.offsets[:1], offsets, self._pinned]))[:_SPARE]

    def random_offsets(self, count: int = _RANDOM_OFFSETS) -> Floats:
        """Random offsets: mostly as far out as can be, but conditions may be anywhere."""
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
        rivals = close.min(axis=1).argsort(kind="stable")[:_RIVALS]
        rivals = rivals[np.isfinite(close[rivals]).any(axis=1)]
        starts = trials[np.append(table.argmax(axis=0)[criteria], 1 + rivals)]
        climbed = np.append(criteria, close[rivals].argmin(axis=1))
        found = scaled.worst_offsets(position, starts, climbed)

        offsets = distinct(np.vstack([self._pinned, found, self.offsets[1:]]))
        table = scaled.at(position, offsets)
        is_kept = np.arange(len(offsets)) < len(self._pinned)
        is_kept[table.argmax(axis=0)] = True
        others = np.flatnonzero(~is_kept)
        others = others[scaled.gaps(table)[others].min(axis=1).argsort(kind="stable")]
        is_kept[others[: _SPARE + 2 * self._space.is_round.sum()]] = True
        self.offsets = offsets[is_kept]
        return np.asarray(table[is_kept])

    def critical(self, scaled: ScaledModel, table: Floats) -> Floats:
        """The offsets at which a scaled value matters, or nearly, the nearest first."""
        is_worst = table >= table.max(axis=0) - np.minimum(0.3, 0.1 * abs(scaled.rises))
        gaps = np.where(is_worst, scaled.gaps(table), np.inf).min(axis=1)
        order = gaps.argsort(kind="stable")[:_MOST_CRITICAL]
        critical = self.offsets[order[: max(1, int((gaps < 1).sum()))]]
        return (
            distinct(np.vstack([self._pinned[1:3], critical])) if self._space.levels else critical
        )
