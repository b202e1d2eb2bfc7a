"""The criteria of one design's units, as a function of all inputs that vary."""

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.evaluation.record import Record
from problems.statement.specification import Criteria
from problems.verification.yields import flags
from problems.verification.yields.regression import SPARE, Regression
from problems.verification.yields.selection import select
from problems.verification.yields.units import SIMILAR, TWIN, Frame, similar_rows

_MOST_SITES = 220  # a fit's time grows with their cube
_SITES_FOR_EACH = 3  # input, where that makes more
_ACCURATE = 0.02  # of the distance to a limit
_NOT_SMOOTH = 0.1  # likewise. Few points fit a stop or a boundary closely, and yet place it badly


def surface_for(record: Record, design: Floats, rows: Ints) -> "Surface | None":
    """From the design's own `rows`, and from those of similar designs where that is better."""
    own = _fitted(record, design, rows)
    if own is None or not len(others := similar_rows(record, design, rows, SIMILAR)):
        return own
    if len(twins := similar_rows(record, design, rows, TWIN)):
        # Its own units may, by chance, lack a way to fail that those of a twin have shown.
        joint = _fitted(record, design, both := np.append(rows, twins))
        if joint and (not joint.is_smooth or joint.relative_error(len(both)) > 2 * _ACCURATE):
            own = joint
    # Units that all hold say nothing of a stop or a boundary beyond them.
    error = own.relative_error(len(rows))
    if error < _ACCURATE and record.is_bad(rows).any() and own.is_smooth:
        return own
    if len(rows) >= _MOST_SITES:
        return own
    pooled = _fitted(record, design, np.append(rows, others)[:_MOST_SITES])
    if pooled is None:
        return own
    enough = error if pooled.is_smooth else max(error, _NOT_SMOOTH)
    return pooled if pooled.relative_error(len(rows)) < enough else own


def _fitted(record: Record, design: Floats, rows: Ints) -> "Surface | None":
    frame = Frame(record.space, design, record.points[rows])
    sites = frame.sites(record.points[rows])
    kept = np.sort(np.unique(sites.round(7), axis=0, return_index=True)[1])
    kept = kept[: max(_MOST_SITES, _SITES_FOR_EACH * sites.shape[1])]
    if np.count_nonzero(~record.has_failed(rows[kept])) <= sites.shape[1] + SPARE:
        return None
    return Surface(record, frame, rows, kept)


class Surface:
    """It is fitted to the `kept` ones among the `rows`, which may be units of other designs too.

    Its `criteria` are those of the record that are `chosen`, and then one for each of its `flags`.
    It also models the first element of every other output. `columns` says where each is in the
    record. `shortfall` is what limits without a model may add, in standard deviations.
    """

    def __init__(self, record: Record, frame: Frame, rows: Ints, kept: Ints) -> None:
        self._record, self.frame, self._rows, self._kept = record, frame, rows, kept
        rows, criteria = rows[kept], record.criteria
        sites, works = frame.sites(record.points[rows]), ~record.has_failed(rows)
        pass_fail, is_modelled = flags.pass_fail_outputs(record), criteria.is_limit.copy()
        for name in pass_fail:
            is_modelled[criteria.limits_on(name)] = False
        limits = np.flatnonzero(is_modelled)
        self.chosen, self.shortfall = select(record, rows[works], sites[works], limits)
        self.flags = flags.flags_among(record, pass_fail, rows, sites)

        firsts = np.array([one[0] for one in record.columns.values()])
        is_known = np.isfinite(record.values[np.ix_(rows[works], firsts)]).all(axis=0)
        self.columns = np.union1d(criteria.column[self.chosen], firsts[is_known]).astype(int)
        self.criteria = self._with_flags(criteria.select(self.chosen))
        self.is_limit = self.criteria.is_limit
        self._values = values = self._table(rows, works)
        # Rounding must not push an exact output over a limit that it just meets.
        sizes, spans = np.nanmax(abs(values), axis=0), np.ptp(values[works], axis=0)
        self.rounding = (1e-15 * sizes + 1e-9 * spans)[self.criteria.column]

        each, own = np.arange(values.shape[1]), self.criteria.column
        is_output = each < len(self.columns)
        may_shift = is_output & ~np.isin(each, own[self.criteria.sign < 0])
        may_stop = is_output & np.isin(each, own[self.is_limit])
        self.regression = Regression(sites, values, len(record.space.random), may_shift, may_stop)
        self._flag_errors = np.append(np.zeros(len(self.chosen)), [one.error for one in self.flags])

    @property
    def boundaries(self) -> list[flags.Flag]:
        """They are the last criteria."""
        return [one for one in self.flags if one.has_boundary]

    @property
    def is_smooth(self) -> bool:
        return not (self.regression.stops or self.boundaries)

    def excess(self, points: Floats) -> Floats:
        """By point and criterion."""
        values = self.regression.predict(self.frame.sites(points))
        return self._excess_of(values[:, self.criteria.column])

    def errors(self, points: Floats) -> Floats:
        errors = self.regression.errors(self.frame.sites(points))
        return np.asarray(errors[:, self.criteria.column] + self._flag_errors)

    def excess_of_each(self, points: Floats, criteria: Ints) -> Floats:
        """By point, that of its own criterion."""
        columns = self.criteria.column[criteria]
        values = self.regression.predict_each(self.frame.sites(points), columns)
        return self._excess_of(values, criteria)

    def excess_of_pairs(self, units: Floats, corners: Floats, criteria: Ints) -> Floats:
        """By unit and corner, that of the corner's criterion. Both are given as points."""
        sites = self.frame.sites(units), self.frame.sites(corners)
        values = self.regression.predict_pairs(*sites, self.criteria.column[criteria])
        return self._excess_of(values, criteria)

    def observed(self, rows: Ints) -> Floats:
        """By row and criterion, what was evaluated. A flag is 1 or −1."""
        labels = [2.0 * flags.is_bad(self._record, rows, one.output) - 1 for one in self.flags]
        return np.column_stack([self._record.excess(rows, self.chosen), *labels])

    def left_out(self, count: int) -> tuple[Floats, Floats]:
        """For its first rows, the excess and its errors, each from a fit without that row."""
        points, column = self._record.points[self._rows[:count]], self.criteria.column
        excess, errors = self.excess(points), self.errors(points)
        kept = self._kept[self._kept < count]
        own = self._excess_of(self.regression.left_out[: len(kept), column])
        own_errors = self.regression.left_out_errors[: len(kept), column] + self._flag_errors
        for k, flag in enumerate(self.flags, len(self.chosen)):
            if flag.left_out is not None:
                own[:, k] = flag.left_out[: len(kept)]
        excess[kept] = np.where(np.isnan(own), excess[kept], own)
        errors[kept] = np.where(np.isnan(own_errors), errors[kept], own_errors)
        return excess, errors

    def misses(self) -> tuple[Floats, Floats]:
        """The fitted points, and by how much each limit is worse there than the others foretell."""
        _, column, sign, *_ = self.criteria.select(np.arange(len(self.chosen)))
        misses = (self._values - self.regression.left_out)[:, column] * sign
        misses = np.nan_to_num(misses) * self.is_limit[: len(column)]
        return self._record.points[self._rows[self._kept]], misses

    def relative_error(self, count: int) -> float:
        """In predicting each of its first rows from the others, over their distance to a limit."""
        column = self.criteria.column[: len(self.chosen)]
        values = self._values[: np.count_nonzero(self._kept < count), column]
        errors = values - self.regression.left_out[: len(values), column]
        distances = values - self.criteria.bound[: len(column)]
        squares = np.nansum(errors**2, axis=0) / (np.nansum(distances**2, axis=0) + 1e-300)
        return float(np.sqrt(squares[self.is_limit[: len(column)]].max(initial=0)))

    def _excess_of(self, values: Floats, criteria: Ints | slice = slice(None)) -> Floats:
        excess = values - self.criteria.bound[criteria]
        excess *= self.criteria.sign[criteria]
        excess[abs(excess) <= (self.rounding * self.is_limit)[criteria]] = 0
        return excess

    def _with_flags(self, chosen: Criteria) -> Criteria:
        ones = np.ones(len(self.flags))
        columns = len(self.columns) + np.arange(len(ones))
        is_limit: Bools = ones > 0
        is_goal = is_limit & (self._record.specification.objective is None)
        fields = chosen._replace(column=self.columns.searchsorted(chosen.column))[1:]
        more = columns, ones, 0 * ones, ones, is_limit, is_goal
        names = (*chosen.output, *(one.output for one in self.flags))
        return Criteria._make([names, *map(np.append, fields, more)])

    def _table(self, rows: Ints, works: Bools) -> Floats:
        """By row, the values of its columns and its flags."""
        values = self._record.values[np.ix_(rows, self.columns)]
        _, column, sign, bound, *_ = self.criteria.select(np.arange(len(self.chosen)))
        # The record has a finite stand-in for an infinity on the safe side.
        stand_ins = self._record.excess(rows, self.chosen) * sign + bound
        values[:, column] = np.where(np.isinf(values[:, column]), stand_ins, values[:, column])
        values[~works] = np.nan
        return np.column_stack([values, *(one.values for one in self.flags)])
