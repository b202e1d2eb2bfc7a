"""One run on a design problem: the start, the search, and the measurement of the answer."""

import contextlib
import dataclasses
import functools

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.core.heuristic import SPENT, DesignRun, Heuristic
from heuristics.core.shortlist import Candidate, Shortlist
from heuristics.run.design_answer import design_answer
from heuristics.run.from_start import search_from
from heuristics.run.one_number import search_by_one_number
from heuristics.run.resumption import Settings
from heuristics.run.session import AS_STOPPED, Callback, Session, wishes_to_stop
from problems.definition.problem import Problem
from problems.design.problem import DesignProblem
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.ledger import BudgetSpentError, Ledger
from problems.native.compilation import Floats
from problems.worst.examination import usual_allowance
from problems.worst.outputs import Surroundings

_CLOSING_SHARE = 0.06  # of the budget, unless `verify` says otherwise


class _StoppedError(BaseException):
    """The callback's wish. An `except Exception` in a user's heuristic cannot catch it."""


class DesignSession:
    def __init__(
        self,
        problem: DesignProblem,
        settings: Settings,
        evaluator: Evaluator,
        callback: Callback | None,
    ) -> None:
        self._problem, self._settings, self._callback = problem, settings, callback
        self._ledger = Ledger(problem, evaluator, settings.budget)
        self._rng = settings.generator(self._ledger.count)
        self._shortlist = Shortlist(self._ledger, self._rng, settings.batch)
        self._failures, self._counted = 0, 0
        if callback is not None:
            self._ledger.before_batch = self._report

    def run(self, heuristic: Heuristic) -> OptimizeResult:
        ledger, shortlist = self._ledger, self._shortlist
        try:
            ending = self._search(heuristic)
            self._measure_answer()
            ledger.review()
        except _StoppedError:
            result = design_answer(ledger, shortlist, self._leader(), "")
            result.update(AS_STOPPED)
            return result
        if self._callback is not None:
            with contextlib.suppress(_StoppedError):
                self._report(shortlist.best)
        return design_answer(ledger, shortlist, shortlist.best or self._leader(), ending)

    def _search(self, heuristic: Heuristic) -> str:
        ledger, shortlist, settings = self._ledger, self._shortlist, self._settings
        space, ending = ledger.space, None
        if ledger.count:
            shortlist.recall()
        if (start := space.start) is not None or len(space.free) == 0:
            shortlist.examine(space.middle if start is None else start)
        if len(space.free) == 0:
            return "Every variable is fixed, so there was nothing to search."
        usual = min(int(_CLOSING_SHARE * ledger.left), usual_allowance(space))
        closing = (settings.verify or usual) if len(space.uncertain) else 0
        run = DesignRun(ledger, shortlist, self._rng, settings.parameters, settings.batch)
        ledger.budget -= closing
        with contextlib.suppress(BudgetSpentError):
            if ledger.left and heuristic.sees_outputs:
                ending = heuristic.search(run)
            elif ledger.left:
                solve = functools.partial(self._solve, heuristic)
                ending = search_by_one_number(self._problem, run, solve)
        ledger.budget = settings.budget
        return ending or SPENT

    def _solve(
        self, heuristic: Heuristic, plain: Problem, budget: int, start: Floats | None
    ) -> tuple[Floats, str]:
        settings = dataclasses.replace(self._settings, seed=int(self._rng.integers(2**63)))
        with Evaluator(plain) as evaluator:
            session = Session(plain, settings, evaluator, None)
            result = search_from(session, heuristic, budget, start)
        return result["x"], result["message"] if result["success"] else ""

    def _measure_answer(self) -> None:
        """A closer look may show a fault. The next best design is then measured too."""
        ledger, shortlist = self._ledger, self._shortlist
        allowance = self._settings.verify or usual_allowance(ledger.space)
        if shortlist.best is None:
            shortlist.examine(self._leader().design)
        if shortlist.best is not None and not shortlist.best.holds:
            shortlist.examine_safest()
        while (best := shortlist.best) is not None and not best.is_measured:
            is_last = ledger.left <= shortlist.price or len(shortlist.candidates) == 1
            shortlist.measure(
                best.design, allowance if is_last else min(allowance, ledger.left // 2)
            )
            if shortlist.best is best and ledger.left < allowance and not is_last:
                shortlist.measure(best.design, allowance)

    def _leader(self) -> Candidate:
        """Before there is any, the design of the best evaluation, or else of the first."""
        if leader := self._shortlist.leader:
            return leader
        ledger, space = self._ledger, self._ledger.space
        excess = np.nan_to_num(ledger.excess(), nan=np.inf)
        best = np.lexsort((ledger.criteria.cost(excess), ledger.criteria.violation(excess)))[:1]
        design = space.middle
        for point in (*ledger.points[best], *ledger.points[:1]):
            design = space.allowed(point[: len(design)])
            if len(Surroundings(ledger, design).rows):
                break
        return Candidate(design, Surroundings(ledger, design))

    def _report(self, shown: Candidate | None = None) -> None:
        ledger = self._ledger
        if self._callback is None or not ledger.count:
            return
        self._failures += int(ledger.has_failed(slice(self._counted, None)).sum())
        self._counted, shown = ledger.count, shown or self._leader()
        state = {
            "x": shown.design.copy(),
            "fun": ledger.specification.in_own_sign(shown.seen.standing.cost),
            "maxcv": shown.seen.maxcv,
            "holds": shown.holds,
        }
        if wishes_to_stop(self._callback, **state, nfev=ledger.count, nfail=self._failures):
            raise _StoppedError
