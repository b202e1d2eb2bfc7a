"""Going on from evaluations that the heuristic would not make again.

The best design among them is examined first. The heuristic then searches around it with what is
left of the budget, and the better of the two designs is the answer.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.choice.registry import HEURISTICS
from heuristics.choice.scaling import scaled
from heuristics.core.heuristic import SPENT, Heuristic
from heuristics.run.answer import RunHistory, scipy_result
from heuristics.run.from_start import narrowed
from heuristics.run.session import Session
from problems.definition.shapes import SURFACE, Region, worst_neighbour
from problems.native.compilation import Floats, Ints

_MOST_CANDIDATES = 200
_CHECKED_SHARE = 0.05  # of what is left, for each of the two designs


def continued(
    session: Session, heuristic: Heuristic, first_budget: int, points: Floats, values: Floats
) -> OptimizeResult:
    """The session's parameters are those for `first_budget`."""
    region, settings = session.region, session.settings
    left = max(0, settings.budget - len(values))
    result = _result_at(_best_row(region, points, values), region, points, values)
    checks = max(min(settings.verify, left // 3), int(_CHECKED_SHARE * left), 3 * region.perturbed)
    if left <= 3 * checks:
        session.verify(result, left)
        return result
    session.verify(result, checks)
    left = settings.budget - result["nfev"]
    if session.is_stopped:
        return result
    parameters = settings.parameters
    if heuristic.name in HEURISTICS:
        parameters = scaled(parameters, left / first_budget)
    near = narrowed(region, result["x"], (left / settings.budget) ** 2)
    fresh = session.search(heuristic, parameters, near, left, checks)
    return _better_of(region, result, fresh)


def centres_among(count: int, are_near: Callable[[Ints, Ints], Floats], rows: Ints) -> Ints:
    """Those of `rows` that were examined as designs: the most neighbours follow them at once."""
    followers, surviving, lag = np.zeros(count, dtype=np.int64), rows, 1
    while len(surviving := surviving[surviving + lag < count]):
        surviving = surviving[are_near(surviving, surviving + lag).astype(bool)]
        followers[surviving], lag = lag, lag + 1
    return np.asarray(rows[2 * followers[rows] >= followers.max()])


def _best_row(region: Region, points: Floats, values: Floats) -> int:
    def are_near(first: Ints, second: Ints) -> Floats:
        gaps = abs(points[second] - points[first])
        with np.errstate(all="ignore"):
            offsets = np.where(gaps > 0, gaps / region.radius, 0)
        return np.asarray(np.linalg.norm(offsets, math.inf if region.is_box else 2, 1) <= SURFACE)

    inside = np.flatnonzero(((region.lower <= points) & (points <= region.upper)).all(axis=1))
    if len(inside) == 0:
        return 0
    rows = centres_among(len(points), are_near, inside) if region.perturbed else inside
    rows = rows[values[rows].argsort(kind="stable")][: None if region.perturbed else 1]
    rows = rows[:: math.ceil(len(rows) / _MOST_CANDIDATES)]
    return int(min(rows, key=lambda row: values[_worst_row(region, points[row], points, values)]))


def _worst_row(region: Region, design: Floats, points: Floats, values: Floats) -> int:
    return worst_neighbour(region, design, points, values, np.empty_like(design))


def _result_at(row: int, region: Region, points: Floats, values: Floats) -> OptimizeResult:
    worst = _worst_row(region, points[row], points, values)
    rows = np.array([row])
    return scipy_result(
        x=points[row].clip(region.lower, region.upper),
        fun=float(values[worst]),
        worst_point=points[worst].copy(),
        nominal=float(values[row]),
        nfev=len(values),
        nit=1,
        nfail=int(np.isinf(values).sum()),
        success=bool(values[worst] < math.inf),
        message=SPENT,
        history=RunHistory(points, values, rows, points[rows], values[[worst]]),
    )


def _better_of(region: Region, earlier: OptimizeResult, later: OptimizeResult) -> OptimizeResult:
    before, after = earlier["history"], later["history"]
    points = np.concatenate([before.points, after.points])
    values = np.concatenate([before.values, after.values])
    for result in (earlier, later):
        worst = _worst_row(region, result["x"], points, values)
        if worst >= 0:
            result.update(fun=float(values[worst]), worst_point=points[worst].copy())
    winner = later if later["fun"] < earlier["fun"] else earlier
    history = dataclasses.replace(before, points=points, values=values)
    if winner is later:
        is_gain = after.best_values < before.best_values[-1]
        rows = np.append(before.best_rows, len(before.values) + after.best_rows[is_gain])
        estimates = np.append(before.best_values, after.best_values[is_gain])
        history = RunHistory(points, values, rows, points[rows], estimates)
    winner.update(
        nit=earlier["nit"] + later["nit"],
        nfev=len(values),
        nfail=int(np.isinf(values).sum()),
        success=winner["fun"] < math.inf,
        message=later["message"],
        history=history,
    )
    return winner
