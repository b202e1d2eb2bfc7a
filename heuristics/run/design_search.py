"""The search on a design problem: the start, the heuristic, and the measurement of the answer."""

import dataclasses
import itertools
import math

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun, Findings, Heuristic
from heuristics.core.incumbents import Candidate, Incumbents
from heuristics.core.pareto import is_efficient
from heuristics.core.recall import examine_safest, recall_designs
from heuristics.rtr.whole.experiments import Experiments, suits_experiments
from heuristics.run.design_answer import answer_of, front_answer, no_answer, with_yields
from heuristics.run.enumeration import enumeration_cost, try_every_design
from heuristics.run.from_start import search_from
from heuristics.run.one_number import search_by_one_number
from heuristics.run.plain_search import PlainSearch
from heuristics.run.result import Answer
from heuristics.run.session import Session
from problems.arrays import Floats
from problems.evaluation.budget import Budget
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.scatter import repeats_within
from problems.evaluation.wiring import check_wiring
from problems.statement.admissible import usual_design
from problems.statement.design import DesignProblem, asking
from problems.statement.problem import Problem
from problems.surrogates.blas import single_threaded
from problems.verification.cases import Cases
from problems.verification.combinations import tried_in_search
from problems.verification.examination import Effort, usual_allowance
from problems.verification.measures import measure_for
from problems.workers.backend import StoppedError

_CLOSING_SHARE = 0.06  # of the budget, unless `verify` says otherwise
_MOST_FOR_COMBINATIONS = 0.6  # of the budget, to see those that the search has passed over
_MOST_FOR_CASES = 0.2  # likewise, to try each listed case at its own worst corner


def search_design(problem: DesignProblem, session: Session, heuristic: Heuristic) -> Answer:
    record = Record(problem, session.evaluator, session.settings.budget)
    if session.earlier is not None:
        record.earlier.add(session.earlier.points, session.earlier.readings)
    if not (yields := problem.specification.yields):
        return DesignSearch(record, session, heuristic).search()
    # The highest yield comes first. Each later one builds on it, and gets half as much.
    answers, total = list[Answer](), record.budget.total
    for done, wanted in enumerate(yields):
        spent, later = record.budget.spent, len(yields) - done - 1
        share = 1 / (1 + later) if done else 1 / (1 + later / 2)
        record.reframe(asking(problem, min_yield=wanted, yields=()))
        record.budget = Budget(spent + math.ceil(share * (total - spent)), spent)
        lead = answers[-1].design if answers else None
        answers.append(DesignSearch(record, session, heuristic, lead).search())
        if session.is_stopped:
            break
    return with_yields(problem, answers)


class DesignSearch:
    """It asks one question of the `record`, which may hold the evaluations of earlier ones."""

    def __init__(
        self, record: Record, session: Session, heuristic: Heuristic, lead: Floats | None = None
    ) -> None:
        problem = record.problem
        self._problem, self._session, self._heuristic = problem, session, heuristic
        self._settings, self._rng, journal = (
            session.settings,
            session.rng,
            session.evaluator.journal,
        )
        kind = measure_for(problem)
        self._record = record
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
            lead,
        )
        if session.callback is not None:
            record.before_batch = self._report

    def search(self) -> Answer:
        record, is_wary = self._record, self._settings.is_wary
        usual_design(self._problem)  # constraints that nothing meets are refused before any call
        if not (record.left or suits_experiments(record) or len(self._leader().seen.rows)):
            return no_answer(self._run, Ending.SPENT)
        repeats = repeats_within(record.budget.total) if is_wary and not record.is_noisy else 0
        try:
            if suits_experiments(record) and (answer := self._by_experiments()):
                return answer
            ending = Ending.SPENT
            with record.budget.reserving(repeats):
                ending = self._search()
            if answer := self._concluded_front(ending, repeats):
                return answer
            with record.budget.reserving(repeats):
                self._measure_answer()
            best = self._incumbents.best or self._leader()
            return answer_of(self._run, best, ending, repeats, is_wary)
        except StoppedError:
            if not record.paid:
                raise
            self._session.is_stopped = True
        front = self._concluded_front(Ending.STOPPED, 0)
        return front or answer_of(self._run, self._leader(), Ending.STOPPED, 0, is_wary=False)

    def _by_experiments(self) -> Answer | None:
        """None if too few evaluations have worked for a model."""
        record, experiments, ending = self._record, Experiments(self._run), Ending.SPENT
        with single_threaded(), np.errstate(all="ignore"):
            try:
                with record.budget.reserving(0):
                    experiments.search()
            except StoppedError:
                self._session.is_stopped, ending = True, Ending.STOPPED
            found = experiments.answers()
        if not found:
            seen = self._leader().seen
            is_partial = len(seen.failures) and np.isfinite(seen.values[seen.failures]).any()
            if not len(seen.rows) or (record.is_loose and is_partial):
                return no_answer(self._run, ending)
            if self._session.is_stopped:
                raise StoppedError
            return None
        front = record.specification.has_several and front_answer(self._run, found, ending, 0, True)
        return front or answer_of(self._run, found[0], ending, 0, is_wary=True)

    def _concluded_front(self, ending: Ending, repeats: int) -> Answer | None:
        """What is left goes to closer looks. Any evaluation of the run may have shown a fault."""
        record, incumbents, designs = self._record, self._incumbents, []
        if not (found := self._findings.front):
            return None
        incumbents.start_afresh()
        costs = [record.criteria.costs(incumbents.around(one.design).worst) for one in found]
        found = list(itertools.compress(found, is_efficient(np.array(costs))))
        for done, one in enumerate(found):
            share = (record.left - repeats) // (len(found) - done)
            if share > 0 and ending is not Ending.STOPPED:
                with record.budget.reserving(repeats):
                    closer = incumbents.examine_fully(one.design, min(share, self._allowance))
                    one.coverage = one.coverage.joined(closer.coverage)
        for one in found:
            designs.append(Candidate(one.design, incumbents.around(one.design), one.coverage))
        return front_answer(
            self._run,
            designs,
            ending,
            repeats * (ending is not Ending.STOPPED),
            self._settings.is_wary,
        )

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
            if incumbents.best is best:
                incumbents.examine_fully(best.design, allowance)
            if self._is_exact and incumbents.best is not best and incumbents.has_answer:
                # The search had settled on a design that fails.
                self._findings.is_settled = self._findings.is_settled and False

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
            self._session.report(
                shown.design, shown.seen.value, shown.seen.maxcv, holds=shown.holds
            )
