"""What is measured of a neighbourhood: its worst value, its worst mean, or its yield."""

import contextlib
import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from problems.design.problem import DesignProblem
from problems.evaluation.blas import single_threaded
from problems.evaluation.record import Record
from problems.native.compilation import Floats, Ints
from problems.worst.means import Means
from problems.worst.yields.reliability import Reliability
from problems.worst.yields.units import rows_for

CONFIDENCE = 0.95  # with which a noisy model's limits must hold
SURE = 3.0  # standard errors
_FIRST_REPEATS = 6  # they show how large the noise is
_OPTIMISM = 1.5  # standard errors by which a point may be worse than it seems
_FOR_THE_OBJECTIVE = 0.02  # its weight, against a limit's risk of being broken
_MISTRUST = 2.0  # the factor by which an error may be too small, until its point has been repeated
_ROUNDS, _LEAST_ROUND = 6, 4
_PRECISE = 0.04  # of the failures: an interval that reaches no further needs no more evaluations
_MOST_REMEMBERED = 8
_MOST_FOLLOWED = 12  # criteria in a round, and random offsets
_ESTIMATES = weakref.WeakKeyDictionary[Record, dict[tuple[bytes, int], Reliability]]()


class Estimate(NamedTuple):
    """By offset. An error is a standard error, of the value in the same place."""

    values: Floats
    excess: Floats
    errors: Floats
    freedom: float  # of the errors: 0 while they are not known, and infinite if there are none


class WorstValue:
    """Each evaluation is taken as it is."""

    is_exact = True
    effort = 1  # a factor of the usual allowance
    share_for_search = 1.0  # of an allowance; `refine` gets the rest
    assurance = ""

    def __init__(self, record: Record) -> None:
        self._record = record

    def estimate(self, design: Floats, offsets: Floats, rows: Ints) -> Estimate:
        values = self._record.values[rows]
        return Estimate(values, self._record.excess(rows), np.zeros_like(values), math.inf)

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        """Spend what is left on making the estimate surer."""

    def reliability(self, design: Floats) -> Reliability | None:
        return None


class WorstMean(WorstValue):
    """The points whose means could decide the verdict are repeated."""

    is_exact = False
    effort = 4
    share_for_search = 0.4
    assurance = f" with {CONFIDENCE:.0%} confidence"

    def estimate(self, design: Floats, offsets: Floats, rows: Ints) -> Estimate:
        return self._smoothed(Means(self._record, design), offsets, rows)

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        record, space = self._record, self._record.space
        count = max(record.left // _ROUNDS + 1, _LEAST_ROUND, batch)
        for done in range(record.left):
            is_near, offsets = space.neighbours(design, record.points)
            rows, means = np.flatnonzero(is_near), Means(record, design)
            if not record.left or record.has_failed(rows).any():
                return
            seen = self._smoothed(means, offsets, rows)
            if not means.knows_noise:
                worst = offsets[seen.excess.argmax(axis=0)]
                repeats = worst[np.arange(_FIRST_REPEATS) % len(worst)]
            elif done and not is_final and self._is_decided(seen):
                return
            else:
                repeats = self._least_certain(design, means, offsets, seen, count, rng)
            record.repeat(space.place(design, repeats))

    def _smoothed(self, model: Means, offsets: Floats, rows: Ints) -> Estimate:
        record, (means, errors) = self._record, model(offsets)
        criteria, values = record.criteria, record.values[rows]
        is_known = np.isfinite(values) & np.isfinite(means)
        excess = np.where(is_known[:, criteria.column], criteria.excess(means), record.excess(rows))
        freedom = model.freedom * model.knows_noise
        return Estimate(np.where(is_known, means, values), excess, errors * is_known, freedom)

    def _is_decided(self, seen: Estimate) -> bool:
        criteria = self._record.criteria
        excess = seen.excess[:, criteria.is_limit]
        errors = seen.errors[:, criteria.column[criteria.is_limit]]
        return bool((excess > SURE * errors).any() or (excess <= -SURE * errors).all())

    def _least_certain(
        self,
        design: Floats,
        model: Means,
        known: Floats,
        seen: Estimate,
        count: int,
        rng: np.random.Generator,
    ) -> Floats:
        """For each criterion, where it may be highest, as often as its risk deserves."""
        space, criteria = self._record.space, self._record.criteria
        with np.errstate(all="ignore"):
            nearness = np.nan_to_num(seen.excess.max(axis=0) / np.ptp(seen.excess, axis=0))
        nearness[criteria.is_goal & ~criteria.is_limit] = 0
        followed = (-nearness).argsort(kind="stable")[:_MOST_FOLLOWED]
        random = space.draw(design, _MOST_FOLLOWED, rng)
        trials = [np.unique(known, axis=0), random, space.furthest(random)]
        for k in followed.tolist() if known.size else ():
            trials.append(self._swept(model, known[seen.excess[:, k].argmax()], k))
        offsets = np.vstack(trials)
        means, errors = model(offsets)
        excess = np.nan_to_num(criteria.excess(means), nan=-np.inf)
        errors = errors[:, criteria.column]
        bounds = excess + _OPTIMISM * errors
        rows, each = bounds.argmax(axis=0), np.arange(len(criteria.sign))
        with np.errstate(all="ignore"):
            risks = np.nan_to_num(scipy.special.ndtr(-abs(excess / errors)[rows, each] / _MISTRUST))
        is_unsure = errors[rows, each] > 0
        is_top = bounds[rows, each] / criteria.scale >= criteria.cost(excess).max()
        weights = risks * criteria.is_limit
        weights += _FOR_THE_OBJECTIVE * (criteria.is_goal & is_top & is_unsure)
        weights[weights.argsort()[:-_MOST_FOLLOWED]] = 0
        weights = np.sqrt(weights) + 1e-9 * is_unsure + 1e-18
        chosen = rng.choice(each, count, p=weights / weights.sum())
        # Half go where the mean is highest, since that decides the margin.
        leaders = np.where(rng.random(count) < 0.5, rows[chosen], excess.argmax(axis=0)[chosen])
        return np.asarray(offsets[leaders])

    def _swept(self, model: Means, top: Floats, criterion: int) -> Floats:
        """One sweep of coordinate ascent on the model: the single moves, and the joint one."""
        space, steps = self._record.space, np.array([0, -2, 2, -0.25, 0.25, -0.06, 0.06])
        moves = space.confine(top + steps[:, None, None] * np.eye(len(top)))
        moves = moves.reshape(-1, len(top))
        heights = self._record.criteria.excess(model(moves)[0])[:, criterion]
        heights = heights.reshape(len(steps), -1)
        joint = top + steps[heights.argmax(axis=0)]
        along = space.furthest(heights[4] - heights[3])
        return space.confine(np.vstack([moves, joint, np.where(space.is_round, along, joint)]))


class Yield(WorstValue):
    """The worst-case search shows how units fail. Then the deciding units are evaluated."""

    is_exact = False
    share_for_search = 0.3

    def reliability(self, design: Floats) -> Reliability:
        known = _ESTIMATES.setdefault(self._record, {})
        key = design.tobytes(), len(rows_for(self._record, design))
        with single_threaded(), np.errstate(all="ignore"):
            # Through a proxy, since the record would otherwise keep itself alive.
            proxy = weakref.proxy(self._record)
            known[key] = known.pop(key) if key in known else Reliability(proxy, design)
        for old in list(known)[:-_MOST_REMEMBERED]:
            del known[old]
        return known[key]

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        record, space = self._record, self._record.space
        record.evaluate(space.nominal(design[None])[: record.left])
        count = max(record.left // (_ROUNDS if is_final else 2) + 1, _LEAST_ROUND)
        count += -count % batch
        for done in range(record.left):
            if not record.left:
                return
            units = self.reliability(design)
            if done and not is_final and units.surface_error < _PRECISE * units.failures.estimate:
                return
            record.evaluate(space.place(design, units.most_informative(count, rng)))


def measure_for(problem: DesignProblem) -> type[WorstValue]:
    return Yield if problem.space.random else WorstMean if problem.noisy else WorstValue


def measure_of(record: Record) -> WorstValue:
    return (Yield if record.asks_for_yield else WorstMean if record.is_noisy else WorstValue)(
        record
    )


@contextlib.contextmanager
def as_worst_case(record: Record) -> Iterator[None]:
    """Within the block, random variables are taken at their worst, within their ball."""
    asked, record.asks_for_yield = record.asks_for_yield, False
    try:
        yield
    finally:
        record.asks_for_yield = asked
