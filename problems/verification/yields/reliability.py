"""What the evaluated units of one design say of its yield and its mean objective."""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record
from problems.verification.yields.checks import Checks, Draws, shell_units
from problems.verification.yields.sample import Sample
from problems.verification.yields.shares import Share
from problems.verification.yields.surface import surface_for

_PRECISE = 0.04  # of the failures: an interval that reaches no further needs no more evaluations


class Reliability:
    """`failures` is the share of bad units. There is no `sample` until a surface can be fitted."""

    def __init__(self, record: Record, design: Floats, rows: Ints, draws: Draws) -> None:
        self._record, self.design, self.rows = record, design, rows
        self.sample: Sample | None = None
        self._checks: Checks | None = None
        self.is_precise = False
        if (surface := surface_for(record, design, rows)) is None:
            costs = [record.criteria.cost(record.excess(row)) for row in rows]
            self.failures = Share(float(record.is_bad(rows).mean()) if len(rows) else 1.0, 0.0, 1.0)
            self._mean = math.inf if record.has_failed(rows).all() else float(np.nanmean(costs))
            return
        observed = np.nan_to_num(surface.observed(rows), nan=-np.inf)
        scales = np.ptp(observed, axis=0, keepdims=True).clip(1e-300, 1e300)
        heights = np.where(surface.is_limit, observed / scales, -np.inf).max(axis=1)
        self.sample = sample = Sample(surface, record.points[rows[(-heights).argsort()]])
        self._checks = Checks(record, sample, rows, draws)
        self.failures, width = self._checks.failures()
        self.is_precise = width < _PRECISE * self.failures.estimate
        self._mean = float(sample.mean(surface.criteria.cost(sample.excess[: sample.plain])))

    @property
    def cost(self) -> float:
        """The mean objective, or else the yield, as a number to make low."""
        if self._record.specification.objective is None and math.isfinite(self._mean):
            return self.failures.estimate - 1
        return self._mean

    @property
    def shortfall(self) -> float:
        """By what factor, as a logarithm, the failures may exceed those allowed."""
        if (wanted := self._record.specification.min_yield) is None:
            return float(self.failures.estimate >= 1)
        return math.log(max(self.failures.high / (1 - wanted), 1))

    def evaluate_more(self, count: int, rng: np.random.Generator) -> None:
        if self._checks is not None:
            self._checks.evaluate_more(count, rng)
            return
        record, space = self._record, self._record.space
        offsets = shell_units(record, self.design, count, rng)
        if len(self.rows):  # a fit needs units whose evaluation works
            offsets[:, space.is_random] *= 1 - 0.8 * record.has_failed(self.rows).mean()
        record.evaluate(space.place(self.design, offsets))
