"""Each output's worst corner, by a fit that adds up the effects of the offsets."""

import numpy as np

from problems.design.space import Space
from problems.native.compilation import Floats


class AdditiveFit:
    """A slope for each offset, and an effect for each level of a listed condition."""

    def __init__(self, space: Space, offsets: Floats, table: Floats) -> None:
        self._space = space
        self._effects = _least_squares(self._terms(offsets), table)
        self.slopes = self._effects[:, : offsets.shape[1]] * ~space.is_listed

    @property
    def corners(self) -> Floats:
        """A row for each column of the table."""
        corners = self._space.furthest(self.slopes)
        for axis, levels in self._space.levels.items():
            alone = levels[:, None] * (np.arange(corners.shape[1]) == axis)
            corners[:, axis] = levels[self.rises(alone).argmax(axis=0)]
        return corners

    def rises(self, offsets: Floats) -> Floats:
        """Above the nominal, by offset and column."""
        return self._terms(offsets) @ self._effects.T

    def rises_at_corners(self) -> Floats:
        return np.asarray((self._terms(self.corners) * self._effects).sum(axis=1))

    def _terms(self, offsets: Floats) -> Floats:
        marks = [
            np.isclose(offsets[:, axis, None], levels[levels != 0])
            for axis, levels in self._space.levels.items()
        ]
        return np.hstack([offsets * ~self._space.is_listed, *marks])


def _least_squares(terms: Floats, table: Floats) -> Floats:
    """A row for each column of the table, from its finite entries."""
    terms, is_known = np.column_stack([np.ones(len(terms)), terms]), np.isfinite(table)
    values = np.where(is_known, table, 0)
    sizes = np.maximum(abs(values).max(axis=0), 1e-300)
    fit = np.linalg.lstsq(terms, values / sizes)[0]
    partial = np.flatnonzero(~is_known.all(axis=0) & is_known.any(axis=0))
    for rows in np.unique(is_known[:, partial], axis=1).T if len(partial) else ():
        alike = partial[(is_known[:, partial] == rows[:, None]).all(axis=0)]
        fit[:, alike] = np.linalg.lstsq(terms[rows], table[rows][:, alike] / sizes[alike])[0]
    # Where an offset has no effect, rounding must not choose: outputs then share more corners.
    fit[abs(fit) < 1e-13] = 1e-13
    return np.asarray(fit[1:].T * sizes[:, None])
