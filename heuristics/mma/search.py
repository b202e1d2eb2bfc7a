"""A descent in which one evaluation for each variable gives the gradients of all outputs.

Those are dear, so each set serves several trial designs, whose few evaluations correct the
approximation. Examining a design begins with the same probes, so it costs little more.
"""

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun
from heuristics.mma.approximation import Approximation
from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.statement.admissible import usual_design
from problems.statement.digits import shortened
from problems.statement.space import Space
from problems.verification.corners import (
    first_probes,
    gradients_from,
    rises_to_corners,
    worst_corners,
)
from problems.verification.neighbourhood import Neighbourhood, Standing

MOST_FOR_A_SURROGATE = 60  # variables and conditions
_DIFFERENCE = 1e-4  # of the range of a variable that has no tolerance
_STARTS = 6  # at random, beside the middle and the ends of the ranges
_TRIALS, _MOST_CORNERS = 8, 6  # for each set of gradients, and at each trial
_MARGIN = 0.01  # of a limit's rise from the nominal to the worst case
_MOST_RESERVE = 3  # margins: a larger miss has brought a new scenario, which covers it
_STIFFNESSES = (0.3, 8.0)
_FIRST_REACH, _LEAST_REACH = 0.5, 1e-4  # of the ranges
_NOTABLE = 0.01  # of the objective: a descent that is promised more has not settled
_SETTLED = 2e-4  # of the objective: a smaller gain from fresh gradients ends the descent


def fits_a_surrogate(space: Space) -> bool:
    return bool(len(space.free) + space.is_wide.sum() <= MOST_FOR_A_SURROGATE)


def needs_mma(space: Space) -> bool:
    """Whether it is too large for a surrogate, and all its variables are continuous."""
    has_items = bool({*space.catalogues, *space.discrete} & set(space.free.tolist()))
    return not (fits_a_surrogate(space) or has_items)


class MovingAsymptotes:
    """Its positions run from 0 to 1, on a logarithmic scale where the bounds are positive."""

    def __init__(self, run: DesignRun) -> None:
        self._run, self._record, self._space = run, run.record, (space := run.record.space)
        lower, upper = space.lower[space.free], space.upper[space.free]
        self._is_log = lower > 0
        self._low = self._stretched(lower)
        self._width = self._stretched(upper) - self._low
        self._reach, self._has_moved = _FIRST_REACH, False
        self._promise = 0.0  # the gain that the last gradients foretold
        self._reserves: Floats | float = 0.0  # by how much each limit has been missed

    def search(self) -> Ending | None:
        run, record, incumbents = self._run, self._record, self._run.incumbents
        design, earlier = incumbents.best.design if incumbents.best else self._start(), None
        cost = len(np.union1d(self._space.free, self._space.uncertain)) + _TRIALS * _MOST_CORNERS
        run.findings.is_settled, run.findings.descents, run.findings.agreeing = False, 1, 1
        is_central = False
        while True:
            spent = record.count
            seen = incumbents.examine(design, len(self._space.uncertain) + 4 * _MOST_CORNERS).seen
            if record.left < cost + len(np.setdiff1d(self._space.free, self._space.uncertain)) // 2:
                return None
            gradients, position = self._gradients(seen, 1), self._position(design)
            if is_central:
                gradients = (gradients + self._gradients(seen, -1)) / 2
            moved = earlier and (earlier[0], position - earlier[1])
            found = self._improved(seen, Approximation(gradients, moved, self._is_log))
            # A step among evaluations that are all known could go round in a circle for ever.
            if found is not None and record.count > spent:
                design, earlier = found, (gradients, position)
            elif self._promise >= _NOTABLE * abs(seen.standing.cost) and not is_central:
                # A difference to one side takes curvature for a gradient.
                is_central, earlier, self._reach = True, None, _FIRST_REACH
                cost += len(position)
            elif seen.standing.holds and not self._holds_closely(design):
                earlier, self._reach = None, _FIRST_REACH
            elif self._promise >= _NOTABLE * abs(seen.standing.cost):
                return Ending.FALSE_GRADIENT
            else:
                run.findings.is_settled = True
                return Ending.NO_GRADIENT

    def _holds_closely(self, design: Floats) -> bool:
        """A counterexample joins the scenarios, while there is time to design for it."""
        return self._run.incumbents.look_closely(design, self._record.left // 3).seen.standing.holds

    def _start(self) -> Floats:
        """Limits often hold where everything is as large as can be, or as small."""
        record, size = self._record, len(self._low)
        levels = np.array([0.5, 1, 0, 0.75, 0.25])[:, None] * np.ones(size)
        positions = np.vstack([levels, self._run.rng.random((_STARTS, size))])
        designs = np.array([self._design(one) for one in positions])
        if record.problem.constraints:
            designs = np.vstack([designs, usual_design(record.problem)])
        record.evaluate(self._space.nominal(designs))
        return np.asarray(min(designs, key=lambda one: self._run.incumbents.around(one).standing))

    def _gradients(self, seen: Neighbourhood, side: int) -> Floats:
        """By criterion and free variable, to one side. A probe that fails gives 0."""
        space, record = self._space, self._record
        centre, position = space.nominal(seen.design), self._position(seen.design)
        ends = space.place(seen.design, space.confine(side * np.where(space.most > 0, 1.0, -1.0)))[
            space.free
        ]
        nearby = position + side * np.where(position < 0.5, _DIFFERENCE, -_DIFFERENCE)
        nearby = self._design(np.where((nearby < 0) | (nearby > 1), 2 * position - nearby, nearby))
        ends = np.where(ends == centre[space.free], nearby[space.free], ends)
        probes = np.tile(centre, (len(ends), 1))
        probes[np.arange(len(ends)), space.free] = ends
        rises = record.excess(record.evaluate(probes)) - seen.excess[seen.centre]
        # Far from 0 the two scales agree, and near it a tolerance may pass the logarithm's pole.
        shares = np.maximum((ends - centre[space.free]) / centre[space.free], -0.9)
        steps = np.where(self._is_log, np.log1p(shares), ends - centre[space.free]) / self._width
        return np.asarray(np.nan_to_num(rises.T / steps))

    def _improved(self, seen: Neighbourhood, model: Approximation) -> Floats | None:
        """The best trial design, if it is notably better."""
        record, criteria = self._record, self._record.criteria
        nominal, (offsets, shortfalls) = seen.excess[seen.centre], self._scenarios(seen)
        position, here = self._position(seen.design), self._worst(seen.design, offsets, shortfalls)
        here = np.fmax(here, seen.worst)
        margins = (
            _MARGIN * (here - nominal) * criteria.is_limit
            + 1e-6 * criteria.scale * criteria.is_limit
        )
        if self._has_moved:
            self._reserves = self._reserves / 2 + seen.worst.clip(0, _MOST_RESERVE * margins)
        margins, self._has_moved = margins + self._reserves, True
        best, standing, shifts = None, _standing(record, here), np.zeros(len(here))
        if standing.has_failed:
            return None
        wanted = standing._replace(cost=standing.cost - _SETTLED * abs(standing.cost))
        for trial in range(_TRIALS):
            low, high = np.maximum(-position, -self._reach), np.minimum(1 - position, self._reach)
            move = model.best_move(here + shifts + margins, criteria.is_goal, low, high)
            if trial == 0:
                self._promise = standing.cost - float(criteria.cost(here + model(move)))
            design = self._design(position + move)
            worst = self._worst(design, offsets, shortfalls)
            if (found := _standing(record, worst + margins / 2)).has_failed:
                self._reach = max(abs(move).max() / 2, _LEAST_REACH)
                continue
            if found < wanted:
                best, wanted = design, found
            # What the curvature cannot explain within reason is taken to be the same nearby.
            curved, misses = model.curved_part(move), worst - here - model(move)
            factors = np.where(curved > 0, 1 + misses / curved, 1).clip(0.5, 2)
            model.stiffness = (model.stiffness * factors).clip(*_STIFFNESSES)
            shifts = worst - here - model(move)
            if best is None and found.cost >= standing.cost and misses[criteria.is_goal].max() > 0:
                self._reach = max(min(self._reach, abs(move).max()) / 2, _LEAST_REACH)
                shifts /= 4
            elif best is design and (abs(misses) <= margins / 2)[criteria.is_limit].all():
                break
        if best is not None:
            self._reach = min(2 * self._reach, _FIRST_REACH)
        return best

    def _scenarios(self, seen: Neighbourhood) -> tuple[Floats, Floats]:
        """A few offsets, and by how much each falls short of each criterion's own worst point."""
        record, space = self._record, self._space
        probes = first_probes(space, seen.design)
        gradients = gradients_from(probes, self._excess(seen.design, probes))
        rises = rises_to_corners(space, probes[0], gradients)
        gaps = np.where(record.criteria.is_goal, 0, -seen.worst / np.maximum(rises, 1e-300))
        ranked = gradients[gaps.argsort(kind="stable")]
        found = seen.critical_offsets[: _MOST_CORNERS // 2]
        corners = worst_corners(space, probes[0], ranked, found, _MOST_CORNERS)
        offsets = np.unique(np.vstack([found, corners]), axis=0)
        excess, by_gradient = self._excess(seen.design, offsets), rises - offsets @ gradients.T
        expected = (excess + by_gradient)[by_gradient.argmin(axis=0), np.arange(len(rises))]
        return offsets, np.nan_to_num(np.fmax(expected, seen.worst) - excess)

    def _excess(self, design: Floats, offsets: Floats) -> Floats:
        return self._record.excess(self._record.evaluate(self._space.place(design, offsets)))

    def _worst(self, design: Floats, offsets: Floats, shortfalls: Floats) -> Floats:
        excess = self._excess(design, offsets)
        nearest = (excess + shortfalls)[shortfalls.argmin(axis=0), np.arange(excess.shape[1])]
        return np.asarray(np.maximum(nearest, excess.max(axis=0)))

    def _position(self, design: Floats) -> Floats:
        return np.asarray((self._stretched(design[self._space.free]) - self._low) / self._width)

    def _design(self, position: Floats) -> Floats:
        space, values = self._space, self._low + position * self._width
        design = space.lower.copy()
        design[space.free] = np.where(self._is_log, np.exp(values.clip(max=700)), values)
        return shortened(space, design, 0.01)

    def _stretched(self, values: Floats) -> Floats:
        return np.where(self._is_log, np.log(np.where(self._is_log, values, 1)), values)


def _standing(record: Record, worst: Floats) -> Standing:
    criteria = record.criteria
    has_failed = bool(np.isnan(worst).any())
    return Standing(has_failed, float(criteria.violation(worst)), float(criteria.cost(worst)))
