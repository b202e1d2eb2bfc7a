"""What is measured of a neighbourhood: its worst value, its worst mean, or its yield."""

import abc
import math
from typing import NamedTuple

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.errors import InputError
from problems.evaluation.record import Record
from problems.statement.design import DesignProblem
from problems.statement.draws import draw
from problems.surrogates.blas import single_threaded
from problems.verification.means import Means
from problems.verification.yields.checks import Draws
from problems.verification.yields.reliability import Reliability
from problems.verification.yields.surprises import around_a_surprise
from problems.verification.yields.units import rows_for

CONFIDENCE = 0.95  # with which a noisy model's limits must hold
SURE = 3.0  # standard errors
_FIRST_REPEATS = 6  # they show how large the noise is
_OPTIMISM = 1.5  # standard errors by which a point may be worse than it seems
_FOR_THE_OBJECTIVE = 0.02  # its weight, against a limit's risk of being broken
_MISTRUST = 2.0  # the factor by which an error may be too small, until its point has been repeated
_ROUNDS, _LEAST_ROUND = 6, 4
MOST_YIELD_INPUTS = 300  # that vary; a fit's time grows with their cube
_MOST_REMEMBERED = 8
_FOLLOW_UPS = 2  # of surprising units, in a run
_MOST_FOLLOWED = 12  # criteria in a round, and random offsets


class Estimate(NamedTuple):
    """By offset. An error is a standard error, of the value in the same place."""

    values: Floats
    excess: Floats
    errors: Floats
    freedom: float  # of the errors: 0 while they are not known, and infinite if there are none


class Measure(abc.ABC):
    """How the evaluations in a record are turned into a judgement of a design."""

    is_exact = False  # whether one evaluation can show that a design is broken
    effort = 1  # a factor of the usual allowance
    share_for_search = 1.0  # of an allowance; `refine` gets the rest
    least_to_refine = 0  # evaluations, even if the search has taken the whole allowance
    assurance = ""

    def __init__(self, record: Record) -> None:
        self.record = record

    def estimate(self, design: Floats, offsets: Floats, rows: Ints) -> Estimate:
        values = self.record.values[rows]
        errors = np.broadcast_to(0.0, values.shape)
        return Estimate(values, self.record.excess_of(values), errors, math.inf)

    @abc.abstractmethod
    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        """Spend what is left on making the estimate surer."""

    def reliability(self, design: Floats) -> Reliability | None:
        return None

    def tried(self, design: Floats, offsets: Floats) -> Floats:
        """Given the offsets of its rows, those that show which listed conditions were seen."""
        return offsets


class WorstValue(Measure):
    """Each evaluation is taken as it is. Random variables are at their worst within their ball."""

    is_exact = True

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        """An exact value cannot get surer."""


class WorstMean(Measure):
    """The points whose means could decide the verdict are repeated."""

    effort = 4
    share_for_search = 0.4
    assurance = f" with {CONFIDENCE:.0%} confidence"

    def estimate(self, design: Floats, offsets: Floats, rows: Ints) -> Estimate:
        return self._smoothed(Means(self.record, design), offsets, rows)

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        record, space = self.record, self.record.space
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
        record, (means, errors) = self.record, model(offsets)
        criteria, values = record.criteria, record.values[rows]
        is_known = np.isfinite(values) & np.isfinite(means)
        excess = np.where(is_known[:, criteria.column], criteria.excess(means), record.excess(rows))
        freedom = model.freedom * model.knows_noise
        return Estimate(np.where(is_known, means, values), excess, errors * is_known, freedom)

    def _is_decided(self, seen: Estimate) -> bool:
        criteria = self.record.criteria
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
        space, criteria = self.record.space, self.record.criteria
        with np.errstate(all="ignore"):
            nearness = np.nan_to_num(seen.excess.max(axis=0) / np.ptp(seen.excess, axis=0))
        nearness[criteria.is_goal & ~criteria.is_limit] = 0
        followed = (-nearness).argsort(kind="stable")[:_MOST_FOLLOWED]
        random = draw(space, design, _MOST_FOLLOWED, rng)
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
        space, steps = self.record.space, np.array([0, -2, 2, -0.25, 0.25, -0.06, 0.06])
        moves = space.confine(top + steps[:, None, None] * np.eye(len(top)))
        moves = moves.reshape(-1, len(top))
        heights = self.record.criteria.excess(model(moves)[0])[:, criterion]
        heights = heights.reshape(len(steps), -1)
        joint = top + steps[heights.argmax(axis=0)]
        along = space.furthest(heights[4] - heights[3])
        return space.confine(np.vstack([moves, joint, np.where(space.is_round, along, joint)]))


class Yield(Measure):
    """The worst-case search shows how units fail. Then drawn units train and check a surface."""

    share_for_search = 0.3
    least_to_refine = 8  # only units beyond the ball can show that fewer fail than are allowed

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._follow_ups = _FOLLOW_UPS
        self._draws: dict[bytes, Draws] = {}  # by design
        self._known: dict[tuple[bytes, int], Reliability] = {}  # by design and size of the record

    def reliability(self, design: Floats) -> Reliability:
        with single_threaded(), np.errstate(all="ignore"):
            key = design.tobytes(), self.record.count
            if (found := self._known.pop(key, None)) is None:
                draws = self._draws.setdefault(design.tobytes(), Draws())
                found = Reliability(self.record, design, rows_for(self.record, design), draws)
        others = [one for one in self._known.items() if one[0][0] != key[0]]
        self._known = dict([*others[-_MOST_REMEMBERED:], (key, found)])
        return found

    def refine(self, design: Floats, rng: np.random.Generator, batch: int, is_final: bool) -> None:
        record, space = self.record, self.record.space
        record.evaluate(space.nominal(design[None])[: record.left])
        count = max(record.left // (_ROUNDS if is_final else 2) + 1, _LEAST_ROUND)
        count += -count % batch
        for done in range(record.left):
            if record.left:
                self._follow_a_surprise(design)
            if not record.left or (done and not is_final and self.reliability(design).is_precise):
                return
            self.reliability(design).evaluate_more(min(count, record.left), rng)

    def _follow_a_surprise(self, design: Floats) -> None:
        record, sample = self.record, self.reliability(design).sample
        points = around_a_surprise(sample) if sample and self._follow_ups else None
        if points is not None and len(points) <= record.left and np.isfinite(points).all():
            self._follow_ups -= 1
            record.evaluate(points)


def measure_for(problem: DesignProblem) -> type[Measure]:
    space = problem.space
    if not space.random:
        return WorstMean if problem.noisy else WorstValue
    if len(space.uncertain) > MOST_YIELD_INPUTS:
        raise InputError(
            f"{problem.name} has {len(space.uncertain):,} inputs that vary, and a yield can be "
            f"estimated for at most {MOST_YIELD_INPUTS}. Fix those that matter least, or count the "
            "bad units of a design with the method sample."
        )
    return Yield
