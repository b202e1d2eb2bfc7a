"""All criteria of a problem, at any point, by the models of its outputs.

Two limits follow the problem's own. One is the exact margin of the constraints on the inputs. The
other is a regression on +1 where the model has failed and −1 where it has worked.

    points   (n, inputs)
    excess   (n, criteria)   a limit holds where this is 0 or less
"""

from collections.abc import Sequence

import numpy as np

from heuristics.rtr.surrogate.unit_cube import UnitCube
from heuristics.rtr.whole.output_model import OutputModel
from problems.arrays import Bools, Floats, Ints
from problems.evaluation.output_table import OutputTable
from problems.evaluation.record import Record
from problems.statement.long_lists import leading
from problems.statement.specification import Criteria
from problems.verification.neighbourhood import is_outlier

_MOST_KERNELS = 8  # more outputs share one
_FEWEST_ROWS = 3
_EARLIER = 0.03  # the coordinate that marks an earlier result, as a share of an input's range
_FAILURE = ""  # its name among the outputs


class WholeModel:
    """It is fitted by `update`, which says whether enough is known for that."""

    criteria: Criteria
    has_failed: Bools  # by point

    def __init__(self, record: Record) -> None:
        self.record, self._specification = record, record.specification
        self.cube = UnitCube(record.space, prefers_logs=True)
        self._logs: dict[tuple[str, ...], Floats] = {}
        # Each model with its criteria, and their elements in it.
        self._parts: list[tuple[OutputModel, Ints, Ints]] = []
        self._count = -1

    @property
    def points(self) -> Floats:
        """Of the record, and then the earlier ones."""
        return np.vstack([self.record.points, self.record.earlier.points])

    def update(self) -> bool:
        if self._count == self.record.count:
            return True
        names = self._specification.needed
        tables = {name: self.table_of(name) for name in names}
        if any(np.isfinite(one).all(axis=1).sum() < _FEWEST_ROWS for one in tables.values()):
            return False
        ends = np.cumsum([one.shape[1] for one in tables.values()]).tolist()
        columns = dict(zip(names, map(range, [0, *ends], ends), strict=False))
        criteria = self._specification.criteria(
            columns, self.record.earlier.axes | self.record.axes
        )
        values = np.hstack(list(tables.values()))
        excess = criteria.excess(values)
        self.has_failed = has_failed = self._failures_among(excess)
        values[has_failed] = np.nan
        criteria = criteria.select(leading(criteria, excess[criteria.order(excess)]))
        self._parts, self._count = [], self.record.count
        for group in [(name,) for name in names] if len(names) <= _MOST_KERNELS else [names]:
            own = np.flatnonzero(np.isin(criteria.output, group))
            used, elements = np.unique(criteria.column[own], return_inverse=True)
            self._parts.append((self.fitted(group, values[:, used]), own, elements))
        self.criteria = criteria.with_limit(_FAILURE).with_limit(_FAILURE)
        if has_failed.any():
            labels = np.where(has_failed, 1, np.where(np.isnan(values).all(axis=1), np.nan, -1))
            model = self.fitted((_FAILURE,), labels[:, None], is_noisy=True)
            self._parts.append((model, np.array([len(criteria.sign)]), np.zeros(1, int)))
        return True

    def excess(self, points: Floats, deviations: Floats) -> Floats:
        """Each criterion is taken to be worse than its mean by so many standard errors."""
        points, criteria = self.cube.space.as_given(points), self.criteria
        excess, sites = np.full((len(points), len(criteria.sign)), -1.0), self.sites(points)
        for model, own, elements in self._parts:
            values = model.bounds(sites, elements, criteria.sign[own] * deviations[own])
            excess[:, own] = criteria.sign[own] * (values - criteria.bound[own])
        excess[:, -1] = -self.record.problem.least_margins(points)
        return excess

    def sites(self, points: Floats) -> Floats:
        return np.pad(self.cube.sites(points), ((0, 0), (0, 1)))

    def table_of(self, name: str) -> Floats:
        """By point and element. It is NaN where the output is not known."""
        tables: Sequence[OutputTable] = self.record, self.record.earlier
        outputs = [table.output(name) for table in tables]
        width = next((one.shape[1] for one in outputs if one is not None), 1)
        return np.vstack(
            [
                one
                if one is not None and one.shape[1] == width
                else np.full((table.count, width), np.nan)
                for table, one in zip(tables, outputs, strict=True)
            ]
        )

    def fitted(self, key: tuple[str, ...], values: Floats, is_noisy: bool = False) -> OutputModel:
        """A model of these values, which have a row for each of `points`."""
        cube, sites, count = self.cube, self.sites(self.points), self.record.count
        is_known = np.asarray(np.isfinite(values).all(axis=1))
        if is_known[:count].any():
            sites[count:, -1] = _EARLIER
        model = OutputModel(
            sites[is_known],
            values[is_known].clip(-1e100, 1e100),
            np.append(cube.groups, cube.groups.max() + 1),
            np.append(~cube.is_bare, False),
            is_noisy or self.record.is_noisy,
            self._logs.get(key),
        )
        self._logs[key] = model.logs
        return model

    def _failures_among(self, excess: Floats) -> Bools:
        """By point. An earlier result, or one that was told, may merely lack an output."""
        record, has_failed = self.record, np.zeros(len(excess), bool)
        is_missing = np.isnan(excess[: record.count])
        has_failed[: record.count] = record.has_failed() & ~record.is_barred()
        if record.is_loose:
            has_failed[: record.count] &= is_missing.all(axis=1)
        is_whole = np.isfinite(excess).all(axis=1)
        has_failed[is_whole] |= is_outlier(excess[is_whole])
        return has_failed
