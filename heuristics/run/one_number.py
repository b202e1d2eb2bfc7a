"""A design problem, for a heuristic that sees one number for each point.

It proposes designs with no tolerance. Each is evaluated at a few scenarios, which are the offsets
that were worst around the latest design to be examined. Feasibility comes first in the number.
"""

import math
from collections.abc import Callable

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun
from problems.arrays import Floats
from problems.statement.admissible import usual_design
from problems.statement.design import DesignProblem
from problems.statement.digits import shortened
from problems.statement.problem import Problem, region_of
from problems.statement.shapes import extent
from problems.verification.neighbourhood import Neighbourhood

# Runs the heuristic on a plain problem with a budget and a start. Returns its answer and ending.
Solve = Callable[[Problem, int, Floats | None], tuple[Floats, Ending | None]]
INFEASIBLE = 1e30  # times 1 plus the violation: above every cost
_BARRED = 1e240  # likewise, above every violation
_MOST_SCENARIOS = 4
_CHECKPOINTS = (0.6, 0.3, 0.85, 0.1)  # shares of the search; a small budget affords the first few
_LAST_TRIES = 3
_WORTH_A_RESTART = 0.2  # of the budget
_FINER = 0.1  # than the last digit that means something, since nothing repairs the rounding
_SAFETY = 0.02  # of a limit's rise from the nominal to the worst case
_FAR_LIMIT = 0.05  # its weight in the choice of scenarios


def search_by_one_number(problem: DesignProblem, run: DesignRun, solve: Solve) -> Ending | None:
    record, radius = run.record, run.record.space.radius
    if radius is None or problem.specification.limits:
        while True:  # a design that is proposed again costs nothing, which leaves budget over
            before, ending = record.left, _Scenarios(run).search(solve)
            is_worthwhile = record.left > _WORTH_A_RESTART * max(record.budget.total, before)
            has_free_points = record.space.discrete or record.problem.constraints
            if not (has_free_points and is_worthwhile and record.left < before):
                return ending

    # Only the names are new, so the heuristic can treat the tolerances in its own way.
    def cost(points: Floats) -> Floats:
        if problem.stay_inside:
            points = points.clip(*extent(region_of(problem)))
        excess = record.excess(record.evaluate(points))
        costs = np.nan_to_num(record.criteria.cost(excess), nan=math.inf, posinf=math.inf)
        if costs.min() < lowest[0]:
            lowest[0] = costs.min()
            run.incumbents.favour(points[costs.argmin()].clip(problem.lower, problem.upper))
        return costs

    lowest = [math.inf]
    bounds = np.column_stack([problem.lower, problem.upper])
    start = run.start  # the search near it has narrower bounds, which must not clip
    stay_inside = problem.stay_inside and start is None
    plain = Problem(cost, bounds, radius, problem.shape, True, stay_inside=stay_inside)
    design, ending = solve(plain, max(1, record.left - run.incumbents.examination_cost), start)
    run.incumbents.examine(shortened(record.space, design, _FINER))
    return ending


class _Scenarios:
    def __init__(self, run: DesignRun) -> None:
        self._record, self._space, self._incumbents = run.record, run.record.space, run.incumbents
        self._start = run.start
        self._offsets = np.zeros((1, len(self._space.uncertain)))
        self._shifts = np.zeros(1)  # by criterion, what the scenarios missed of the worst case
        self._designs: list[Floats] = []  # since the scenarios last changed
        self._worsts: list[Floats] = []
        self._lowest, self._proposed, self._checkpoints = math.inf, 0, list[float]()

    def search(self, solve: Solve) -> Ending | None:
        record, space, incumbents = self._record, self._space, self._incumbents
        count = 1
        if len(space.uncertain) and record.left >= 4 * incumbents.examination_cost:
            best = incumbents.best or incumbents.examine(
                usual_design(record.problem), incumbents.examination_cost
            )
            distinct = min(2 ** len(space.uncertain), len(record.criteria.sign) + 1)
            count = _MOST_SCENARIOS if space.is_wide.any() else min(distinct, _MOST_SCENARIOS)
            self._offsets = np.repeat(self._offsets, count, axis=0)
            self._learn_from(best.seen)
        checks = min(
            record.left // (4 * incumbents.examination_cost), len(_CHECKPOINTS) + _LAST_TRIES
        )
        budget = max(1, (record.left - max(1, checks) * incumbents.examination_cost) // count)
        if len(space.uncertain):
            shares = _CHECKPOINTS[: max(checks // 2, checks - _LAST_TRIES)]
            self._checkpoints = sorted(budget * share for share in shares)
        bounds = np.column_stack([space.scaled(space.lower), space.scaled(space.upper)])
        start = None if self._start is None else space.scaled(self._start)
        answer, ending = solve(Problem(self._merits, bounds, 0, vectorized=True), budget, start)
        self._settle(shortened(space, space.unscaled(answer), _FINER))
        return ending

    def _merits(self, scaled: Floats) -> Floats:
        if self._checkpoints and self._proposed > self._checkpoints[0] and self._designs:
            del self._checkpoints[0]
            self._learn_from(
                self._incumbents.examine(self._ranked()[0], self._incumbents.examination_cost).seen
            )
        self._proposed += len(scaled)
        designs = np.array(
            [shortened(self._space, one, _FINER) for one in self._space.unscaled(scaled)]
        )
        points = self._space.place(designs[:, None], self._offsets)
        excess = self._record.excess(self._record.evaluate(points.reshape(-1, points.shape[-1])))
        worsts = excess.reshape(*points.shape[:2], -1).max(axis=1)
        if self._worsts and self._worsts[0].shape[1] != worsts.shape[1]:  # a list has appeared
            self._designs, self._worsts = [], []
        self._designs.append(designs)
        self._worsts.append(worsts)
        merits = self._merit_of(worsts)
        if merits.min() < self._lowest:
            self._lowest = merits.min()
            self._incumbents.favour(designs[merits.argmin()])
        return merits

    def _merit_of(self, worsts: Floats) -> Floats:
        criteria = self._record.criteria
        excess = worsts + self._shifts if len(self._shifts) == worsts.shape[-1] else worsts
        violation, cost = criteria.violation(excess), criteria.cost(excess)
        merits = np.where(violation > 0, INFEASIBLE * (1 + violation.clip(max=1e200)), cost)
        merits = np.where(np.isnan(excess).any(axis=-1), math.inf, merits)
        # Where the model is not called, the constraints still show the way back.
        breach = criteria.violation(np.nan_to_num(excess))
        is_barred = (merits == math.inf) & (breach > 0)
        return np.where(is_barred, _BARRED * (1 + breach.clip(max=1e30)), merits)

    def _ranked(self) -> Floats:
        """The designs that met the present scenarios, best first."""
        merits = self._merit_of(np.concatenate(self._worsts))
        return np.concatenate(self._designs)[merits.argsort(kind="stable")]

    def _learn_from(self, seen: Neighbourhood) -> None:
        """Take the offsets that together come nearest to the worst of every criterion."""
        if len(seen.failures):
            self._offsets[-1] = seen.offsets[seen.failures[0]]
        elif len(seen.rows):
            spreads = np.maximum(np.ptp(seen.excess, axis=0), 1e-300)
            is_near = self._record.criteria.is_goal | (seen.worst > -spreads)
            gaps = (seen.worst - seen.excess) / spreads * np.where(is_near, 1, _FAR_LIMIT)
            left = np.full(len(spreads), 2.0)
            for _ in self._offsets:
                row = np.minimum(gaps, left).sum(axis=1).argmin()
                if not (gaps[row] < left).any():
                    break  # the rest stay as they were
                left = np.minimum(gaps[row], left)
                self._offsets = np.vstack([seen.offsets[row], self._offsets[:-1]])
            self._shift_by(seen)
        self._designs, self._worsts, self._lowest = [], [], math.inf

    def _shift_by(self, seen: Neighbourhood) -> None:
        distances = abs(seen.offsets[:, None] - self._offsets).sum(axis=2)
        covered = seen.excess[distances.argmin(axis=0)].max(axis=0)
        safety = _SAFETY * (seen.worst - seen.excess[seen.centre]) * self._record.criteria.is_limit
        self._shifts = np.nan_to_num(seen.worst - covered + safety)

    def _settle(self, answer: Floats) -> None:
        """Examine the heuristic's answer. Where that fails, it shows which design may hold."""
        incumbents, design = self._incumbents, answer
        while True:
            candidate = incumbents.examine(design, incumbents.examination_cost)
            if not self._designs or self._record.left <= len(self._space.uncertain):
                return
            if len(candidate.seen.rows) and not len(candidate.seen.failures):
                self._shift_by(candidate.seen)
            design = self._ranked()[0]
            if any((design == one.design).all() for one in incumbents.candidates):
                return
