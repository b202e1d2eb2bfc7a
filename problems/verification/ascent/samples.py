"""The evaluations of one search in a neighbourhood, kept so that each new one costs little."""

import numpy as np

from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.statement.draws import draw
from problems.verification.ascent.targets import Targets
from problems.verification.measures import Measure


class Samples:
    """It begins with whatever the record holds near the design.

    A full search seeks both sides of every output, and goes on after a failure. The allowance
    ends when the budget has spent `end`. Batches are filled up to the `width`.
    """

    def __init__(
        self,
        measure: Measure,
        design: Floats,
        is_full: bool,
        end: int,
        width: int,
        rng: np.random.Generator,
    ) -> None:
        record = measure.record
        self._record, self._design, self.space = record, design, record.space
        self._is_full, self._end, self._width, self._rng = is_full, end, width, rng
        self.targets, self.is_exact = Targets(record, is_full), measure.is_exact
        self.least, self.most = record.space.ends(design)
        self.probe_ends = record.space.probe_ends(design)
        self._offsets = [np.empty((0, len(self.least)))]
        self._heights = [np.empty((0, len(self.targets.names)))]
        self._has_failed = False
        is_near, offsets = record.space.neighbours(design, record.points)
        if len(offsets):
            self._note(record.space.confine(offsets), self.targets.table(np.flatnonzero(is_near)))

    @property
    def offsets(self) -> Floats:
        self._offsets = [np.vstack(self._offsets)] if len(self._offsets) > 1 else self._offsets
        return self._offsets[0]

    @property
    def room(self) -> int:
        """What is left of the allowance."""
        return self._end - self._record.budget.spent

    @property
    def can_go_on(self) -> bool:
        is_same = self._record.criteria is self.targets.criteria  # unless a list has appeared
        return is_same and (self._is_full or not self._has_failed)

    def evaluate(self, offsets: Floats) -> Floats:
        """The heights, by offset and column."""
        record, design = self._record, self._design
        filled = filled_up(record, design, offsets, self._width, offsets[:0], self._rng)
        table = self.targets.table(record.evaluate(self.space.place(design, filled)))
        if len(filled):
            self._note(filled, table)
        return table[: len(offsets)]

    def count_new(self, offsets: Floats) -> int:
        return int((self._record.find(self.space.place(self._design, offsets)) < 0).sum())

    def random_corners(self, count: int, rng: np.random.Generator) -> Floats:
        """With each condition anywhere."""
        inside = draw(self.space, self._design, count, rng)
        return np.where(self.space.is_condition, inside, self.space.furthest(inside))

    def levels_by_height(self, target: int, axis: int) -> Floats:
        """Those of a listed condition: the unseen first, and then the worst."""
        levels = self.space.levels[axis]
        tops = np.full(len(levels), np.nan)
        places = (levels[1:] + levels[:-1]).searchsorted(2 * self.offsets[:, axis])
        np.fmax.at(tops, places, self._heights_of(target))
        return np.asarray(levels[np.nan_to_num(-tops, nan=-np.inf).argsort(kind="stable")])

    def combinations_by_height(self, target: int) -> Floats:
        """The combinations of listed conditions that were seen, as offsets, the worst first."""
        if not self.space.levels:
            return self.offsets[:0]
        ranked = self.offsets[(-self._heights_of(target)).argsort(kind="stable")]
        ranked = np.where(self.space.is_listed, ranked, 0.0)
        firsts = np.unique(ranked[:, self.space.is_listed].round(9), axis=0, return_index=True)[1]
        return np.asarray(ranked[np.sort(firsts)])

    def _heights_of(self, target: int) -> Floats:
        self._heights = [np.vstack(self._heights)]
        return self._heights[0][:, target]

    def _note(self, offsets: Floats, table: Floats) -> None:
        self._has_failed |= bool(np.isinf(table[:, : len(self.targets.criteria.sign)]).any())
        self._offsets.append(offsets)
        self._heights.append(self.targets.heights(table))
        self.targets.note(offsets, self._heights[-1])


def filled_up(
    record: Record,
    design: Floats,
    offsets: Floats,
    width: int,
    preferred: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Workers that would be idle try the preferred offsets, and then random ones."""
    space, points = record.space, record.space.place(design, offsets)
    if width <= 2 or not offsets.size or (record.find(points) >= 0).all():
        return offsets
    inside = draw(space, design, 2 * width, rng)
    spares = np.vstack([preferred, space.furthest(inside[::2]), inside[1::2]])
    return np.vstack([offsets, spares[record.filling(points, width, space.place(design, spares))]])
