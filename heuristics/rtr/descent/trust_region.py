"""The state of one descent, and its step: solve on the surrogate, evaluate, and apply the ratio
test. See Conn, Scheinberg and Vicente, Introduction to Derivative-Free Optimization, chapter 10.
"""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.acquisition import Acquisition
from heuristics.rtr.descent.probing import climbed_beyond_a_stop
from heuristics.rtr.descent.scaled_model import Caution, ScaledModel
from heuristics.rtr.descent.scenarios import Scenarios
from heuristics.rtr.descent.subproblem import Step, best_step
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Bools, Floats, Ints
from problems.statement.specification import Criteria
from problems.verification.examination import WIDE_BATCH
from problems.verification.neighbourhood import Neighbourhood, Standing


class Descent:
    """Others read its attributes, and only its methods change them."""

    def __init__(
        self,
        run: DesignRun,
        training: TrainingSet,
        start: Floats,
        radius: float,
        criteria: Criteria | None = None,
        caution: Caution | None = None,
    ) -> None:
        """`criteria` stand for the record's, to ask another question of the same outputs."""
        self._run, self._training, self.cube = run, training, training.cube
        self.centre, self.radius, self._own_criteria = start, radius, criteria
        self.is_movable: Bools = ~self.cube.is_choice
        optimism = constants.OPTIMISM * (not run.record.is_noisy)  # no evaluation removes noise
        self._caution = caution or Caution(constants.NOISE_DEVIATIONS, optimism)
        self.blur = 0.0  # the noise in the last step's merit, in scaled units
        self._misses = np.zeros(len(self._criteria.sign))
        self.scenarios = Scenarios(self.cube.space, run.rng)
        if best := run.incumbents.best:
            self.scenarios.add(best.seen.critical_offsets)
        self._focus = self.cube.around(self.design, self.scenarios.offsets)
        self._is_stale = True  # whether the region has changed since points were last spread in it
        self._relevance, self._modelled = np.ones(0), np.zeros(0, int)
        self._update()

    @property
    def design(self) -> Floats:
        return self.cube.design(self.centre)

    @property
    def reach(self) -> Floats:
        return np.where(self.is_movable, self.radius, 0.0)

    @property
    def violation(self) -> float:
        """By the surrogate, in scaled units. Half of a limit's margin may be used up."""
        return self._violation_of(self._table)

    @property
    def standing(self) -> Standing:
        """By the surrogate."""
        standing = self.scaled.standing
        return standing if self.violation else standing._replace(violation=0.0)

    @property
    def binding(self) -> Floats:
        """The worst scenario of each criterion that matters, the nearest first."""
        gaps = self.scaled.gaps(self._table).min(axis=0)
        order = gaps.argsort(kind="stable")[: max(1, np.count_nonzero(gaps < 1))]
        return self.scenarios.offsets[list(dict.fromkeys(self._table.argmax(axis=0)[order]))]

    def advance(self) -> None:
        """Try one step, and adapt the radius to how well the surrogate foretold it."""
        if len(self._modelled) < len(self._criteria.sign):
            self._update()
        for criterion, row in self._training.new_stops(
            self._focus[0], self.radius < constants.COARSE
        ):
            self._probe(criterion, row)
        step, table = self.propose()
        multipliers = self._by_criterion(step.multipliers)
        floor = constants.PENALTY_FLOOR * (1 + multipliers.max())
        penalties = (constants.OVER_MULTIPLIER * multipliers + floor).clip(max=constants.PENALTY)
        predicted = self._gain(table, penalties)
        length = float(abs(step.position - self.centre).max()) / self.radius
        is_safe = not self.violation and not len(self._at_boundaries(table))
        if predicted < constants.NO_GAIN or (length < constants.SHORT_STEP and is_safe):
            self.centre = step.position if predicted > 0 else self.centre
            # A predicted loss says that scenarios were missing, and little of the radius.
            power = 2 if predicted > -constants.NO_GAIN else 0.5
            return self._improve_or_shrink(constants.SHRINK**power, stake=1)

        was_clear = not self.violation
        has_failed = self._visit(step.position, table, predicted / max(1, penalties.max()))
        self._refit()
        gain = self._gain(self.scenarios.renew(self.scaled, step.position), penalties)
        gain = -math.inf if has_failed and was_clear else gain
        self.centre = step.position if gain > 0 else self.centre
        if gain > constants.GOOD_RATIO * predicted:
            growth = min(max(2 * length, constants.SHRINK), self._run.parameters["growth"])
            self.radius = min(self.radius * growth, constants.WIDEST)
        elif gain > constants.POOR_RATIO * predicted:
            self.radius *= 0.95 * math.sqrt(max(length, constants.SHRINK))
        else:
            self._rescale()
            stake = min(1, max(3 * predicted, constants.LEAST_STAKE))
            self._improve_or_shrink(constants.SHRINK * max(length, constants.SHRINK), stake)
        self._rescale()

    def propose(self, reach: Floats | float | None = None) -> tuple[Step, Floats]:
        """The step, and the scaled values at its end. `reach` stands in for the trust region."""
        scaled, scenarios = self.scaled, self.scenarios
        reach = self.reach if reach is None else np.where(self.is_movable, reach, 0.0)
        low, high = (self.centre - reach).clip(0, 1), (self.centre + reach).clip(0, 1)
        for _ in range(constants.POOL_ROUNDS):
            step = best_step(scaled, self.centre, scenarios.offsets, low, high, self.radius)
            penalties = 1 + self._by_criterion(step.multipliers)
            assumed = self._gain(scaled.at(step.position, scenarios.offsets), penalties)
            table = scenarios.renew(scaled, step.position)
            if assumed - self._gain(table, penalties) <= constants.TOLERATED_GAP * abs(assumed):
                break
        self.blur = float(np.linalg.norm(step.multipliers.clip(max=3) * scaled.noises))
        return step, table

    def move(self, position: Floats | None = None, radius: float | None = None) -> None:
        """Go there without a trial, and take in all evaluations."""
        self.centre = self.centre if position is None else position
        self.radius = radius or self.radius
        self._focus = self.cube.around(self.design, self.critical)
        self._update()

    def restore(self) -> None:
        """Make the shortest of a few moves that brings the design within its margins."""
        for reach in np.geomspace(constants.FINEST, max(self.radius, constants.COARSE), 5):
            if not self.violation:
                return
            step, table = self.propose(reach)
            if self._violation_of(table) == 0 or reach >= max(self.radius, constants.COARSE):
                self.move(step.position)

    def evaluate_at(self, design: Floats, offsets: Floats) -> Ints:
        """The rows of those points. Other scenarios fill the batch."""
        record, space, batch = self._run.record, self.cube.space, self._run.batch
        points = space.place(design, offsets)
        if batch > 1:
            others = self.scenarios.random_offsets(2 * batch)
            points = record.filled_up(points, batch, space.place(design, others))
        return record.evaluate(points)[: len(offsets)]

    def hold(self, is_held: Bools) -> None:
        self.is_movable = self.is_movable & ~is_held

    def learn(self, seen: Neighbourhood) -> None:
        """Its worst offsets join the pool, and the surrogate takes in their values."""
        self.scenarios.add(seen.critical_offsets)
        self._update()

    def aim_at(self, bounds: Floats) -> None:
        """Take these for the design's worst excesses, margins included. A miss may be negative."""
        self._misses = 0 * self._misses
        self._rescale()
        warp, modelled = self.scaled.model.warp, self._modelled
        assumed = warp.inverse(warp(0 * self.scaled.unit) + self._table.max(0) * self.scaled.unit)
        self._misses[modelled] = np.nan_to_num(bounds[modelled] - assumed[: len(modelled)])
        self._rescale()

    @property
    def _criteria(self) -> Criteria:
        return self._run.record.criteria if self._own_criteria is None else self._own_criteria

    def _probe(self, criterion: int, row: int) -> None:
        corners = climbed_beyond_a_stop(self._run, criterion, row)
        self.scenarios.add(corners)
        self._update()

    def _by_criterion(self, values: Floats) -> Floats:
        """The highest among its pieces."""
        highest = np.zeros(self.scaled.model.sources.max() + 1)
        np.maximum.at(highest, self.scaled.model.sources, values)
        return highest

    def _violation_of(self, table: Floats) -> float:
        worst = table.max(axis=0) - abs(self.scaled.margins) / 2
        return float(np.maximum(worst[~self.scaled.is_goal], 0).sum())

    def _update(self) -> None:
        modelled = self._training.modelled(self._focus)
        modelled = modelled[(self._criteria.is_goal | self._criteria.is_limit)[modelled]]
        if not np.array_equal(modelled, self._modelled):
            self._relevance, self._modelled = np.ones(len(modelled)), modelled
        self._refit()
        self.scenarios.renew(self.scaled, self.centre)
        self._rescale()

    def _refit(self) -> None:
        relevance = self._relevance[: len(self._modelled)]
        self._fit = self._training.fit(
            self._focus, self.radius, self._criteria, self._modelled, relevance
        )
        self.scaled = self._scaled()

    def _scaled(self) -> ScaledModel:
        if len(self._misses) != len(self._criteria.sign):  # a list has appeared
            self._misses = np.zeros(len(self._criteria.sign))
        place = self.centre, self.scenarios.offsets, self.radius
        return ScaledModel(
            self.cube, self._fit, *place, self._misses[self._modelled], self._caution
        )

    def _rescale(self) -> None:
        """Measure the scaled values from the centre, and find what matters there."""
        self.scaled = scaled = self._scaled()
        self._table = scaled.at(self.centre, self.scenarios.offsets)
        self._relevance = 0.02 + self._by_criterion(1 / (1 + scaled.gaps(self._table).min(0) ** 2))
        self.critical = self.scenarios.critical(scaled, self._table)
        self._focus = self.cube.around(self.design, self.critical)

    def _gain(self, table: Floats, penalties: Floats) -> float:
        """From the centre to a position with these scaled values."""
        scaled = self.scaled
        # A boundary may have appeared.
        penalties = np.append(penalties, constants.PENALTY)[scaled.model.sources]
        here = scaled.at(self.centre, self.scenarios.offsets)
        return float(
            scaled.merit(here.max(axis=0), penalties) - scaled.merit(table.max(axis=0), penalties)
        )

    def _visit(self, position: Floats, table: Floats, predicted: float) -> bool:
        """Evaluate a position where its worst cases are uncertain. Returns whether that failed."""
        run, critical = self._run, self.scenarios.critical(self.scaled, table)
        others = np.vstack([self.scenarios.offsets, self.scenarios.random_offsets()])
        edges = self._at_boundaries(table)
        critical = np.vstack([edges, critical])
        acquisition = Acquisition(self.scaled, position, critical, others)
        if run.batch > 1:
            acquisition.add_moves(self.reach, run.rng, run.batch)
        acquisition.select(len(edges), -math.inf, most=len(edges))
        enough, is_close = (
            run.parameters["certainty"] * min(predicted, 1),
            self.radius < constants.COARSE,
        )
        acquisition.select(len(critical), -math.inf, most=1)
        acquisition.select(len(critical), enough, most=len(critical) if is_close else 1)
        acquisition.select(len(critical) + len(others), max(enough, constants.LEAST_STAKE), most=1)
        self._focus = np.vstack(
            [self.cube.around(self.cube.design(position), critical), self._focus]
        )
        return self._evaluate(acquisition)

    def _at_boundaries(self, table: Floats) -> Floats:
        """The worst scenario of each near boundary or stop. Only trying shows where it lies."""
        is_near = (self.scaled.is_boundary | self.scaled.model.is_steep) & (table.max(axis=0) > -1)
        return np.asarray(self.scenarios.offsets[np.unique(table.argmax(axis=0)[is_near])])

    def _improve_or_shrink(self, factor: float, stake: float) -> None:
        """A poor step is the fault of the radius only if the surrogate knows the region well."""
        run, parameters = self._run, self._run.parameters
        # A wide batch has covered the region already, so another round would add little.
        if run.batch < max(WIDE_BATCH, self.cube.inputs) or self._is_stale:
            others = self.scenarios.random_offsets()
            acquisition = Acquisition(self.scaled, self.centre, self.critical, others)
            acquisition.add_moves(self.reach, run.rng, run.batch)
            acquisition.select(None, stake * parameters["tolerated_doubt"], 1 + self.cube.size // 4)
            if acquisition.selected:
                self.radius *= max(factor, parameters["patience"] ** len(acquisition.selected))
                self._evaluate(acquisition)
                return self._update()
        self.radius, self._is_stale = self.radius * factor, True
        self._rescale()

    def _evaluate(self, acquisition: Acquisition) -> bool:
        record, self._is_stale = self._run.record, False
        acquisition.select(None, -math.inf, most=-len(acquisition.selected) % self._run.batch)
        points = acquisition.points
        if self._run.batch >= WIDE_BATCH:  # some of them may be known already
            points = record.filled_up(points, self._run.batch, acquisition.others())
        return bool(record.has_failed(record.evaluate(points))[0])
