"""The trade-off between objectives, as a series of descents on one record.

    explore with the model of the whole space
    while the budget pays for another design:
        evolve the front on that model
        plan the designs that would add most volume to those that are verified
        if the model is unsure of them, evaluate them at their worst scenarios, and plan again
        descend from the first of them, on max over k of (costₖ − levelₖ) / spanₖ
        verify the end of the descent

The levels lie one span below the planned design, so the descent pushes straight out from it, as in
Pascoletti and Serafini's scalarisation. It thus reaches hollow parts of a front too.
"""

from typing import NamedTuple

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun
from heuristics.core.pareto import spans_of, widest_cover
from heuristics.rtr import constants
from heuristics.rtr.descent.control import Control
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.training_set import TrainingSet
from heuristics.rtr.whole.experiments import Experiments
from heuristics.rtr.whole.forecast import Caution
from problems.arrays import Floats
from problems.statement.design import asking
from problems.verification.examination import in_rounds

_FOR_EXPLORING = 0.2, 0.06  # of the budget: at first, and when the model sees no gap
_EXPLORED = 30  # points for each input, which are enough for that
_IDLE_LOOKS = 2  # such explorations in a row that bring no design
_FOR_DOUBTS = 0.25  # of the budget, for trying plans of which the model is unsure
_HOPE = 0.5  # standard errors
_SURE, _MISSED, _NEW = 0.03, 0.02, 0.01  # of the spans: a doubt, a miss of a plan, a design's gain
_SAME_PLAN = 0.03  # of the ranges
_LEAST_GAIN = 1e-3  # in the volume
_MOST_PLANS, _MOST_DOUBTED = 30, 6
_FINEST = 0.015  # radius: another design gains more than a last digit does
_EXAMINATIONS = 5  # whose cost a later descent may take, with those that it keeps for verifying


class Plan(NamedTuple):
    position: Floats
    costs: Floats  # by the model
    spans: Floats  # of the front


class FrontSearch:
    """It adds each design that holds to `run.findings.front`."""

    def __init__(self, run: DesignRun, training: TrainingSet) -> None:
        self._run, self._training, self._problem = run, training, run.record.problem
        self._experiments = Experiments(run)
        self._found = np.empty((0, len(self._problem.specification.objectives)))  # their costs
        self._missed = np.empty((0, training.cube.size))  # plans that a descent could not fulfil
        self._usual_cost = 1.5 * run.incumbents.examination_cost  # of one design
        self._idle_looks = self._spent_on_doubts = 0

    def search(self) -> Ending | None:
        run, record, model = self._run, self._run.record, self._experiments.model
        run.findings.is_settled = False
        try:
            self._keep_the_best()
            self._explore(_FOR_EXPLORING[0], known=len(model.points))
            while record.left > run.incumbents.examination_cost:
                if not model.update():
                    self._explore(_FOR_EXPLORING[1])
                elif plan := self._next_plan():
                    self._descend(plan)
                elif self._idle_looks < _IDLE_LOOKS:  # the model may be blind to a part
                    self._idle_looks += 1
                    self._explore(_FOR_EXPLORING[1])
                else:
                    run.findings.is_settled = True
                    return Ending.FRONT_COMPLETE if len(self._found) else Ending.NO_NEW_OPTIMUM
        finally:
            record.reframe(self._problem)
        return None

    def _explore(self, share: float, known: int = 0) -> None:
        record, least = self._run.record, self._training.cube.inputs + 1
        wanted = min(int(share * record.budget.total), _EXPLORED * least) - known
        with record.budget.lending(in_rounds(max(wanted, least), self._run.batch)):
            self._experiments.search()

    def _next_plan(self) -> Plan | None:
        """None if no gap is left. A doubtful plan is first tested, for far less than a descent."""
        record, model, forecast = (
            self._run.record,
            self._experiments.model,
            self._experiments.forecast,
        )
        while model.update() and (plans := self._plans()):
            positions, costs, spans = map(np.array, zip(*plans, strict=True))
            feared = model.criteria.costs(forecast.worsts(positions, Caution(_HOPE, _HOPE)))
            is_doubted = ((feared - costs) / spans).max(axis=1) > _SURE
            has_room = self._spent_on_doubts < _FOR_DOUBTS * record.budget.total
            if not (is_doubted[0] and has_room and record.left > 4 * self._usual_cost):
                return plans[0]
            points = np.vstack(
                [forecast.telling_points(one, 2) for one in positions[is_doubted][:_MOST_DOUBTED]]
            )
            self._spent_on_doubts += len(points)
            record.evaluate(points)
        return None

    def _plans(self) -> list[Plan]:
        """As many as the budget would pay for. While none holds, the nearest miss."""
        criteria = self._experiments.model.criteria
        positions, worsts = self._experiments.forecast.evolve(Caution(-_HOPE, -_HOPE), 3)
        is_new = (
            abs(positions[:, None] - self._missed).max(axis=2).min(axis=1, initial=1) > _SAME_PLAN
        )
        is_held, every_cost = criteria.violation(worsts) == 0, criteria.costs(worsts)
        rows = np.flatnonzero(is_new & is_held) if is_held.any() else np.flatnonzero(is_new)[:1]
        if not len(rows):
            return []
        costs = every_cost[rows]
        count = int(np.clip(self._run.record.left / self._usual_cost, 1, _MOST_PLANS))
        chosen, gains = widest_cover(costs, count, self._found)
        if gains[0] < _LEAST_GAIN:
            return []
        spans = spans_of(np.vstack([costs, self._found]))[1]
        if len(costs) + len(self._found) < 3:  # too few to span a front
            spans = np.maximum(spans, np.ptp(every_cost, axis=0))
        return [Plan(positions[rows[k]], costs[k], spans) for k in chosen]

    def _descend(self, plan: Plan) -> None:
        run, record, incumbents = self._run, self._run.record, self._run.incumbents
        triples = zip(
            self._problem.specification.objectives, plan.costs - plan.spans, plan.spans, strict=True
        )
        aims = tuple(one._replace(level=level, scale=span) for one, level, span in triples)
        record.reframe(asking(self._problem, objectives=aims))
        incumbents.start_afresh()
        spent, others = record.budget.spent, self._found
        with record.budget.reserving(0):
            descent = Descent(run, self._training, plan.position, constants.LOCAL)
            descent.hold(record.space.is_from_catalogue)
            control = Control(run, descent, constants.SLOW, finest=_FINEST)
            with record.budget.lending(
                _EXAMINATIONS * incumbents.observed_cost if len(others) else record.left
            ):
                control.converge()
            control.verify(is_content=True)
            if record.space.levels and (best := incumbents.best) and best.holds:
                incumbents.examine_thoroughly(best.design, 0)  # each listed case must be seen
        costs, cost = self._keep_the_best(), record.budget.spent - spent
        if costs is None or not cost or ((costs - plan.costs) / plan.spans).max() > _MISSED:
            self._missed = np.vstack([self._missed, plan.position])
        if costs is not None and (((others - costs) / plan.spans).max(axis=1) > _NEW).all():
            self._idle_looks = 0
        self._usual_cost += 0.3 * (max(cost, 3) - self._usual_cost)

    def _keep_the_best(self) -> Floats | None:
        """Returns its costs, if it holds."""
        run, best = self._run, self._run.incumbents.best
        if best is None or not best.holds:
            return None
        run.findings.front.append(best)
        self._found = np.vstack([self._found, run.record.criteria.costs(best.seen.worst)])
        return np.asarray(self._found[-1])
