"""From the examined designs of a search to its answer, with the advice that goes with it."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate
from heuristics.core.pareto import compromise_among
from heuristics.rtr.advice.conflict import conflict_at
from heuristics.rtr.advice.multipliers import Multipliers, multipliers_at
from heuristics.rtr.whole.predicted import Prediction
from heuristics.run.front import FrontDesign, by_rising_yield, efficient_among
from heuristics.run.nearest_miss import without_success
from heuristics.run.prospects import Prospects, prospects_of
from heuristics.run.result import Answer, RunHistory
from problems.evaluation.scatter import FOR_A_SEARCH
from problems.evaluation.tables import Evaluations
from problems.names import listed
from problems.statement.admissible import usual_design
from problems.statement.design import DesignProblem, asking
from problems.statement.limits import Limit
from problems.verification.conclusion import concluded
from problems.verification.measures import WorstValue
from problems.verification.neighbourhood import Neighbourhood
from problems.verification.result import WorstCase
from problems.verification.verdict import Status
from problems.verification.yields.wording import percent

_NEAR_ENOUGH = 0.02  # of the cost that the search expected to reach
_TO_SETTLE = 40  # evaluations for each variable and one more, if the heuristic cannot tell


def answer_of(
    run: DesignRun, best: Candidate, ending: Ending, repeats: int, is_wary: bool
) -> Answer:
    """If it `is_wary`, the last doubts about the model count, and its worst points are repeated."""
    record, findings, remarks = run.record, run.findings, []
    worst = WorstCase.among(best.seen, best.seen.record, best.coverage)
    if isinstance(prediction := best.seen.measure, Prediction):
        worst = dataclasses.replace(worst, doubt=prediction.doubt, nfev=len(record.paid))
    elif is_wary:
        worst = concluded(best.seen, record, best.coverage, repeats, FOR_A_SEARCH)
    start, status = record.space.start, worst.verdict.status
    if start is not None and len(record.space.free) and (best.design == start).all():
        remarks.append("The answer is the start: no better design was found.")
    promised = findings.promised_cost
    if best.seen.standing.cost > promised + _NEAR_ENOUGH * abs(promised):
        findings.is_settled = False
    prospects, multipliers, conflict = Prospects(), Multipliers({}, {}), {}
    if status is Status.HOLDS:
        objective = record.specification.objective or ""
        prospects = prospects_of(findings, ending is Ending.SPENT, objective, record.is_noisy)
        if is_wary or findings.descents:  # a study of another heuristic should not pay for a fit
            multipliers = _multipliers(run, best)
    elif status is Status.BROKEN and ending is not Ending.STOPPED:
        if _has_settled(run, ending) and best.seen.record is record:
            conflict = conflict_at(run, best)
        else:
            remarks.append("The search had not settled, so a larger budget may find a design.")
    return Answer(
        best.design.copy(),
        best.seen.nominal,
        worst,
        _history(run, best),
        len(run.incumbents.candidates),
        ending,
        without_success(record, worst, conflict, run.incumbents.examination_cost),
        multipliers,
        prospects,
        conflict,
        tuple(remarks),
        Evaluations.among(record, record.paid),
    )


def no_answer(run: DesignRun, ending: Ending) -> Answer:
    """Where no result lies in the neighbourhood of any design, as before the first."""
    record, design = run.record, usual_design(run.record.problem)
    worst = WorstCase(math.nan, design, 0, is_verified=False, doubt="There are too few results.")
    answer = Answer(design, math.nan, worst, _history(run, None), 0, ending)
    return dataclasses.replace(answer, evaluations=Evaluations.among(record, record.paid))


def front_answer(
    run: DesignRun, found: Sequence[Candidate], ending: Ending, repeats: int, is_wary: bool
) -> Answer | None:
    """Its best compromise is the answer. A doubt about the model concerns every design."""
    problem = run.record.problem
    designs = [
        FrontDesign.of(
            problem, one.design, WorstCase.among(one.seen, one.seen.record, one.coverage)
        )
        for one in found
    ]
    if not (front := efficient_among(designs, problem)):
        return None
    place = compromise_among(
        problem.specification.values_of(np.array([one.value for one in front]))
    )
    best = next(one for one, design in zip(found, designs, strict=True) if design is front[place])
    answer = answer_of(run, best, ending, repeats, is_wary)
    if not answer.worst.holds:
        return answer
    count = f"{len(front)} designs, and this is its best compromise" if front[1:] else "one design"
    return dataclasses.replace(answer, front=front, examined=len(found)).remarked(
        f"The front has {count}."
    )


def with_yields(problem: DesignProblem, answers: Sequence[Answer]) -> Answer:
    """The answers are for the falling yields. The first stands for all, with the whole history."""
    first, last = answers[0], answers[-1]
    designs = [FrontDesign.of(problem, one.design, one.worst) for one in answers]
    front = by_rising_yield(designs, problem)
    history = dataclasses.replace(
        first.history, points=last.history.points, values=last.history.values
    )
    answer = dataclasses.replace(first, history=history, evaluations=last.evaluations, front=front)
    if front and front[-1].min_yield == problem.specification.min_yield:
        if (front[-1].x != first.design).any():  # a later search has found a better one
            better = next(one for one in answers if (one.design == front[-1].x).all())
            answer = dataclasses.replace(
                answer,
                design=better.design,
                nominal=better.nominal,
                multipliers=better.multipliers,
                explanation="",
                conflict={},
            )
        return dataclasses.replace(answer, worst=front[-1])
    reached = [percent(one.min_yield or 0, True) for one in front]
    return answer.remarked(f"The front has designs for {listed(reached)}.") if front else answer


def _multipliers(run: DesignRun, best: Candidate) -> Multipliers:
    """On a front, they are those of the first objective while the others stay as they are."""
    record, problem = best.seen.record, best.seen.record.problem
    if not problem.specification.has_several:
        return multipliers_at(run, best)
    first, *others = problem.specification.objectives
    limits = dict(problem.specification.limits)
    for one, value in zip(others, best.seen.value[1:].tolist(), strict=True):
        limits[one.name] = Limit(max=value) if one.sign > 0 else Limit(min=value)
    record.reframe(asking(problem, objectives=(first,), limits=limits))
    try:
        return multipliers_at(
            run, Candidate(best.design, Neighbourhood(WorstValue(record), best.design))
        )
    finally:
        record.reframe(problem)


def _has_settled(run: DesignRun, ending: Ending) -> bool:
    """Only then do limits that no design has met conflict."""
    if run.findings.is_settled is not None:
        return run.findings.is_settled or run.findings.finished > 1
    enough = _TO_SETTLE * (len(run.record.space.free) + 1)
    return ending is not Ending.SPENT or run.record.budget.total >= enough


def _history(run: DesignRun, best: Candidate | None) -> RunHistory:
    """Of the first objective."""
    record, specification = run.record, run.record.specification
    points, excess = record.points[record.paid], record.excess(record.paid)
    costs, path = (
        record.criteria.cost(excess),
        [one for one in run.incumbents.improvements if one is not best],
    )
    if specification.has_several:
        costs, path = record.criteria.costs(excess)[:, 0], []
    has_failed = record.has_failed(record.paid)
    if record.is_loose:  # a row that only lacks an output has not failed
        has_failed &= np.isnan(record.values[record.paid]).all(axis=1)
    path = [*path, best] if best and record.paid else []
    widths = np.ptp(points, axis=0) + 1e-300 if record.paid else 1
    gaps = (abs(points - record.space.nominal(one.design)) / widths for one in path)
    rows = np.array([one.sum(axis=1).argmin() for one in gaps], int)
    values = specification.in_own_sign(1) * np.where(has_failed, math.inf, costs)
    worsts = np.array([np.ravel(one.seen.value)[0] for one in path])
    return RunHistory(points, values, rows, points[rows], worsts)
