"""Going on from evaluations that the heuristic would not make again.

The best design among them is examined first. The heuristic then searches around it with what is
left of the budget, and the better of the two designs is the answer.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from heuristics.core.ending import Ending
from heuristics.run.gate_answer import worst_around
from heuristics.run.plain_search import PlainSearch
from heuristics.run.result import Answer, RunHistory
from heuristics.run.verification import usual_verification
from problems.arrays import Floats, Ints
from problems.errors import InputError
from problems.evaluation.wiring import pairs_along_axes
from problems.statement.shapes import SURFACE, Region, worst_neighbour

_MOST_CANDIDATES = 200
_CHECKED_SHARE = 0.05  # of what is left, for each of the two designs


def continued(plain: PlainSearch, first_budget: int, points: Floats, values: Floats) -> Answer:
    """The parameters are those for `first_budget`."""
    region, settings = plain.region, plain.session.settings
    left = max(0, settings.budget - len(values))
    wanted = usual_verification(left, region) if settings.verify is None else settings.verify
    checks = max(min(wanted, left // 3), int(_CHECKED_SHARE * left), 3 * region.perturbed + 4)
    row = _best_row(region, points, values)
    rows, design = np.array([row]), points[row].clip(region.lower, region.upper)
    history = RunHistory(points, values, rows, points[rows], values[rows])
    if (design != points[row]).any():  # the bounds have moved away from all that is on record
        if not left:
            raise InputError("No point on record lies within the bounds. Raise the budget.")
        fresh = plain.search(left, min(checks, left // 3), left / first_budget)
        return _joined(plain, history, fresh, None)
    worst = worst_around(region, plain.names, design, float(values[row]), history)
    history = replace(history, best_values=np.array([worst.value]))
    earlier = Answer(design, float(values[row]), worst, history, 1, Ending.SPENT)
    if left <= 3 * checks:
        return plain.verified(earlier, left)
    earlier = plain.verified(earlier, checks)
    if plain.session.is_stopped:
        return earlier
    left = settings.budget - len(earlier.history.values)
    fresh = plain.search(left, checks, left / first_budget, (design, (left / settings.budget) ** 2))
    return _joined(plain, earlier.history, fresh, earlier)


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
    # A design that has been searched less would only seem better than a verified one.
    rows = np.intersect1d(_verified_rows(region, points), inside) if region.perturbed else inside
    if not len(rows):
        rows = centres_among(len(points), are_near, inside)
    rows = rows[values[rows].argsort(kind="stable")][: None if region.perturbed else 1]
    rows = rows[:: math.ceil(len(rows) / _MOST_CANDIDATES)]
    return int(min(rows, key=lambda row: values[_worst_row(region, points[row], points, values)]))


def _verified_rows(region: Region, points: Floats) -> Ints:
    """A verification begins by moving the first tolerance alone to its end."""
    axis = int(region.radius.nonzero()[0][0])
    first, second = next(itertools.islice(pairs_along_axes(points), axis, None)).T
    gaps = abs(points[second, axis] - points[first, axis])
    rows = list[int]()
    for row in np.sort(first[np.isclose(gaps, region.radius[axis], 1e-6, 0)]).tolist():
        # In a box, a corner is also one such move away from a probe.
        is_at_an_end = np.isclose(abs(points[row] - points[rows[-1:]]), region.radius, 1e-6, 0)
        if not is_at_an_end[:, region.radius > 0].any():
            rows.append(row)
    return np.array(rows, np.int64)


def _worst_row(region: Region, design: Floats, points: Floats, values: Floats) -> int:
    return worst_neighbour(region, design, points, values, np.empty_like(design))


def _joined(
    plain: PlainSearch, before: RunHistory, later: Answer, earlier: Answer | None
) -> Answer:
    """The better of two answers, judged by the evaluations of both."""
    after = later.history
    points, values = (
        np.vstack([before.points, after.points]),
        np.append(before.values, after.values),
    )
    history = replace(before, points=points, values=values)
    answers = []
    for one in filter(None, (earlier, later)):
        worst = worst_around(plain.region, plain.names, one.design, one.nominal, history)
        worst = replace(worst, is_verified=one.worst.is_verified, doubt=one.worst.doubt)
        answers.append(replace(one, worst=worst))
    winner = min(answers, key=lambda one: (not one.worst.is_verified, one.worst.value))
    if winner is answers[-1]:
        kept = len(answers) - 1
        is_gain = after.best_values < (before.best_values[-1] if kept else math.inf)
        rows = np.append(before.best_rows[:kept], len(before.values) + after.best_rows[is_gain])
        estimates = np.append(before.best_values[:kept], after.best_values[is_gain])
        history = RunHistory(points, values, rows, points[rows], estimates)
    examined = sum(one.examined for one in answers)
    return replace(
        winner, history=history, examined=examined, ending=later.ending, remarks=later.remarks
    )
