"""One local search: a trust region on the model, from a start to a robust local optimum."""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.acquisition import Acquisition
from heuristics.rtr.descent.scenarios import Scenarios
from heuristics.rtr.descent.step import PENALTY, Step, best_step
from heuristics.rtr.model.scaled_model import Caution, ScaledModel
from heuristics.rtr.model.training_set import TrainingSet
from problems.design.space import Bools
from problems.native.compilation import Floats
from problems.worst.examination import WIDE_BATCH

# Gains and margins are in the units of `ScaledModel`, and radii in shares of the ranges.
BACK_OFF = 0.005  # by which a step stays clear of the limits
CLEAR_OF_NOISE = 1.9  # standard deviations, which cover an error that is spread evenly
COARSE = 0.02  # above this radius, the way matters more than the exact worst case
_SAME_BASIN = 0.04
_WIDEST = 0.5  # a region of this radius covers the whole range
_GOOD, _POOR = 0.6, 0.1  # ratios of the actual to the predicted gain
_SHORT = 0.1  # radii: the model is surely right over such a step, so it is taken on trust
_NO_GAIN = 1e-4
_MOST_ROUNDS = 4  # of the outer approximation, in one step
_TOLERATED_GAP = 0.4  # of the gain, which new offsets may take away without a further round
# An exact penalty must exceed the limit's multiplier, but a higher one blocks long steps along a
# curved limit. One that does not bind yet gets a part of the largest multiplier, and a floor.
_OVER_MULTIPLIER, _PENALTY_FLOOR = 1.5, 0.3
# Factors of the radius. The region follows the step's length, but by no more than `_LEAST_LENGTH`.
_WHEN_STATIONARY = 0.25  # the model's optimum is at hand, so only a closer look can add anything
_WHEN_POOL_LACKS = 0.7  # a predicted loss says that offsets were missing, and little of the radius
_AFTER_GOOD, _AFTER_FAIR, _AFTER_POOR, _LEAST_LENGTH = 2.0, 0.95, 0.5, 0.5
# After a poor step, the model must be good to this multiple of its gain, or to the floor.
_STAKE_PER_GAIN, _LEAST_STAKE = 3.0, 0.1
_LEAST_RELEVANCE = 0.02  # of a limit that is far away, in learning the hyperparameters
_DAMPING, _POINTS_PER_SCOUT = 0.5, 4  # of the steps on a noisy model
_MOST_WEIGHT = 3.0  # of a limit's noise in the blur: a broken one has a huge multiplier
_VARIABLES_PER_REPAIR = 4  # one more point improves the model for each so many


class Descent:
    def __init__(self, run: DesignRun, training: TrainingSet, start: Floats, radius: float) -> None:
        self.centre, self.radius, self.back_off = start, radius, BACK_OFF
        self.cube, self.clearance = training.cube, CLEAR_OF_NOISE
        self.reserves = np.zeros(len(run.record.criteria.sign))  # as in `Caution`
        self.blur = 0.0  # the noise in the last step's merit, in scaled units
        self.is_movable: Bools = ~self.cube.is_choice
        self.scenarios = Scenarios(self.cube.space, run.rng)
        if best := run.shortlist.best:
            self.scenarios.pin(best.seen.critical_offsets)
        self._run, self._training, self.first_row = run, training, run.record.count
        self._focus = self.cube.around(self.design, self.scenarios.offsets)
        self._is_stale = True  # whether the region has changed since points were last spread in it
        self._relevance, self.modelled = np.ones(0), np.zeros(0, int)
        self.reconsider()

    @property
    def design(self) -> Floats:
        return self.cube.design(self.centre)

    @property
    def _reach(self) -> Floats:
        return np.where(self.is_movable, self.radius, 0.0)

    @property
    def violation(self) -> float:
        """By the model, in scaled values. Half of a limit's margin may be used up."""
        worst = self._table.max(axis=0) - self.scaled.margins / 2
        return float(np.maximum(worst[~self.scaled.is_goal], 0).sum())

    @property
    def expected(self) -> Floats:
        """By the model, each criterion's worst excess, or NaN if it is only watched."""
        worst = np.full(len(self.reserves), np.nan)
        worst[self.modelled] = self.scaled.worst
        return worst

    def is_near(self, position: Floats) -> bool:
        """Whether a position counts as being in the same basin."""
        reach = np.clip(self.radius, _SAME_BASIN / 4, _SAME_BASIN)
        return bool(abs(position - self.centre).max() < reach)

    def advance(self) -> None:
        """Try one step, and adapt the radius to how well the model foretold it."""
        if len(self.modelled) < len(self._run.record.criteria.sign):
            self.reconsider()
        step, table = self.propose()
        penalties = np.minimum(
            _OVER_MULTIPLIER * step.multipliers
            + _PENALTY_FLOOR * step.multipliers.max()
            + _PENALTY_FLOOR,
            PENALTY,
        )
        predicted = self._gain(table, penalties)
        length = float(abs(step.position - self.centre).max()) / self.radius
        if predicted < _NO_GAIN or (
            length < _SHORT and not self.violation and not self.scaled.has_boundary
        ):
            self.centre = step.position if predicted > 0 else self.centre
            factor = _WHEN_STATIONARY if predicted > -_NO_GAIN else _WHEN_POOL_LACKS
            return self._improve_or_shrink(factor, stake=1)

        was_clear = not self.violation
        has_failed = self._visit(step.position, table, predicted / max(1, penalties.max()))
        self._refit()
        gain = self._gain(self.scenarios.renew(self.scaled, step.position), penalties)
        gain = -math.inf if has_failed and was_clear else gain
        self.centre = step.position if gain > 0 else self.centre
        if gain > _GOOD * predicted:
            growth = min(max(_AFTER_GOOD * length, _LEAST_LENGTH), self._run.parameters["growth"])
            self.radius = min(self.radius * growth, _WIDEST)
        elif gain > _POOR * predicted:
            self.radius *= _AFTER_FAIR * math.sqrt(max(length, _LEAST_LENGTH))
        else:
            self._look()
            stake = min(1, max(_STAKE_PER_GAIN * predicted, _LEAST_STAKE))
            self._improve_or_shrink(_AFTER_POOR * max(length, _LEAST_LENGTH), stake)
        self._look()

    def average(self, count: int) -> None:
        """Spread points over the region, and go towards the model's optimum without a trial."""
        run, scenarios = self._run, self.scenarios
        others = np.vstack([scenarios.offsets, scenarios.random_offsets()])
        acquisition = Acquisition(self.scaled, self.centre, self.critical, others)
        for _ in range(1 + count // (2 * self.cube.size)):
            acquisition.add_moves(self._reach, run.rng, run.batch)
        acquisition.select(None, -math.inf, most=count + -count % run.batch)
        points = acquisition.points
        if self.scaled.rises.max() > 1:  # the worst point may then be anywhere in the neighbourhood
            scouts = scenarios.random_offsets(len(points) // _POINTS_PER_SCOUT)
            points[len(points) - len(scouts) :] = self.cube.space.place(self.design, scouts)
        run.record.repeat(points)
        self.reconsider()
        self.centre = self.centre + _DAMPING * (self.propose()[0].position - self.centre)
        self.reconsider()

    def step_on_trust(self, reach: Floats | None = None) -> None:
        self.centre = self.propose(reach)[0].position
        self.reconsider()

    def jump_to(self, position: Floats) -> None:
        """Make a position the centre, whatever it turns out to be worth."""
        self.centre = position
        self._visit(position, self.scenarios.renew(self.scaled, position), predicted=_LEAST_STAKE)
        self.reconsider()

    def reconsider(self) -> None:
        """Take in all evaluations, and any change of the radius or the back-off."""
        modelled = self._training.modelled(self._focus)
        if not np.array_equal(modelled, self.modelled):
            self._relevance, self.modelled = np.ones(len(modelled)), modelled
        self._refit()
        self.scenarios.renew(self.scaled, self.centre)
        self._look()

    def _refit(self) -> None:
        criteria = self._run.record.criteria.select(self.modelled)
        relevance = self._relevance[: len(criteria.sign)]
        model, boundary = self._training.fit(self._focus, self.radius, self.modelled, relevance)
        self.scaled = ScaledModel(self.cube, criteria, model, boundary)
        self._rescale()

    def _rescale(self) -> None:
        if len(self.reserves) != (count := len(self._run.record.criteria.sign)):
            self.reserves = np.zeros(count)  # a list has appeared
        caution = Caution(self.back_off, self.clearance, self.reserves[self.modelled])
        self.scaled.rescale(self.centre, self.scenarios.offsets, self.radius, caution)

    def _look(self) -> None:
        """Measure the scaled values from the centre, and find what matters there."""
        self._rescale()
        self._table = self.scaled.at(self.centre, self.scenarios.offsets)
        self._relevance = _LEAST_RELEVANCE + 1 / (
            1 + self.scaled.gaps(self._table).min(axis=0) ** 2
        )
        self.critical = self.scenarios.critical(self.scaled, self._table)
        self._focus = self.cube.around(self.design, self.critical)

    def propose(self, reach: Floats | None = None) -> tuple[Step, Floats]:
        """The step, and the scaled values at its end. `reach` stands in for the trust region."""
        scaled, scenarios, reach = (
            self.scaled,
            self.scenarios,
            self._reach if reach is None else reach,
        )
        low, high = (self.centre - reach).clip(0, 1), (self.centre + reach).clip(0, 1)
        for _ in range(_MOST_ROUNDS):
            step = best_step(scaled, self.centre, scenarios.offsets, low, high, self.radius)
            penalties = 1 + step.multipliers
            assumed = self._gain(scaled.at(step.position, scenarios.offsets), penalties)
            table = scenarios.renew(scaled, step.position)
            if assumed - self._gain(table, penalties) <= _TOLERATED_GAP * abs(assumed):
                break
        self.blur = float(np.linalg.norm(step.multipliers.clip(max=_MOST_WEIGHT) * scaled.noises))
        return step, table

    def _gain(self, table: Floats, penalties: Floats) -> float:
        """From the centre to a position with these scaled values."""
        scaled = self.scaled
        penalties = np.append(penalties, PENALTY)[
            : len(scaled.is_goal)
        ]  # a boundary may have appeared
        here = scaled.at(self.centre, self.scenarios.offsets)
        return float(
            scaled.merit(here.max(axis=0), penalties) - scaled.merit(table.max(axis=0), penalties)
        )

    def _visit(self, position: Floats, table: Floats, predicted: float) -> bool:
        """Evaluate a position where its worst cases are in doubt. Returns whether that failed."""
        run, critical = self._run, self.scenarios.critical(self.scaled, table)
        others = np.vstack([self.scenarios.offsets, self.scenarios.random_offsets()])
        is_at_boundary = self.scaled.has_boundary and table[:, -1].max() > -1
        if is_at_boundary:  # only trying shows where the failures begin
            critical = np.vstack([self.scenarios.offsets[table[:, -1].argmax()], critical])
        acquisition = Acquisition(self.scaled, position, critical, others)
        if run.batch > 1:
            acquisition.add_moves(self._reach, run.rng, run.batch)
        acquisition.select(1, -math.inf, most=int(is_at_boundary))
        enough = run.parameters["certainty"] * min(predicted, 1)
        acquisition.select(len(critical), -math.inf, most=1)
        acquisition.select(len(critical), enough, most=len(critical) if self.radius < COARSE else 1)
        acquisition.select(len(critical) + len(others), max(enough, _LEAST_STAKE), most=1)
        self._focus = np.vstack(
            [self.cube.around(self.cube.design(position), critical), self._focus]
        )
        return self._evaluate(acquisition)

    def _improve_or_shrink(self, factor: float, stake: float) -> None:
        """A poor step is the fault of the radius only if the model knows the region well."""
        parameters = self._run.parameters
        if self._run.batch >= max(WIDE_BATCH, self.cube.inputs) and not self._is_stale:
            # The step's own batch has covered the region, so another round would add little.
            self.radius *= factor
            self._is_stale = True
            return self._look()
        acquisition = Acquisition(
            self.scaled, self.centre, self.critical, self.scenarios.random_offsets()
        )
        acquisition.add_moves(self._reach, self._run.rng, self._run.batch)
        acquisition.select(
            None,
            stake * parameters["tolerated_doubt"],
            most=1 + self.cube.size // _VARIABLES_PER_REPAIR,
        )
        if acquisition.selected:
            self._evaluate(acquisition)
            self.radius *= max(factor, parameters["patience"])
            return self.reconsider()
        self.radius *= factor
        self._look()

    def _evaluate(self, acquisition: Acquisition) -> bool:
        record, self._is_stale = self._run.record, False
        acquisition.select(None, -math.inf, most=-len(acquisition.selected) % self._run.batch)
        points = acquisition.points
        if self._run.batch >= WIDE_BATCH:  # some of them may be known already
            points = record.filled_up(points, self._run.batch, acquisition.others())
        return bool(record.has_failed(record.evaluate(points))[0])
