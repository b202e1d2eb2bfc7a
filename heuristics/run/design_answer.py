"""What a finished run on a design problem has to say."""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.core.heuristic import SPENT
from heuristics.core.shortlist import Candidate, Shortlist
from heuristics.run.answer import (
    FAILED_NEARBY,
    LIMIT_BROKEN,
    SUCCEEDED,
    UNVERIFIED,
    RunHistory,
    remark_on_progress,
    scipy_result,
)
from problems.evaluation.ledger import Ledger
from problems.inputs.names import listed

_TIGHT = 0.02  # of an output's spread around the design: a margin below it leaves no room


def design_answer(
    ledger: Ledger, shortlist: Shortlist, answer: Candidate, ending: str
) -> OptimizeResult:
    seen, in_own_sign = answer.seen, ledger.specification.in_own_sign
    status, verdict = _verdict(ledger, answer, shortlist.price)
    costs = ledger.criteria.cost(ledger.excess())
    values = in_own_sign(1) * np.where(ledger.has_failed(), math.inf, costs)
    path = [one for one in shortlist.improvements if one is not answer] + [answer]
    rows = np.array([one.seen.rows[one.seen.centre] for one in path])
    worsts = np.array([in_own_sign(one.seen.standing.cost) for one in path])
    remark, start = "", ledger.space.start
    if start is not None and len(ledger.space.free) and (answer.design == start).all():
        remark = "The answer is the start: no better design was found."
    elif ending == SPENT and status == SUCCEEDED:
        remark = remark_on_progress(rows, in_own_sign(1) * worsts, ledger.count)
    return scipy_result(
        x=answer.design.copy(),
        fun=in_own_sign(seen.standing.cost),
        worst_point=seen.worst_point,
        nominal=float(values[rows[-1]]),
        outputs=seen.outputs(),
        maxcv=seen.maxcv,
        nfev=ledger.count,
        nit=max(1, len(shortlist.candidates)),
        nfail=int(ledger.has_failed().sum()),
        success=status == SUCCEEDED,
        status=status,
        message=" ".join(filter(None, [verdict, ending, remark])),
        warnings=list(ledger.checks.warnings),
        failure=ledger.checks.last_failure if seen.standing.has_failed else "",
        history=RunHistory(ledger.points.copy(), values, rows, ledger.points[rows], worsts),
    )


def _verdict(ledger: Ledger, answer: Candidate, price: int) -> tuple[int, str]:
    standing = answer.seen.standing
    if standing.has_failed:
        cause = f" The last failure: {last}" if (last := ledger.checks.last_failure) else ""
        if ledger.has_failed().all():
            return FAILED_NEARBY, f"All {ledger.count:,} evaluations failed.{cause}"
        return FAILED_NEARBY, f"Every design that was examined is near a failed evaluation.{cause}"
    if standing.violation > 0:
        return LIMIT_BROKEN, _what_is_broken(ledger, answer)
    if not answer.is_verified:
        return UNVERIFIED, (
            f"The budget is too small to verify a design, which takes about {price:,} evaluations."
        )
    return SUCCEEDED, "Every limit holds." if ledger.specification.limits else ""


def _what_is_broken(ledger: Ledger, answer: Candidate) -> str:
    limits, outputs = ledger.specification.limits, answer.seen.outputs()
    margins = {name: outputs[name].margin or 0.0 for name in limits}
    broken = [name for name in limits if margins[name] < 0]
    misses = [f"{name} ({limits[name]}) by {-margins[name]:.4g}" for name in broken]
    text = f"No design was found that holds every limit. The nearest miss breaks {listed(misses)}."
    owners, excess = np.array(ledger.criteria.output), ledger.excess()
    is_met = {
        name: (excess[:, (owners == name) & ledger.criteria.is_limit] <= 0).all(axis=1)
        for name in limits
    }
    if hopeless := [name for name in broken if not is_met[name].any()]:
        return f"{text} No evaluation at all met the limit on {listed(hopeless)}."
    spreads = {name: outputs[name].highest - outputs[name].lowest for name in limits}
    room = {name: _TIGHT * max(spreads[name], _TIGHT * limits[name].scale) for name in limits}
    rivals = [name for name in limits if margins[name] <= room[name]]
    if len(rivals) > 1:
        return f"{text} The limits on {listed(rivals)} conflict there."
    return text
