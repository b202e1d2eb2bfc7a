"""All criteria of a problem, at any point, by the models of its outputs.

Constraints on the inputs are modelled like outputs, since a search would call them far too often.
A last limit keeps away from failures. It is the boundary that parts them from the other points, or,
if there is none, a regression on +1 where the model has failed and −1 where it has worked.

    points   (n, inputs)
    excess   (n, criteria)   a limit holds where this is 0 or less
"""

from collections.abc import Sequence

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.surrogate.unit_cube import UnitCube
from heuristics.rtr.whole.output_model import OutputModel
from problems.arrays import Bools, Floats, Ints
from problems.evaluation.output_table import OutputTable
from problems.evaluation.record import Record
from problems.statement.long_lists import leading
from problems.statement.specification import Criteria
from problems.surrogates.boundaries import Boundary, boundary_between
from problems.verification.neighbourhood import is_outlier

_MOST_KERNELS = 8  # more outputs share one
_FEWEST_ROWS = 3
_GROWTH = 1.1  # of what is known, after which the lengths are learnt again

_NEARBY = 0.1  # of the ranges, beyond the tolerances
_WIDE = 2.5  # the ratio of the bounds, from which a logarithm makes a difference
_EARLIER = 0.03  # the coordinate that marks an earlier result, as a share of an input's range
_FAILURE = ""  # its name among the outputs


class WholeModel:
    """It is fitted by `update`, which says whether enough is known for that."""

    criteria: Criteria
    has_failed: Bools  # by point
    _edge: Boundary | None

    def __init__(self, record: Record) -> None:
        self.record, self._specification = record, record.specification
        self.cube, space = UnitCube(record.space), record.space
        is_choice = [one.choices is not None for one in space.variables]
        is_wide = (space.lower > 0) & (space.upper > _WIDE * space.lower)
        self._twofold = np.flatnonzero(is_wide & ~np.array(is_choice))
        self._logs: dict[tuple[str, ...], Floats] = {}
        # Each model with its criteria, and their elements in it.
        self._parts: list[tuple[OutputModel, Ints, Ints]] = []
        self._count, self._learnt_at = -1, 0  # the record's size at the last fit of each kind

    @property
    def points(self) -> Floats:
        """Of the record, and then the earlier ones."""
        return np.vstack([self.record.points, self.record.earlier.points])

    def is_near(self, design: Floats, points: Floats) -> Bools:
        cube = self.cube
        ends = cube.around(design, np.array([cube.space.least, cube.space.most]))
        sites = cube.sites(points)
        is_inside = (ends.min(axis=0) - _NEARBY <= sites) & (sites <= ends.max(axis=0) + _NEARBY)
        return np.asarray(is_inside[:, cube.is_of_design].all(axis=1))

    def evaluated_near(self, design: Floats) -> Floats:
        """Those points, without earlier ones."""
        points = self.record.points[self.record.paid]
        return points[self.is_near(design, points)]

    def update(self) -> bool:
        if self._count == self.record.count:
            return True
        needed = self._specification.needed
        names = *needed, *self._specification.constraints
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
        is_blank = np.asarray(np.isnan(values[:, : ends[len(needed) - 1]]).all(axis=1))
        self.has_failed = has_failed = self._failures_among(excess, is_blank)
        values[has_failed] = np.nan
        criteria = criteria.select(leading(criteria, excess[criteria.order(excess)]))
        # Through a warp, a hope could run off to infinity. So an objective has a floor.
        lowest, middle = np.nanquantile(criteria.excess(values), [0, 0.5], axis=0)
        floors = 2 * lowest - middle
        self._floors = np.append(np.where(criteria.is_limit, -np.inf, floors), -np.inf)
        self._parts, self._count = [], self.record.count
        learns = len(values) > _GROWTH * self._learnt_at
        self._learnt_at = len(values) if learns else self._learnt_at
        for group in [(name,) for name in names] if len(names) <= _MOST_KERNELS else [names]:
            own = np.flatnonzero(np.isin(criteria.output, group))
            used, elements = np.unique(criteria.column[own], return_inverse=True)
            self._parts.append((self.fitted(group, values[:, used], learns), own, elements))
        self.criteria = criteria.with_limit(_FAILURE)
        self._edge, is_told = None, has_failed | ~is_blank
        if has_failed.sum() >= _FEWEST_ROWS:
            self._edge = boundary_between(
                self.cube.sites(self.points[is_told]), has_failed[is_told]
            )
        if has_failed.any() and not self._edge:
            labels = np.where(has_failed, 1, np.where(is_blank, np.nan, -1))
            model = self.fitted((_FAILURE,), labels[:, None], learns)
            self._parts.append((model, np.array([len(criteria.sign)]), np.zeros(1, int)))
        return True

    def excess(self, points: Floats, deviations: Floats) -> Floats:
        """Each criterion is taken to be worse than its mean by so many standard errors."""
        points, criteria = self.cube.space.as_given(points), self.criteria
        excess, sites = np.full((len(points), len(criteria.sign)), -1.0), self.sites(points)
        for model, own, elements in self._parts:
            values = model.bounds(sites, elements, criteria.sign[own] * deviations[own])
            excess[:, own] = criteria.sign[own] * (values - criteria.bound[own])
        if self._edge:  # hope bisects the gap, and caution stays with the points that worked
            place = np.clip(constants.BOUNDARY_PLACE - deviations[-1] / 4, 0, 0.5)
            excess[:, -1] = self._edge.distances(sites[:, : len(self.cube.groups)], place)
        return np.asarray(np.maximum(excess, self._floors))

    def sites(self, points: Floats) -> Floats:
        """Those of the cube, then a second scale for wide variables, and the mark of earlier rows.

        Power laws are straight in logarithms and sums are not, so the lengths choose between both.
        """
        space, wide = self.cube.space, self._twofold
        values, low, high = points[:, wide], space.lower[wide], space.upper[wide]
        logs = np.log(np.maximum(values / low, 0.5)) / np.log(high / low)
        others = np.where(space.is_log[wide], (values - low) / (high - low), logs)
        return np.column_stack([self.cube.sites(points), others, np.zeros(len(points))])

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

    def fitted(self, key: tuple[str, ...], values: Floats, learns: bool = True) -> OutputModel:
        """A model of these values, which have a row for each of `points`."""
        cube, sites, count = self.cube, self.sites(self.points), self.record.count
        is_known = np.asarray(np.isfinite(values).all(axis=1))
        if is_known[:count].any():
            sites[count:, -1] = _EARLIER
        model = OutputModel(
            sites[is_known],
            values[is_known].clip(-1e100, 1e100),
            np.append(cube.groups, cube.groups.max() + 1 + np.arange(len(self._twofold) + 1)),
            np.concatenate([~cube.is_bare, self._twofold >= 0, [False]]),
            key == (_FAILURE,)
            or (self.record.is_noisy and key[0] not in self._specification.constraints),
            self._logs.get(key),
            learns,
        )
        self._logs[key] = model.logs
        return model

    def _failures_among(self, excess: Floats, is_blank: Bools) -> Bools:
        """By point. An earlier result, or one that was told, may merely lack an output."""
        record, has_failed = self.record, np.zeros(len(excess), bool)
        has_failed[: record.count] = record.has_failed() & ~record.is_barred()
        if record.is_loose:
            has_failed[: record.count] &= is_blank[: record.count]
        is_whole = np.isfinite(excess).all(axis=1)
        has_failed[is_whole] |= is_outlier(excess[is_whole])
        return has_failed
