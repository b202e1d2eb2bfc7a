"""A list of any length on a fixed grid, so that the searches can follow each of its elements.

Values are interpolated, but the extremes and the worst excess over each limit are kept exactly.
So a verdict on the grid is the verdict on the elements that the model gave.
"""

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError
from problems.statement.limits import Limit
from problems.statement.specification import Specification

_SAME_AXIS = 1e-9


class Grid:
    def __init__(
        self, name: str, size: int, axis: Floats | None, specification: Specification
    ) -> None:
        self._name, self._limit = name, specification.limits.get(name, Limit())
        self._is_ranged = name in specification.ranged
        self._axis = axis if axis is not None and len(axis) == size else None
        self._ends = np.array(self._limit.ends(name, size, axis))
        self._goal = specification.signs.get(name, 1)

    def fitted(self, values: Floats, axis: Floats | None) -> Floats:
        """Raises an InputError if the limit cannot be laid over the values."""
        size = self._ends.shape[1]
        if np.isnan(values).all():
            return np.full(size, np.nan)
        if axis is None or self._axis is None or len(axis) != len(values):
            if self._is_ranged:
                raise InputError(f"The output {self._name} and its axis differ in length.")
            axis, grid = np.linspace(0, 1, len(values)), np.linspace(0, 1, size)
            ends = np.array(self._limit.ends(self._name, len(values), None))
        elif len(axis) == size and np.allclose(axis, self._axis, _SAME_AXIS, 0):
            return values
        else:
            grid, ends = self._axis, self._ends_along(axis, self._axis)
        is_limited = np.isfinite(ends).any(axis=0) | (not self._limit.segments)
        if np.isnan(values[is_limited]).any() or np.isnan(axis).any():
            return np.full(size, np.nan)
        order = np.flatnonzero(np.isfinite(values))
        order = order[axis[order].argsort(kind="stable")]
        cells = (
            np.interp(grid, axis[order], values[order]) if len(order) else np.full(size, values[0])
        )
        return self._with_extremes(cells, grid, values, axis, ends)

    def _ends_along(self, axis: Floats, grid: Floats) -> Floats:
        if any(isinstance(end, tuple) for one in self._limit.segments for end in one[:2]):
            # A mask with an entry for each element applies to those that are still there.
            is_same = np.isclose(axis[:, None], grid, _SAME_AXIS, 0)
            if is_same.any(axis=1).all():
                return np.asarray(self._ends[:, is_same.argmax(axis=1)])
        return np.array(self._limit.ends(self._name, len(axis), axis))

    def _with_extremes(
        self, cells: Floats, grid: Floats, values: Floats, axis: Floats, ends: Floats
    ) -> Floats:
        # The elements to keep, by rising importance, each with the side of its limit if it has one.
        kept: list[tuple[float, int, int | None]] = [
            (-1, int(np.nanargmax(-self._goal * values)), None),
            (0, int(np.nanargmax(self._goal * values)), None),
        ]
        for side, sign in enumerate((-1, 1)):
            if (has_end := np.isfinite(ends[side])).any():
                excess = sign * (values[has_end] - ends[side, has_end])
                worst = int(np.flatnonzero(has_end)[excess.argmax()])
                kept.append((1 if excess.max() > 0 else -0.5, worst, side))
                with np.errstate(invalid="ignore"):  # no cell may be worse than every element
                    beyond = sign * (cells - self._ends[side]) > excess.max()
                    cells = np.where(beyond, self._ends[side] + sign * excess.max(), cells)
        owners: dict[int, int] = {}
        for _, k, limited in sorted(kept, key=lambda one: -one[0]):
            is_fit, value = (self._ends == ends[:, [k]]).all(axis=0), values[k]
            if not is_fit.any() and limited is not None:
                is_fit = np.isfinite(self._ends[limited])
            free = [cell for cell in np.flatnonzero(is_fit).tolist() if cell not in owners]
            if free and k not in owners.values():
                cell = free[int(abs(grid[free] - axis[k]).argmin())]
                if limited is not None and self._ends[limited, cell] != ends[limited, k]:
                    value += self._ends[limited, cell] - ends[limited, k]
                owners[cell], cells[cell] = k, value
        return cells
