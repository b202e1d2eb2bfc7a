"""What a sample of units on the response surface says of one design."""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from problems.design.space import Bools
from problems.evaluation.record import Record
from problems.native.compilation import Floats
from problems.worst.yields.sampling import failure_points, offsets_of, radius_of_all, weighted_units
from problems.worst.yields.surface import surface_for
from problems.worst.yields.units import rows_for

_UNITS, _MOST_PREDICTIONS = 8192, 20_000
_FEW_VARIABLES = 8  # more need twice the units
_DEVIATIONS = 2.0  # for 95%
_NEAR = 1.5  # an output's standard deviations, within which a unit's verdict may be wrong
_SAMPLED, _CERTAIN = 8, 3.0  # one unit in so many gets its error; standard errors beyond doubt
_ONE_IN = 5  # points is drawn far and wide, since the surface may have missed a way to fail
_REMOTE = 1e-3  # of the allowed failures: with fewer in sight, it is the other way round
_FAR = (0.8, 1.5)  # times the radius within which all but the allowed failures lie


class Share(NamedTuple):
    """With its 95% interval."""

    estimate: float
    low: float
    high: float

    @classmethod
    def counted(cls, events: int, trials: int) -> "Share":
        """Clopper and Pearson's interval."""
        others = trials - events
        low = float(scipy.special.betaincinv(events, others + 1, 0.025)) if events else 0.0
        high = float(scipy.special.betaincinv(events + 1, others, 0.975)) if others else 1.0
        return cls(events / max(trials, 1), low, high)

    @property
    def complement(self) -> "Share":
        return Share(1 - self.estimate, 1 - self.high, 1 - self.low)


class Reliability:
    """`failures` is the share of bad units, and `cost` the mean objective, as a number to make low.

    By unit and criterion, `excess` is that at the worst of the `corners`, which is `worst_corners`.
    """

    def __init__(self, record: Record, design: Floats) -> None:
        self._record, self.design, space = record, design, record.space
        self.rows, self.wanted_index = rows_for(record, design), space.reliability_index
        self.surface = surface = surface_for(record, design, self.rows)
        self.is_known = surface.is_fitted
        self.surface_error = 1.0  # the width that it adds to the interval of the failures
        if not self.is_known:
            works = self.rows[~record.has_failed(self.rows)]
            excess = record.excess(works)
            holding = int((record.criteria.violation(excess) == 0).sum())
            self.failures = Share(1 - holding / max(len(self.rows), 1), 0.0, 1.0)
            self._mean = float(record.criteria.cost(excess).mean()) if len(works) else math.inf
            return
        centres, self.corners = failure_points(surface, space)
        count = min(
            _UNITS * (1 + (len(space.random) > _FEW_VARIABLES)),
            2 ** int(math.log2(_MOST_PREDICTIONS / len(self.corners))),
        )
        self.normals, self.weights, self.plain = weighted_units(space, centres, count)
        offsets = offsets_of(space, self.normals, self.corners[:, None])
        table = np.array([surface.excess(one)[0] for one in offsets])
        self.excess, self.worst_corners = table.max(axis=0), table.argmax(axis=0)
        own = self.excess[: self.plain, : len(surface.chosen)]
        self._mean = float(surface.criteria.cost(own).mean())
        self.failures = self._failures()

    @property
    def cost(self) -> float:
        is_yield = self._record.specification.objective is None and math.isfinite(self._mean)
        return self.failures.estimate - 1 if is_yield else self._mean

    @property
    def shortfall(self) -> float:
        """By what factor, as a logarithm, the failures may exceed those allowed."""
        if (wanted := self._record.specification.min_yield) is None:
            return float(self.failures.estimate >= 1)
        return math.log(max(self.failures.high / (1 - wanted), 1))

    def share(self, is_counted: Bools) -> float:
        """The rarer kind has the smaller error."""
        share = float(self.weights @ is_counted)
        return share if share < 0.5 else max(1 - float(self.weights @ ~is_counted), 0.0)

    def most_informative(self, count: int, rng: np.random.Generator) -> Floats:
        """Offsets of likely units whose verdict is uncertain, as in Echard and others' AK-MCS."""
        space, design = self._record.space, self.design
        others = space.draw(design, count, rng)
        radii = rng.uniform(*_FAR, count) * radius_of_all(space) / space.reliability_index
        if not self.is_known and len(self.rows):  # a fit needs units whose evaluation works
            radii *= 1 - 0.8 * self._record.has_failed(self.rows).mean()
        others[:, space.is_random] *= (radii / np.linalg.norm(others[:, space.is_random], axis=1))[
            :, None
        ]
        if not self.is_known:
            return others
        stakes = self.weights * (self._risks + 1e-3 * np.exp(-(self._margins**2) * 8)) + 1e-300
        units = rng.choice(len(stakes), count, replace=False, p=stakes / stakes.sum())
        corners = self.corners[self.worst_corners[units, self._deciding[units]]]
        turns = self._record.count + np.arange(count)
        is_other = turns % _ONE_IN == 0
        allowed = scipy.special.ndtr(-space.reliability_index)
        if self.failures.estimate + self.surface_error < _REMOTE * allowed:
            is_other = ~is_other
        # A limit with two ends often fails in opposite directions.
        is_mirrored = turns % (2 * _ONE_IN) == 1
        normals = self.normals[units] * np.where(is_mirrored, -1, 1)[:, None]
        return np.where(is_other[:, None], others, offsets_of(space, normals, corners))

    @functools.cached_property
    def spreads(self) -> Floats:
        """By criterion, its standard deviation over the units."""
        spreads = self.excess[: self.plain].std(axis=0)
        return np.asarray(np.maximum(spreads, 1e-9 * abs(self.excess).mean(axis=0) + 1e-300))

    def _least_bound(self, estimate: float) -> float:
        """The share of units that a limit just beyond the furthest evaluated unit would fail.

        If the sample has missed a way to fail that was seen, only its plain units bound the share.
        """
        record, space = self._record, self._record.space
        assert space.scatter is not None
        centres, points = space.nominal(self.design), record.points[self.rows]
        normals = space.scatter.normals(centres[space.random], points[:, space.random])
        radii = np.linalg.norm(np.nan_to_num(normals, posinf=0, neginf=0), axis=1)
        is_bad = record.criteria.violation(record.excess(self.rows)) > 0
        if not estimate and (radii[is_bad] < radius_of_all(space)).any():
            return Share.counted(0, self.plain).high
        return float(scipy.special.ndtr(-radii.max()))

    def _scores(self, is_chosen: Bools) -> Floats:
        """By how many standard errors each of these units breaks a limit."""
        corners = self.corners[self.worst_corners[is_chosen, self._deciding[is_chosen]]]
        offsets = offsets_of(self._record.space, self.normals[is_chosen], corners)
        errors = self.surface.excess(offsets, with_errors=True)[1]
        with np.errstate(all="ignore"):
            ratios = np.nan_to_num(self.excess[is_chosen] / errors, nan=-np.inf)
        return np.asarray(np.where(self.surface.is_limit, ratios, -np.inf).max(axis=1))

    def _failures(self) -> Share:
        """The surface may err to the same side everywhere, so its errors do not average out."""
        surface, is_limit = self.surface, self.surface.is_limit
        margins = np.where(is_limit, self.excess / self.spreads, -np.inf)
        self._deciding, self._margins = margins.argmax(axis=1), margins.max(axis=1)
        scores = np.where(self._margins > 0, np.inf, -np.inf)  # in standard errors
        # Errors are dear, so a few units show how far from a limit they can matter.
        is_sampled = np.arange(len(scores)) % _SAMPLED == 0
        scores[is_sampled] = self._scores(is_sampled)
        is_uncertain = is_sampled & (abs(scores) < _CERTAIN)
        reach = min(abs(self._margins[is_uncertain]).max(initial=0) + _NEAR / 30, _NEAR)
        is_near = (abs(self._margins) < reach) & ~is_sampled
        scores[is_near] = self._scores(is_near)
        self._risks = scipy.special.ndtr(-abs(scores))
        estimate, low, high = (self.share(scores > k * _DEVIATIONS) for k in (0, 1, -1))
        self.surface_error = high - low if surface.is_limit.any() else 1.0
        is_rarer = (scores > 0) == (estimate < 0.5)
        sampling = _DEVIATIONS * float((self.weights * is_rarer).std()) * len(scores) ** 0.5
        low, high = (
            estimate + k * math.hypot(end - estimate, sampling) for k, end in ((-1, low), (1, high))
        )
        ends = np.clip([estimate, low, max(high, self._least_bound(estimate))], 0, 1)
        if surface.scattered_failures[0]:
            ends = 1 - (1 - ends) * (1 - np.array(Share.counted(*surface.scattered_failures)))
        return Share(*ends.tolist())
