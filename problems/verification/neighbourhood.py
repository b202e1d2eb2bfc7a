"""What has been seen around a design, and how it stands against the limits."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
import scipy

from problems.arrays import Bools, Floats, Ints
from problems.verification.measures import CONFIDENCE, SURE, Measure
from problems.verification.yields.reliability import Reliability

_LEAP = 1e4  # times the spread and the size of all lower values
_HUGE = 1.0  # at the least
_NEAR = 0.5  # the margin of a near limit, in spreads of its output
_MOST_CRITICAL = 6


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

    The values are the measure's estimates, so for a noisy model they are means.
    """

    def __init__(self, measure: Measure, design: Floats, reach: float = 1.0) -> None:
        self.design, self.measure, self.record = design, measure, (record := measure.record)
        is_near, self.offsets = record.space.neighbours(design, record.points, reach)
        self.rows: Ints = np.flatnonzero(is_near)
        self.values, self.excess, self.errors, self.freedom = self.measure.estimate(
            design, self.offsets, self.rows
        )
        # An output that has never been finite here is left at minus infinity.
        self.failures = np.flatnonzero(np.isnan(self.excess).any(axis=1))
        self._known = self.excess
        if len(self.failures):
            self._known = np.where(np.isnan(self.excess), -math.inf, self.excess)
        self.worst: Floats = self._known.max(axis=0, initial=-math.inf)

    @functools.cached_property
    def reliability(self) -> Reliability | None:
        """If a yield is asked for. It then decides the standing, and no single evaluation does."""
        return self.measure.reliability(self.design)

    @property
    def standing(self) -> Standing:
        if units := self.reliability:
            return Standing(not math.isfinite(units.cost), units.shortfall, units.cost)
        criteria, has_failed = self.record.criteria, bool(len(self.failures) or not len(self.rows))
        worst = np.where(np.isinf(self.worst), math.inf, self.worst)
        cost = math.inf if has_failed else float(criteria.cost(worst))
        if self.confidence >= CONFIDENCE:
            return Standing(has_failed, float(criteria.violation(worst)), cost)
        return Standing(has_failed, float(criteria.violation(self.bounds(SURE))), cost)

    @property
    def value(self) -> Any:
        """The objective at its worst, in its own sign. Of several, an array."""
        standing = self.standing
        return self._in_own_sign(
            standing.cost, self.worst + (math.nan if standing.has_failed else 0)
        )

    @property
    def nominal(self) -> Any:
        excess = self.excess[self.centre]
        cost = float(self.record.criteria.cost(excess))
        return self._in_own_sign(math.inf if np.isnan(excess).any() else cost, excess)

    def _in_own_sign(self, cost: float, excess: Floats) -> Any:
        specification = self.record.specification
        if not specification.has_several:
            return specification.in_own_sign(cost)
        costs = self.record.criteria.costs(excess)
        return specification.values_of(np.where(np.isnan(costs), math.inf, costs))

    @property
    def cost_bound(self) -> float:
        if units := self.reliability:
            is_yield, (estimate, _, high) = (
                self.record.specification.objective is None,
                units.failures,
            )
            return units.cost + is_yield * (high - estimate) / 2
        return float(self.record.criteria.cost(self.bounds(SURE / 2)))

    def bounds(self, errors: float) -> Floats:
        """Each criterion's worst, if the means are too low by so many standard errors."""
        lifted = self._known + errors * self.errors[:, self.record.criteria.column]
        return np.asarray(lifted.max(axis=0, initial=-math.inf))

    @property
    def confidence(self) -> float:
        """That noise hides no broken limit. The outputs' errors count as independent."""
        criteria = self.record.criteria
        if self.freedom == math.inf or not criteria.is_limit.any():
            return 1.0
        if not self.freedom:
            return 0.0
        errors = np.maximum(self.errors[:, criteria.column], 1e-300)
        with np.errstate(over="ignore"):
            margins = np.where(self._known == 0, math.inf, -self._known / errors)
        least = margins.min(axis=0, initial=math.inf)[criteria.is_limit]
        return float(scipy.special.stdtr(self.freedom, least).prod())

    @property
    def is_surely_broken(self) -> bool:
        if not self.freedom:
            return False
        return bool((self.bounds(-SURE)[self.record.criteria.is_limit] > 0).any())

    @property
    def maxcv(self) -> float:
        if units := self.reliability:
            return max(units.failures.estimate - 1 + (self.record.specification.min_yield or 0), 0)
        return float(self.worst[self.record.criteria.is_limit].max(initial=0.0))

    @property
    def critical_offsets(self) -> Floats:
        """The worst ones of the objective and of the near limits, the nearest limit's first."""
        criteria, worst = self.record.criteria, self.worst
        with np.errstate(all="ignore"):
            spreads = np.maximum(worst - np.fmin.reduce(self.excess), 1e-300)
            top = np.where(criteria.is_goal, worst / criteria.scale, -math.inf).argmax()
            gaps = np.where(criteria.is_limit, np.nan_to_num(-worst / spreads), math.inf)
        gaps[top] = _NEAR / 2
        order = gaps.argsort(kind="stable")[: np.count_nonzero(gaps <= _NEAR)]
        rows = [*self.failures[:1], *self._known.argmax(axis=0)[order]]
        return np.asarray(self.offsets[list(dict.fromkeys(rows))[:_MOST_CRITICAL]])

    @property
    def worst_rows(self) -> Ints:
        """In the record, where the objective is worst and then where the limits are."""
        criteria = self.record.criteria
        kinds = [kind for kind in (criteria.is_goal, criteria.is_limit) if kind.any()]
        return self.rows[[self._worst_place(kind) for kind in kinds]]

    @property
    def worst_point(self) -> Floats:
        """That of the objective, or a failure."""
        is_goal = self.record.criteria.is_goal
        place = self.failures[0] if len(self.failures) else self._worst_place(is_goal)
        return np.array(self.record.points[self.rows[place]])

    def _worst_place(self, among: Bools) -> int:
        shares = np.where(among, self.worst / self.record.criteria.scale, -math.inf)
        return int(self._known[:, shares.argmax()].argmax())

    @property
    def centre(self) -> int:
        """The place of the nominal point."""
        space = self.record.space
        if space.random:  # an offset of 0 is the median, and the nominal is the mean
            row = self.record.find(space.nominal(self.design[None]))[0]
            for place in np.flatnonzero(self.rows == row):
                return int(place)
        return int(abs(self.offsets).sum(axis=1).argmin())


def is_outlier(excess: Floats) -> Bools:
    """By row. Some models answer with a huge number where they fail."""
    ordered = np.sort(excess, axis=0)
    spreads, gaps = ordered[2:-1] - ordered[:1], np.diff(ordered[2:], axis=0)
    is_leap = (gaps > _LEAP * (spreads + abs(ordered[2:-1]))) & (spreads > 0)
    is_leap &= abs(ordered[3:]) >= _HUGE  # a leap from what rounding leaves of a zero is none
    ceilings = np.where(is_leap, ordered[2:-1], np.inf).min(axis=0, initial=np.inf)
    return np.asarray((excess > ceilings).any(axis=1))
