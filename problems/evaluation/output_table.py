"""Points, each with its row of outputs, and how those stand against the limits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.errors import InputError
from problems.evaluation.checks import ModelChecks
from problems.evaluation.regridding import Grid
from problems.statement.design import DesignProblem
from problems.statement.readings import Reading

_BLOCK = 2**18  # entries at a time
_FIRST_ROOM = 32  # rows
_IGNORED_BITS = 8  # of a number's 53: points that differ only by rounding are the same


class OutputTable:
    """An output that is missing is NaN. Constraints on the inputs count as outputs.

    A list's length shows only when the model first returns it. So `criteria` can change with a new
    row, and callers keep rows, not columns. Later lists are put on the grid of the first.

        points   (count, inputs)
        values   (count, columns)   the elements of all outputs
    """

    def __init__(self, problem: DesignProblem, checks: ModelChecks) -> None:
        self.space, self.specification = problem.space, problem.specification
        self.problem, self.checks, self.named, self.count = problem, checks, problem.named, 0
        names = *self.specification.needed, *self.specification.constraints
        self.columns = {name: range(k, k + 1) for k, name in enumerate(names)}
        self.lists: set[str] = set()
        self.axes = self.specification.axes_in({})
        self.criteria = self.specification.criteria(self.columns, self.axes, self.columns)
        self._safest = np.full(len(self.criteria.sign), np.inf)  # each criterion's least excess
        self._has_infinity = False
        self._has_failed = self._is_bad = np.empty(0, bool)  # by row
        self._seen: set[str] = set()
        self._rows: dict[bytes, int] = {}
        self._points = np.empty((0, len(self.space.names)))
        self._values = np.empty((0, len(self.columns)))

    @property
    def points(self) -> Floats:
        return self._points[: self.count]

    @property
    def values(self) -> Floats:
        return self._values[: self.count]

    def excess(self, rows: Any = slice(None), chosen: Ints | None = None) -> Floats:
        """By row and criterion, or by those that are `chosen`."""
        if chosen is None:
            return self.excess_of(self.values[rows])
        criteria = self.criteria.select(chosen)
        values = self.values[np.arange(self.count)[rows][..., None], criteria.column]
        return self._finite(criteria.sign * (values - criteria.bound), chosen)

    def excess_of(self, values: Floats) -> Floats:
        return self._finite(self.criteria.excess(values), slice(None))

    def _finite(self, excess: Floats, chosen: Ints | slice) -> Floats:
        """NaN where an output has failed. Infinity holds on the safe side of a limit, and there
        the safest finite value stands in for it, since models can be fitted to that.
        """
        if not self._has_infinity:
            return excess
        is_safe = (excess == -np.inf) & self.criteria.is_limit[chosen]
        stand_in = np.minimum(self._safest, -self.criteria.scale)[chosen]
        return np.where(is_safe, stand_in, np.where(np.isinf(excess), np.nan, excess))

    def has_failed(self, rows: Any = slice(None)) -> Bools:
        return np.array(self._has_failed[: self.count][rows])

    def is_bad(self, rows: Any = slice(None)) -> Bools:
        """Whether it has failed or breaks a limit."""
        return np.array(self._is_bad[: self.count][rows])

    def is_barred(self, rows: Any = slice(None)) -> Bools:
        """Whether it has no outputs, and breaks a constraint on the inputs."""
        columns = [k for name in self.specification.constraints for k in self.columns[name]]
        return np.asarray(self.has_failed(rows) & (self.values[:, columns][rows] < 0).any(axis=-1))

    def output(self, name: str) -> Floats | None:
        """By row and element, once the model has given it."""
        return self.values[:, self.columns[name]] if name in self._seen else None

    def add(self, points: Floats, readings: Sequence[Reading]) -> None:
        self._store(points, [([k], reading) for k, reading in enumerate(readings)])

    def reframe(self, problem: DesignProblem) -> None:
        """Ask another question of the same outputs."""
        self.problem, self.space, self.specification = problem, problem.space, problem.specification
        self._renew_criteria()
        self._judge_from(0, self.count)

    def find(self, points: Floats) -> Ints:
        """The row of each point, or -1."""
        return np.array(
            [self._rows.get(key, -1) for key in self._given_keys(points)], dtype=np.int64
        )

    def _misfit(self, name: str, entries: Floats, axes: dict[str, Floats]) -> InputError | None:
        """Why the output's mask cannot be laid over these entries."""
        limit = self.specification.limits.get(name)
        try:
            if limit and (name in axes or name not in self.specification.ranged):
                limit.ends(name, entries[0].size, axes.get(name))
        except InputError as error:
            return error
        return None

    def _keys(self, points: Floats) -> list[bytes]:
        bits = (points + 0.0).view(np.int64)  # that also makes -0.0 into 0.0
        return [row.tobytes() for row in (bits + (1 << _IGNORED_BITS - 1)) >> _IGNORED_BITS]

    def _given_keys(self, points: Floats) -> list[bytes]:
        return self._keys(self.space.as_given(points))

    def _store(self, points: Floats, readings: Sequence[tuple[list[int], Reading]]) -> None:
        first, end = self.count, self.count + len(points)
        if end > len(self._points):
            room = max(end, 2 * len(self._points), _FIRST_ROOM)
            self._points = _enlarged(self.points, room, self._points.shape[1])
            self._values = _enlarged(self.values, room, self._values.shape[1])
        self._points[first:end], self._values[first:end] = points, np.nan
        known = len(self._seen), len(self.axes)
        for part, reading in readings:
            rows = first + np.array(part)
            # What is missing may be only a list's axis, but the rest cannot be trusted then.
            lacks = set(self.specification.required) - reading.keys()
            is_void = bool(lacks) and lacks.isdisjoint(self.specification.needed)
            axes = self.specification.axes_in(reading)
            is_void |= not axes.keys() >= set(self.specification.ranged)
            if not is_void:
                self._enter(rows, reading, axes, end)
        for row in range(first, end) if self.problem.constraints else ():
            self._enter(np.array([row]), self.problem.margins_at(self._points[row]), {}, end)
        if is_wider := known != (len(self._seen), len(self.axes)):
            self._renew_criteria()
        self._judge_from(0 if is_wider else first, end)
        self._rows.update(zip(self._keys(points), range(first, end), strict=True))
        self.count = end

    def _renew_criteria(self) -> None:
        unseen = self.columns.keys() - self._seen
        self.criteria = self.specification.criteria(self.columns, self.axes, unseen)
        self._safest = np.full(len(self.criteria.sign), np.inf)

    def _judge_from(self, first: int, end: int) -> None:
        block = _BLOCK // len(self._safest) + 1
        for start in range(first, end, block):
            self._judge(start, min(start + block, end))

    def _enter(self, rows: Ints, reading: Reading, axes: dict[str, Floats], end: int) -> None:
        for name, entries in reading.items():
            if (columns := self._columns_for(name, entries, axes, end)) is not None:
                table = self._on_grid(name, entries.reshape(len(rows), -1), reading)
                self._values[rows, columns.start : columns.stop] = table

    def _judge(self, start: int, end: int) -> None:
        excess, is_limit = self.criteria.excess(self._values[start:end]), self.criteria.is_limit
        is_finite = np.isfinite(excess)
        has_failed = ~(is_finite | (is_limit & (excess == -np.inf))).all(axis=1)
        is_bad = has_failed | (is_limit & (excess > 0)).any(axis=1)
        self._has_failed = np.append(self._has_failed[:start], has_failed)
        self._is_bad = np.append(self._is_bad[:start], is_bad)
        self._has_infinity |= bool(np.isinf(excess).any())
        self._safest = np.minimum(self._safest, excess.min(axis=0, initial=np.inf, where=is_finite))

    def _on_grid(self, name: str, table: Floats, reading: Reading) -> Floats:
        size, along = len(self.columns[name]), self.specification.axis_of(name)
        axes = reading.get(along) if isinstance(along, str) and name in self.axes else None
        axes = None if axes is None else axes.reshape(len(axes), -1)
        if table.shape[1] == size and (axes is None or name not in self.specification.ranged):
            return table
        grid = Grid(name, size, self.axes.get(name), self.specification)
        try:
            own = [None] * len(table) if axes is None else axes
            return np.array([grid.fitted(*pair) for pair in zip(table, own, strict=True)])
        except InputError as error:
            self.checks.note_failure(str(error))
            return np.full((len(table), size), np.nan)

    def _columns_for(
        self, name: str, entries: Floats, axes: dict[str, Floats], end: int
    ) -> range | None:
        size = entries[0].size
        if name in self._seen:
            return self.columns[name]
        # A failure need not have the usual length.
        if np.isnan(entries).all() or self._misfit(name, entries, axes):
            return None
        if name in axes:
            self.axes[name] = axes[name]
        self._seen.add(name)
        if entries.ndim > 1:
            self.lists.add(name)
        if name not in self.columns or size > 1:
            width = self._values.shape[1]
            self._values = _enlarged(self._values[:end], len(self._values), width + size)
            self.columns[name] = range(width, width + size)
        return self.columns[name]


def _enlarged(table: Floats, rows: int, columns: int) -> Floats:
    """New columns are NaN. New rows take no memory until they are written."""
    larger = np.empty((rows, columns))
    larger[: len(table), : table.shape[1]] = table
    larger[: len(table), table.shape[1] :] = np.nan
    return larger
