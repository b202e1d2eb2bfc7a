"""What has been seen of each output around a design."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr

from problems.design.space import Bools
from problems.design.specification import ONLY_OUTPUT, Specification
from problems.evaluation.record import Record
from problems.native.compilation import Floats, Ints
from problems.worst.means import Means
from problems.worst.peaks import has_open_peak

_LEAP = 1e4  # times the spread and the size of all lower values
_NEAR = 0.5  # the margin of a near limit, in spreads of its output
_MOST_CRITICAL = 6
CONFIDENCE = 0.95  # with which a noisy model's limits must hold
_SURE = 3.0  # standard errors


@dataclass(frozen=True)
class Output:
    """An output around a design, in its own units. Numbers that are not known are NaN.

    For a list, `nominal` has each element, `element` is the worst, and the rest covers them all.
    """

    nominal: Any
    lowest: float
    highest: float
    margin: float | None  # to the nearest limit, and negative beyond it; None without a limit
    at: dict[str, Any]  # the variables and conditions at the worst case
    element: int | None = None
    # By variable or condition, its share in the way from the nominal to the worst case.
    causes: dict[str, float] = dataclasses.field(default_factory=dict)
    axis: Floats | None = None
    band: Floats | None = None  # of a list, each element's lowest value, and each one's highest
    error: float = 0.0  # of a noisy model, the standard error of the worst case


def only_output(
    names: Sequence[str], nominal: float, values: Floats, worst: float, point: Floats
) -> dict[str, Output]:
    """The outputs of a plain problem, from `values` that were seen around a design."""
    at = dict(zip(names, point.tolist(), strict=True))
    return {ONLY_OUTPUT: Output(nominal, float(values.min(initial=nominal)), worst, None, at)}


class Standing(NamedTuple):
    """Of two designs, the one with the lower standing is better: feasibility comes first."""

    has_failed: bool
    violation: float
    cost: float

    @property
    def holds(self) -> bool:
        return not self.has_failed and self.violation == 0


class Neighbourhood:
    """All evaluations in a design's neighbourhood, whatever they were made for.

    Of a noisy model, each value is replaced by the estimated mean at its point.
    """

    def __init__(self, record: Record, design: Floats, until: int | None = None) -> None:
        self.design, self._record = design, record
        is_near, self.offsets = record.space.neighbours(design, record.points[:until])
        self.rows: Ints = np.flatnonzero(is_near)
        self.values, self.excess = record.values[self.rows], record.excess(self.rows)
        self.errors = np.zeros_like(self.values)
        self.means = Means(record, design, until) if record.is_noisy else None
        if self.means is not None and len(self.rows):
            self._smooth(self.means)
        # An output that has never been finite here is left at minus infinity.
        self._known = np.where(np.isnan(self.excess), -math.inf, self.excess)
        self.worst: Floats = self._known.max(axis=0, initial=-math.inf)
        self.failures = np.flatnonzero(np.isnan(self.excess).any(axis=1))

    @property
    def standing(self) -> Standing:
        criteria, has_failed = self._record.criteria, bool(len(self.failures) or not len(self.rows))
        worst = np.where(np.isinf(self.worst), math.inf, self.worst)
        cost = math.inf if has_failed else float(criteria.cost(worst))
        if self.confidence >= CONFIDENCE:
            return Standing(has_failed, float(criteria.violation(worst)), cost)
        return Standing(has_failed, float(criteria.violation(self.bounds(_SURE))), cost)

    @property
    def cost_bound(self) -> float:
        return float(self._record.criteria.cost(self.bounds(_SURE / 2)))

    def bounds(self, errors: float) -> Floats:
        """Each criterion's worst, if the means are too low by so many standard errors."""
        lifted = self._known + errors * self.errors[:, self._record.criteria.column]
        return np.asarray(lifted.max(axis=0, initial=-math.inf))

    @property
    def confidence(self) -> float:
        """That noise hides no broken limit. The outputs' errors count as independent."""
        criteria = self._record.criteria
        if self.means is None or not criteria.is_limit.any():
            return 1.0
        if not self.means.knows_noise:
            return 0.0
        errors = np.maximum(self.errors[:, criteria.column], 1e-300)
        with np.errstate(over="ignore"):
            margins = np.where(self._known == 0, math.inf, -self._known / errors)
        least = margins.min(axis=0, initial=math.inf)[criteria.is_limit]
        return float(stdtr(self.means.freedom, least).prod())

    @property
    def is_surely_broken(self) -> bool:
        if self.means is not None and not self.means.knows_noise:
            return False
        return bool((self.bounds(-_SURE)[self._record.criteria.is_limit] > 0).any())

    @property
    def has_open_peak(self) -> bool:
        space, excess = self._record.space, self.excess[:, self._record.criteria.is_limit]
        places = self.offsets[:, space.is_swept].T
        return any(has_open_peak(one, excess) for one in places)

    @property
    def maxcv(self) -> float:
        return float(self.worst[self._record.criteria.is_limit].max(initial=0.0))

    @property
    def critical_offsets(self) -> Floats:
        """The worst ones of the objective and of the near limits, the nearest limit's first."""
        criteria, worst = self._record.criteria, self.worst
        with np.errstate(all="ignore"):
            spreads = np.maximum(worst - np.fmin.reduce(self.excess), 1e-300)
            top = np.where(criteria.is_goal, worst / criteria.scale, -math.inf).argmax()
            gaps = np.where(criteria.is_limit, np.nan_to_num(-worst / spreads), math.inf)
        gaps[top] = _NEAR / 2
        order = gaps.argsort(kind="stable")[: np.count_nonzero(gaps <= _NEAR)]
        rows = [*self.failures[:1], *self._known.argmax(axis=0)[order]]
        return np.asarray(self.offsets[list(dict.fromkeys(rows))[:_MOST_CRITICAL]])

    @property
    def worst_point(self) -> Floats:
        """That of the objective, or a failure."""
        costs = self._record.criteria.cost(self._known)
        row = self.failures[0] if len(self.failures) else costs.argmax()
        return np.array(self._record.points[self.rows[row]])

    @property
    def centre(self) -> int:
        """The place of the nominal point."""
        return int(abs(self.offsets).sum(axis=1).argmin())

    def outputs(self) -> dict[str, Output]:
        needed = self._record.specification.needed
        return {
            name: self._output(name, columns)
            for name, columns in self._record.columns.items()
            if name in needed or not np.isnan(self.values[:, columns]).all()
        }

    def _smooth(self, model: Means) -> None:
        criteria, (means, errors) = self._record.criteria, model(self.offsets)
        is_known = np.isfinite(self.values) & np.isfinite(means)
        self.values, self.errors = np.where(is_known, means, self.values), errors * is_known
        self.excess = np.where(is_known[:, criteria.column], criteria.excess(means), self.excess)

    def _output(self, name: str, columns: range) -> Output:
        record, table = self._record, self.values[:, columns]
        specification, is_list = record.specification, name in record.lists
        nominal = table[self.centre].copy() if is_list else float(table[self.centre, 0])
        limit = specification.limits.get(name)
        if np.isnan(table).all():
            at = record.named(self.worst_point)
            return Output(nominal, math.nan, math.nan, None if limit is None else math.nan, at)
        lowest, highest = float(np.nanmin(table)), float(np.nanmax(table))
        margin, sign = (
            None,
            -1 if specification.is_maximised and name == specification.objective else 1,
        )
        band, bounds = np.array([np.fmin.reduce(table), np.fmax.reduce(table)]), np.zeros(1)
        if limit is not None:
            margin, sign, bounds = self._nearest_side(name, band)
            if margin >= 0 and np.isnan(table[:, np.isfinite(bounds)]).any():
                margin = math.nan  # where it failed, it may have been worse
        with np.errstate(invalid="ignore"):
            excess = np.nan_to_num(
                sign * (table - bounds), nan=-math.inf, posinf=math.inf, neginf=-math.inf
            )
        row, element = divmod(int(excess.argmax()), len(columns))
        at = record.named(record.points[self.rows[row]])
        output = Output(
            nominal, lowest, highest, margin, at, None, self._causes(sign * table[:, element], row)
        )
        is_unknown = self.means is not None and not self.means.knows_noise
        error = math.nan if is_unknown else float(self.errors[row, columns[element]])
        output = dataclasses.replace(output, error=error)
        if not is_list:
            return output
        axis = record.axes.get(name)
        axis = axis if axis is not None and len(axis) == len(columns) else None
        return dataclasses.replace(output, element=element, axis=axis, band=band)

    def _nearest_side(self, name: str, band: Floats) -> tuple[float, int, Floats]:
        """The margin, whether it is the high or the low values that come near, and their limits."""
        limit = self._record.specification.limits[name]
        low, high = limit.ends(name, band.shape[1], self._record.axes.get(name))
        with np.errstate(invalid="ignore"):
            above = np.fmin.reduce(high - band[1], initial=math.inf)
            below = np.fmin.reduce(band[0] - low, initial=math.inf)
        if above <= below and np.isfinite(high).any():
            return float(above), 1, high
        return float(below), -1, low

    def _causes(self, values: Floats, worst: int) -> dict[str, float]:
        """From a fit with a slope and a curvature for each offset, and no interactions."""
        space, listed = self._record.space, self.offsets[:, self._record.space.is_listed]
        # Of a listed condition, only the nominal and the worst level bear on the way between them.
        is_known = np.isfinite(values) & ((listed == 0) | (listed == listed[worst])).all(axis=1)
        offsets, target = self.offsets[is_known], self.offsets[worst]
        if len(offsets) <= len(target) or not is_known[worst]:
            return {}
        # A slight penalty on curvature makes slopes explain what either could.
        terms = np.hstack([np.ones((len(offsets), 1)), offsets, offsets**2])
        ridge = np.diag(np.repeat([0, 1e-9, 1e-2], [1, len(target), len(target)]))
        rises = values[is_known] / 2 - values[worst] / 2
        rises /= max(abs(rises).max(), 1e-300)
        # Where one offset was tried alone, no interaction can be mistaken for its effect.
        weighted = terms.T * np.where(np.count_nonzero(offsets.round(6), axis=1) <= 1, 1e4, 1)
        fit = np.linalg.solve(weighted @ terms + ridge, weighted @ rises)[1:].reshape(2, -1)
        effects = np.maximum(fit[0] * target + fit[1] * target**2, 0)
        if effects.sum() < 1e-9:
            return {}
        shares = zip(space.uncertain, (effects / effects.sum()).tolist(), strict=True)
        ranked = sorted(shares, key=lambda pair: -pair[1])
        return {space.names[i]: share for i, share in ranked if share >= 0.001}


def merged(
    first: Mapping[str, Output], second: Mapping[str, Output], specification: Specification
) -> dict[str, Output]:
    """What two looks at one design have seen together. The causes are those of the first."""
    outputs = dict(first)
    for name in first.keys() & second.keys():
        one, other = first[name], second[name]
        if other.margin is not None and one.margin is not None:
            is_worse = other.margin < one.margin or (math.isnan(one.margin) and other.margin < 0)
            is_worse |= math.isnan(other.margin) and one.margin >= 0
        elif specification.is_maximised and name == specification.objective:
            is_worse = other.lowest < one.lowest
        else:
            is_worse = other.highest > one.highest
        outputs[name] = dataclasses.replace(
            other if is_worse else one,
            nominal=one.nominal,
            lowest=float(np.fmin(one.lowest, other.lowest)),
            highest=float(np.fmax(one.highest, other.highest)),
            causes=one.causes,
            band=_joined_bands(one.band, other.band),
        )
    return outputs


def _joined_bands(one: Floats | None, other: Floats | None) -> Floats | None:
    if one is None or other is None:
        return other if one is None else one
    return np.array([np.fmin(one[0], other[0]), np.fmax(one[1], other[1])])


def is_outlier(excess: Floats) -> Bools:
    """By row. Some models answer with a huge number where they fail."""
    ordered = np.sort(excess, axis=0)
    spreads, gaps = ordered[2:-1] - ordered[:1], np.diff(ordered[2:], axis=0)
    is_leap = (gaps > _LEAP * (spreads + abs(ordered[2:-1]))) & (spreads > 0)
    ceilings = np.where(is_leap, ordered[2:-1], np.inf).min(axis=0, initial=np.inf)
    return np.asarray((excess > ceilings).any(axis=1))
