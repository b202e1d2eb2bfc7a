"""The state of one descent, and its step.

With the objective f, limits gⱼ ≤ 0 and a pool of scenarios δ, a step minimises on the surrogate

    merit(x) = max_δ f(x + δ) + Σⱼ penaltyⱼ · max(0, max_δ gⱼ(x + δ)),    |x − centre|∞ ≤ radius

Its end is then evaluated, and the surrogate is fitted again. The ratio of the merit's actual gain
to the predicted one decides the next radius. See Conn, Scheinberg and Vicente, Introduction to
Derivative-Free Optimization, chapter 10. All values are scaled, as in `scaled_model.py`.

    centre, position   (variables,)            in the unit cube
    table              (scenarios, criteria)   scaled values at one position
    critical           (few, uncertain)        the scenarios that decide the merit at the centre
    focus              (few, inputs)           the sites near which the surrogate should be best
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
        # No evaluation removes noise, so an uncertain scenario of a noisy model gets no credit.
        optimism = 0 if run.record.is_noisy else constants.OPTIMISM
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
        is_close = self.radius < constants.COARSE
        for criterion, row in self._training.new_stops(self._focus[0], again=is_close):
            self._probe(criterion, row)
        step, table = self.propose()
        penalties = self._penalties_for(step)
        predicted = self._gain(table, penalties)
        length = float(abs(step.position - self.centre).max()) / self.radius
        is_safe = not self.violation and not len(self._at_boundaries(table))
        if predicted < constants.NO_GAIN or (length < constants.SHORT_STEP and is_safe):
            self._close_in(step.position, predicted)
            return
        gain = self._try_step(step.position, table, penalties, predicted)
        if gain > 0:
            self.centre = step.position
        self._update_radius(gain, predicted, length)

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
        """Shift each limit's margin, so that its worst excess at the centre equals its bound."""
        self._misses = 0 * self._misses
        self._rescale()
        warp, modelled = self.scaled.model.warp, self._modelled
        assumed = warp.inverse(warp(0 * self.scaled.unit) + self._table.max(0) * self.scaled.unit)
        self._misses[modelled] = np.nan_to_num(bounds[modelled] - assumed[: len(modelled)])
        self._rescale()

    @property
    def _criteria(self) -> Criteria:
        return self._run.record.criteria if self._own_criteria is None else self._own_criteria

    def _penalties_for(self, step: Step) -> Floats:
        """By criterion. An exact penalty must exceed the limit's Lagrange multiplier."""
        multipliers = self._by_criterion(step.multipliers)
        floor = constants.PENALTY_FLOOR * (1 + multipliers.max())
        penalties = constants.OVER_MULTIPLIER * multipliers + floor
        return np.asarray(penalties.clip(max=constants.PENALTY))

    def _close_in(self, position: Floats, predicted: float) -> None:
        """At the surrogate's optimum, the step needs no trial, and the region shrinks around it."""
        if predicted > 0:
            self.centre = position
        if predicted > -constants.NO_GAIN:
            self._improve_or_shrink(constants.SHRINK**2, stake=1)
        else:  # a predicted loss says that scenarios were missing, and little of the radius
            self._improve_or_shrink(constants.SHRINK**0.5, stake=1)

    def _try_step(
        self, position: Floats, table: Floats, penalties: Floats, predicted: float
    ) -> float:
        """Evaluate it, and return the gain in merit by the surrogate that knows the result."""
        was_feasible = not self.violation
        has_failed = self._visit(position, table, predicted / max(1, penalties.max()))
        self._refit()
        table = self.scenarios.renew(self.scaled, position)
        if has_failed and was_feasible:
            return -math.inf
        return self._gain(table, penalties)

    def _update_radius(self, gain: float, predicted: float, length: float) -> None:
        """The ratio test. `length` is that of the step, as a share of the radius."""
        used = max(length, constants.SHRINK)
        if gain > constants.GOOD_RATIO * predicted:
            growth = min(max(2 * length, constants.SHRINK), self._run.parameters["growth"])
            self.radius = min(self.radius * growth, constants.WIDEST)
        elif gain > constants.POOR_RATIO * predicted:
            self.radius *= constants.MIDDLING_STEP * math.sqrt(used)
        else:
            self._rescale()
            stake = min(1, max(3 * predicted, constants.LEAST_STAKE))
            self._improve_or_shrink(constants.SHRINK * used, stake)
        self._rescale()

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
        """Take in all evaluations: choose the criteria, fit them, and find the worst scenarios."""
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
        """Evaluate a position at its doubtful scenarios. Returns whether the first one failed."""
        run, critical = self._run, self.scenarios.critical(self.scaled, table)
        others = np.vstack([self.scenarios.offsets, self.scenarios.random_offsets()])
        edges = self._at_boundaries(table)
        critical = np.vstack([edges, critical])
        acquisition = Acquisition(self.scaled, position, critical, others)
        if run.batch > 1:
            acquisition.add_moves(self.reach, run.rng, run.batch)
        acquisition.select(len(edges), -math.inf, most=len(edges))
        # The least certain critical point is always evaluated, and others if they are in doubt.
        enough = run.parameters["certainty"] * min(predicted, 1)
        further = len(critical) if self.radius < constants.COARSE else 1
        acquisition.select(len(critical), -math.inf, most=1)
        acquisition.select(len(critical), enough, most=further)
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
        """A poor step is the fault of the radius only if the surrogate knows the region well.

        So where its error could be a notable share of `stake`, in scaled units, points are added
        and the radius shrinks only a little. Otherwise it shrinks by `factor`.
        """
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
