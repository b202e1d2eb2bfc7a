"""One local search: a trust region on the model, from a start to a robust local optimum."""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.evidence import Evidence
from heuristics.rtr.outlook import Outlook
from heuristics.rtr.questions import Questions
from heuristics.rtr.scenarios import Scenarios
from heuristics.rtr.step import PRICE, Step, best_step
from problems.design.space import Bools
from problems.native.compilation import Floats

BACK_OFF = 0.005  # heights by which a step stays clear of the limits
_WIDEST = 0.5
_GOOD, _POOR = 0.6, 0.1  # shares of the gain that was hoped for
_SHORT = 0.1  # radii: such a step is taken on trust
_NO_HOPE = 1e-4  # heights
_MOST_ROUNDS = 4  # of the outer approximation, in one step
_TOLERATED_GAP = 0.4  # of the gain, which new offsets may take away without a further round


class Descent:
    def __init__(self, run: DesignRun, evidence: Evidence, start: Floats, radius: float) -> None:
        self.centre, self.radius, self.back_off = start, radius, BACK_OFF
        self.chart = evidence.chart
        self.is_movable: Bools = np.ones(self.chart.size, bool)
        self.scenarios = Scenarios(self.chart.space, run.rng)
        self._run, self._evidence = run, evidence
        self._focus = self.chart.around(self.design, self.scenarios.offsets)
        self._attention, self._modelled = np.ones(0), np.zeros(0, int)
        self.reconsider()

    @property
    def design(self) -> Floats:
        return self.chart.design(self.centre)

    @property
    def _reach(self) -> Floats:
        return np.where(self.is_movable, self.radius, 0.0)

    @property
    def violation(self) -> float:
        """By the model, in heights. Half of a limit's margin may be used up."""
        worst = self._table.max(axis=0) - self.outlook.margins / 2
        return float(np.maximum(worst[~self.outlook.is_goal], 0).sum())

    def advance(self) -> None:
        """Try one step, and adapt the radius to how well the model foretold it."""
        if len(self._modelled) < len(self._run.ledger.criteria.sign):
            self.reconsider()
        step, table = self._propose()
        # High enough that the step pays, and no higher, or curved limits would block long steps.
        prices = np.minimum(1.5 * step.prices + 0.3 * step.prices.max() + 0.3, PRICE)
        hope = self._gain(table, prices)
        length = float(abs(step.position - self.centre).max()) / self.radius
        if hope < _NO_HOPE or (
            length < _SHORT and not self.violation and not self.outlook.has_fence
        ):
            self.centre = step.position if hope > 0 else self.centre
            # A loss shows that the pool lacked offsets, and says little about the radius.
            return self._mend_and_shrink(0.25 if hope > -_NO_HOPE else 0.7, stake=1)

        was_clear = not self.violation
        has_failed = self._visit(step.position, table, hope / max(1, prices.max()))
        self._refit()
        gain = self._gain(self.scenarios.renew(self.outlook, step.position), prices)
        gain = -math.inf if has_failed and was_clear else gain
        self.centre = step.position if gain > 0 else self.centre
        if gain > _GOOD * hope:
            growth = min(max(2 * length, 0.5), self._run.parameters["growth"])
            self.radius = min(self.radius * growth, _WIDEST)
        elif gain > _POOR * hope:
            self.radius *= 0.95 * math.sqrt(max(length, 0.5))
        else:
            self._look()
            self._mend_and_shrink(0.5 * max(length, 0.5), stake=min(1, max(3 * hope, 0.1)))
        self._look()

    def jump_to(self, position: Floats) -> None:
        """Make a position the centre, whatever it turns out to be worth."""
        self.centre = position
        self._visit(position, self.scenarios.renew(self.outlook, position), hope=0.1)
        self.reconsider()

    def reconsider(self) -> None:
        """Take in all evaluations, and any change of the radius or the back-off."""
        modelled = self._evidence.modelled(self._focus)
        if not np.array_equal(modelled, self._modelled):
            self._attention, self._modelled = np.ones(len(modelled)), modelled
        self._refit()
        self.scenarios.renew(self.outlook, self.centre)
        self._look()

    def _refit(self) -> None:
        criteria = self._run.ledger.criteria.select(self._modelled)
        attention = self._attention[: len(criteria.sign)]
        model, fence = self._evidence.fit(self._focus, self.radius, self._modelled, attention)
        self.outlook = Outlook(self.chart, criteria, model, fence)
        self.outlook.aim(self.centre, self.scenarios.offsets, self.radius, self.back_off)

    def _look(self) -> None:
        """Measure the heights from the centre, and find what matters there."""
        self.outlook.aim(self.centre, self.scenarios.offsets, self.radius, self.back_off)
        self._table = self.outlook.at(self.centre, self.scenarios.offsets)
        self._attention = 0.02 + 1 / (1 + self.outlook.gaps(self._table).min(axis=0) ** 2)
        self._critical = self.scenarios.critical(self.outlook, self._table)
        self._focus = self.chart.around(self.design, self._critical)

    def _propose(self) -> tuple[Step, Floats]:
        """The step, and the heights at its end."""
        outlook, scenarios, reach = self.outlook, self.scenarios, self._reach
        low, high = (self.centre - reach).clip(0, 1), (self.centre + reach).clip(0, 1)
        for _ in range(_MOST_ROUNDS):
            step = best_step(outlook, self.centre, scenarios.offsets, low, high, self.radius)
            prices = 1 + step.prices
            assumed = self._gain(outlook.at(step.position, scenarios.offsets), prices)
            table = scenarios.renew(outlook, step.position)
            if assumed - self._gain(table, prices) <= _TOLERATED_GAP * abs(assumed):
                break
        return step, table

    def _gain(self, table: Floats, prices: Floats) -> float:
        """From the centre to a position with these heights."""
        outlook = self.outlook
        prices = np.append(prices, PRICE)[: len(outlook.is_goal)]  # a fence may have appeared
        here = outlook.at(self.centre, self.scenarios.offsets)
        return float(
            outlook.merit(here.max(axis=0), prices) - outlook.merit(table.max(axis=0), prices)
        )

    def _visit(self, position: Floats, table: Floats, hope: float) -> bool:
        """Evaluate a position where its worst cases are in doubt. Returns whether that failed."""
        run, critical = self._run, self.scenarios.critical(self.outlook, table)
        others = np.vstack([self.scenarios.offsets, self.scenarios.scouts()])
        is_at_fence = self.outlook.has_fence and table[:, -1].max() > -1
        if is_at_fence:  # only trying shows where the failures begin
            critical = np.vstack([self.scenarios.offsets[table[:, -1].argmax()], critical])
        questions = Questions(self.outlook, position, critical, others)
        if run.batch > 1:
            questions.add_moves(self._reach, run.rng)
        questions.ask(1, -math.inf, most=int(is_at_fence))
        enough = run.parameters["certainty"] * min(hope, 1)
        questions.ask(len(critical), -math.inf, most=1)
        questions.ask(len(critical), enough, most=len(critical))
        questions.ask(len(critical) + len(others), max(enough, 0.1), most=1)
        self._focus = np.vstack(
            [self.chart.around(self.chart.design(position), critical), self._focus]
        )
        return self._evaluate(questions)

    def _mend_and_shrink(self, factor: float, stake: float) -> None:
        """A poor step is the fault of the radius only if the model knows the region well."""
        parameters = self._run.parameters
        questions = Questions(self.outlook, self.centre, self._critical, self.scenarios.scouts())
        questions.add_moves(self._reach, self._run.rng)
        questions.ask(None, stake * parameters["tolerated_doubt"], most=1 + self.chart.size // 4)
        if questions.asked:
            self._evaluate(questions)
            self.radius *= max(factor, parameters["patience"])
            return self.reconsider()
        self.radius *= factor
        self._look()

    def _evaluate(self, questions: Questions) -> bool:
        ledger = self._run.ledger
        questions.ask(None, -math.inf, most=-len(questions.asked) % self._run.batch)
        return bool(ledger.has_failed(ledger.evaluate(questions.points))[0])
