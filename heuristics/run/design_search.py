"""The search on a design problem: the start, the heuristic, and the measurement of the answer."""

import dataclasses
import math

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun, Findings, Heuristic
from heuristics.core.incumbents import Candidate, Incumbents
from heuristics.core.recall import examine_safest, recall_designs
from heuristics.rtr.advice.conflict import conflict_at
from heuristics.rtr.whole.experiments import Experiments, suits_experiments
from heuristics.run.enumeration import enumeration_cost, try_every_design
from heuristics.run.from_start import search_from
from heuristics.run.nearest_miss import without_success
from heuristics.run.one_number import search_by_one_number
from heuristics.run.plain_search import PlainSearch
from heuristics.run.prospects import Prospects, prospects_of
from heuristics.run.result import Answer, RunHistory
from heuristics.run.session import Session
from problems.arrays import Floats
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.scatter import FIXED_SEED, FOR_A_SEARCH, has_a_fixed_seed, repeats_within
from problems.evaluation.tables import Evaluations
from problems.evaluation.wiring import check_wiring
from problems.statement.admissible import usual_design
from problems.statement.design import DesignProblem
from problems.statement.problem import Problem
from problems.surrogates.blas import single_threaded
from problems.verification.cases import Cases
from problems.verification.combinations import tried_in_search
from problems.verification.conclusion import concluded
from problems.verification.examination import Effort, usual_allowance
from problems.verification.measures import measure_for
from problems.verification.result import WorstCase
from problems.verification.verdict import Status
from problems.workers.backend import StoppedError

_CLOSING_SHARE = 0.06  # of the budget, unless `verify` says otherwise
_MOST_FOR_COMBINATIONS = 0.6  # of the budget, to see those that the search has passed over
_MOST_FOR_CASES = 0.2  # likewise, to try each listed case at its own worst corner
_NEAR_ENOUGH = 0.02  # of the cost that the search expected to reach
_TO_SETTLE = (
    40  # evaluations for each variable and one more, if the heuristic cannot tell whether it has
)


class DesignSearch:
    def __init__(self, problem: DesignProblem, session: Session, heuristic: Heuristic) -> None:
        self._problem, self._session, self._heuristic = problem, session, heuristic
        self._settings, self._rng, journal = (
            session.settings,
            session.rng,
            session.evaluator.journal,
        )
        kind = measure_for(problem)
        self._record = record = Record(problem, session.evaluator, session.settings.budget)
        if session.earlier is not None:
            record.earlier.add(session.earlier.points, session.earlier.readings)
        self._cases = Cases(record.space, record.left) if session.settings.is_wary else None
        self._incumbents = Incumbents(
            kind(record), self._rng, session.settings.batch, not heuristic.sees_outputs, self._cases
        )
        self._findings = Findings()
        self._allowance = usual_allowance(record.space)
        self._is_exact = kind.is_exact
        if not self._is_exact:  # every further evaluation makes the estimate surer
            self._allowance = max(self._allowance, int(_CLOSING_SHARE * record.budget.total))
        if journal and journal.leg.get("is_revision"):  # it should cost less than a fresh run
            share = int(_CLOSING_SHARE * record.count)
            self._allowance = min(self._allowance, max(share, self._incumbents.examination_cost))
        self._run = DesignRun(
            record,
            self._incumbents,
            self._rng,
            session.settings.parameters,
            session.settings.batch,
            record.count + record.earlier.count > len(record.space.names),
            self._findings,
        )
        if session.callback is not None:
            record.before_batch = self._report

    def search(self) -> Answer:
        record, is_wary = self._record, self._settings.is_wary
        usual_design(self._problem)  # constraints that nothing meets are refused before any call
        repeats = repeats_within(record.budget.total) if is_wary and not record.is_noisy else 0
        try:
            if suits_experiments(record) and (answer := self._by_experiments()):
                return answer
            with record.budget.reserving(repeats):
                ending = self._search()
                self._measure_answer()
            best = self._incumbents.best or self._leader()
            if is_wary:
                worst = concluded(best.seen, record, best.coverage, repeats, FOR_A_SEARCH)
                return self._answer(best, ending, worst)
        except StoppedError:
            if not record.paid:
                raise
            self._session.is_stopped, best, ending = True, self._leader(), Ending.STOPPED
        return self._answer(best, ending, WorstCase.among(best.seen, record, best.coverage))

    def _by_experiments(self) -> Answer | None:
        """None if too few evaluations have worked for a model."""
        record, experiments, ending = self._record, Experiments(self._run), Ending.SPENT
        with single_threaded(), np.errstate(all="ignore"):
            try:
                with record.budget.reserving(0):
                    experiments.search()
            except StoppedError:
                self._session.is_stopped, ending = True, Ending.STOPPED
            best = experiments.answer()
        if best is None:
            if self._session.is_stopped or not record.paid:
                raise StoppedError
            return None
        worst = WorstCase.among(best.seen, best.seen.record, best.coverage)
        doubt = FIXED_SEED if record.is_noisy and has_a_fixed_seed(record) else ""
        return self._answer(
            best, ending, dataclasses.replace(worst, doubt=doubt, nfev=len(record.paid))
        )

    def _answer(self, best: Candidate, ending: Ending, worst: WorstCase) -> Answer:
        record, findings, remarks = self._record, self._findings, []
        start, status = record.space.start, worst.verdict.status
        if start is not None and len(record.space.free) and (best.design == start).all():
            remarks.append("The answer is the start: no better design was found.")
        promised = findings.promised_cost
        if best.seen.standing.cost > promised + _NEAR_ENOUGH * abs(promised):
            findings.is_settled = False
        prospects, multipliers, conflict = Prospects(), {}, {}
        if status is Status.HOLDS:
            objective = record.specification.objective or ""
            prospects = prospects_of(findings, ending is Ending.SPENT, objective, record.is_noisy)
            multipliers = findings.multipliers(best.design)
        elif status is Status.BROKEN and not self._session.is_stopped:
            if self._has_settled(ending) and best.seen.record is record:
                conflict = conflict_at(self._run, best)
            else:
                remarks.append("The search had not settled, so a larger budget may find a design.")
        nominal = float(best.seen.record.criteria.cost(best.seen.excess[best.seen.centre]))
        return Answer(
            best.design.copy(),
            record.specification.in_own_sign(nominal if math.isfinite(nominal) else math.inf),
            worst,
            self._history(best),
            len(self._incumbents.candidates),
            ending,
            without_success(record, worst, conflict, self._incumbents.examination_cost),
            multipliers,
            prospects,
            conflict,
            tuple(remarks),
            Evaluations.among(record, record.paid),
        )

    def _has_settled(self, ending: Ending) -> bool:
        """Only then do limits that no design has met conflict."""
        if self._findings.is_settled is not None:
            return self._findings.is_settled
        enough = _TO_SETTLE * (len(self._record.space.free) + 1)
        return ending is not Ending.SPENT or self._record.budget.spent >= enough

    def _history(self, best: Candidate) -> RunHistory:
        record, sign = self._record, self._record.specification.in_own_sign(1)
        points, costs = record.points[record.paid], record.criteria.cost(record.excess(record.paid))
        values = np.where(record.has_failed(record.paid), math.inf, costs)
        if record.is_loose:  # a row that only lacks an output has not failed
            values = np.where(np.isnan(record.values[record.paid]).all(axis=1), math.inf, costs)
        path = [*(one for one in self._incumbents.improvements if one is not best), best]
        path = path if record.paid else []
        rows = np.array(
            [_nearest_row(points, record.space.nominal(one.design)) for one in path], int
        )
        worsts = np.array([one.seen.standing.cost for one in path])
        return RunHistory(points, sign * values, rows, points[rows], sign * worsts)

    def _search(self) -> Ending:
        record, incumbents, settings = self._record, self._incumbents, self._settings
        space, heuristic, ending = record.space, self._heuristic, None
        if record.count:
            recall_designs(incumbents)
        elif settings.is_wary:
            check_wiring(record, usual_design(self._problem))
        if (start := space.start) is not None or len(space.free) == 0:
            incumbents.examine(space.middle if start is None else start)
        if record.earlier.count and not heuristic.sees_outputs:  # it searches from the best row
            row = record.earlier.criteria.order(record.earlier.excess())[0]
            incumbents.examine(space.allowed(record.earlier.points[row, : len(space.lower)]))
        if len(space.free) == 0:
            return Ending.ALL_FIXED
        usual = min(int(_CLOSING_SHARE * record.left), self._allowance)
        if (
            max(1, tried_in_search(record))
            < space.combinations
            < _MOST_FOR_COMBINATIONS * record.left
        ):
            usual += space.combinations
        if self._cases is not None and self._is_exact:
            usual += min(self._cases.closing_cost, int(_MOST_FOR_CASES * record.left))
        closing = (settings.verify or usual) if len(space.uncertain) or not self._is_exact else 0
        run = self._run
        kept = enumeration_cost(run)
        with record.budget.reserving(max(kept or 0, closing)):
            if record.left and heuristic.sees_outputs:
                ending = heuristic.search(run)
            elif record.left:
                ending = search_by_one_number(self._problem, run, self._solve)
        if kept is not None:
            with record.budget.reserving(0):
                ending, self._findings.is_settled = try_every_design(run), None
        return ending or Ending.SPENT

    def _solve(
        self, plain: Problem, budget: int, start: Floats | None
    ) -> tuple[Floats, Ending | None]:
        seed = int(self._rng.integers(2**63))
        settings = dataclasses.replace(self._settings, seed=seed, verify=0, is_wary=False)
        session = Session(settings, Evaluator(plain))
        answer = search_from(PlainSearch(plain, session, self._heuristic), budget, start)
        if session.is_stopped:
            raise StoppedError
        return answer.design, answer.ending if answer.worst.holds else None

    def _measure_answer(self) -> None:
        """A closer look may show a fault. The next best design is then measured too."""
        record, incumbents = self._record, self._incumbents
        allowance = self._settings.verify or self._allowance
        if incumbents.best is None:
            incumbents.examine(self._leader().design)
        if record.space.random:
            incumbents.examine_fully(self._hopeful().design, allowance)
        elif incumbents.best is not None and not incumbents.has_answer:
            examine_safest(incumbents)
        while (best := incumbents.best) is not None and best.effort is not Effort.FULL:
            if best.holds and self._is_exact:  # the verdict comes before the other outputs
                incumbents.examine_thoroughly(best.design, min(allowance, record.left) * 2 // 3)
                if incumbents.best is not best:  # the search had settled on a design that fails
                    self._findings.is_settled = self._findings.is_settled and False
                    continue
            incumbents.examine_fully(best.design, allowance)

    def _hopeful(self) -> Candidate:
        """The best design whose estimated yield would do, though its interval may not yet."""
        entries = [one for one in self._incumbents.candidates if one.seen.maxcv == 0]
        is_asked = self._record.specification.min_yield and self._record.specification.objective
        return min(
            entries * bool(is_asked), key=lambda one: one.seen.standing.cost, default=self._leader()
        )

    def _leader(self) -> Candidate:
        """Before there is any, the design of the best evaluation, or else of the first."""
        if leader := self._incumbents.leader:
            return leader
        record, space = self._record, self._record.space
        best = record.criteria.order(record.excess())[:1]
        design = space.middle
        for point in (*record.points[best], *record.points[:1]):
            design = space.allowed(point[: len(design)])
            if len(self._incumbents.around(design).rows):
                break
        return Candidate(design, self._incumbents.around(design))

    def _report(self) -> None:
        if self._record.paid:
            shown = self._leader()
            fun = self._record.specification.in_own_sign(shown.seen.standing.cost)
            self._session.report(shown.design, fun, shown.seen.maxcv, holds=shown.holds)


def _nearest_row(points: Floats, point: Floats) -> int:
    return int((abs(points - point) / (np.ptp(points, axis=0) + 1e-300)).sum(axis=1).argmin())
