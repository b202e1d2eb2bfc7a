"""Whether a model still gives the values in a journal, judged by evaluating a few points again.

Nothing else can tell: a model depends on its modules, its data files and its installed solver.
"""

import collections
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.errors import DoubtError, InputError, ReportedFailureError
from problems.evaluation.entries import Entry, Stored, as_reading, has_all
from problems.evaluation.evaluator import Evaluator, seed_of
from problems.evaluation.record import Record
from problems.evaluation.scatter import MOST_REPEATS
from problems.statement.design import as_design, specification_of
from problems.statement.problem import Problem
from problems.statement.readings import Reading
from problems.statement.specification import ONLY_OUTPUT
from problems.workers.backend import Backend

_RECENT = 30  # evaluations. Those of a finished run lie around its answer.
_MOST_LOOKED_AT = 2000  # evaluations
# An output may differ by this share of its spread, within these shares of its size.
_OF_THE_SPREAD, _OF_THE_SIZE = 1e-3, (1e-9, 1e-4)
_SIGMAS = 6  # of the scatter that repeats on record have shown


class SpotCheck(NamedTuple):
    change: str = ""  # what the model no longer gives
    is_mended: bool = False  # whether an evaluation that had failed works now


def failed_among(problem: Problem, entries: Sequence[Stored]) -> list[int]:
    """The places of those that count as failed for this problem. A NaN need not, in a list."""
    required = specification_of(problem).required
    places = [k for k, one in enumerate(entries) if not has_all(one.entry, required)]
    if problem.is_plain or not places:
        return places
    design = as_design(problem)
    record = Record(design, Evaluator(design), len(entries))
    record.recall(np.array([one.point for one in entries]), [one.entry for one in entries])
    return [k for k in places if record.has_failed(k)]


def spot_check(
    problem: Problem,
    backend: Backend,
    working: Sequence[Stored],
    failed: Sequence[Stored],
    is_edited: bool,
) -> SpotCheck:
    """Repeat the last failure, the deciding points, and the one furthest from those.

    If a file of the model `is_edited`, that may concern one load case alone, so each is repeated.
    """
    chosen = _chosen(problem, working[-_MOST_LOOKED_AT:], MOST_REPEATS - len(failed[-1:]))
    if problem.is_seeded and chosen:  # twice the same shows whether the seed decides everything
        chosen = [chosen[0], *chosen[:-1]] if chosen[1:] else chosen * 2
    if is_edited:
        chosen += _in_other_cases(problem, working, chosen)
    outcomes = _evaluated(problem, backend, [*chosen, *failed[-1:]])
    is_mended = False
    if failed and not isinstance(outcome := outcomes.pop(), Exception):
        is_mended = not failed_among(problem, [*working[:1], failed[-1]._replace(entry=outcome)])
    readings = [_forgiven(problem, outcome) for outcome in outcomes]
    is_exact = not problem.noisy
    if problem.is_seeded and readings:
        is_exact = not _difference(readings[0], readings[1], {})
    slack = _slack(problem, working[-_MOST_LOOKED_AT:], is_exact)
    required = specification_of(problem).required
    changes = []
    for one, reading in zip(chosen, readings, strict=True):
        if change := _difference(as_reading(one.entry, required), reading, slack):
            changes.append(change)
    # Noise may have heavy tails, so one odd value is no proof.
    is_changed = len(changes) >= (1 if is_exact else 2)
    return SpotCheck(changes[0] if is_changed else "", is_mended)


def negligible_among(values: Floats) -> float:
    """A difference that threads or another processor may cause, in an output with these values."""
    least, most = np.multiply(_OF_THE_SIZE, np.median(abs(values)))
    return float(np.clip(_OF_THE_SPREAD * np.ptp(values), least, most))


def _chosen(problem: Problem, entries: Sequence[Stored], count: int) -> list[Stored]:
    if len(entries) <= count:
        return list(entries)
    recent = range(max(0, len(entries) - _RECENT), len(entries))
    rows = [len(entries) - 1, max(recent, key=lambda k: _height(problem, entries[k].entry))]
    points = np.array([one.point for one in entries])
    points /= np.maximum(np.ptp(points, axis=0), 1e-300)
    if (points[rows[0]] == points[rows[1]]).all():
        del rows[1]
    while len(rows) < count:
        distances = np.min([((points - points[k]) ** 2).sum(axis=1) for k in rows], axis=0)
        rows.append(int(distances.argmax()))
    return [entries[k] for k in rows]


def _in_other_cases(
    problem: Problem, entries: Sequence[Stored], chosen: Sequence[Stored]
) -> list[Stored]:
    """The latest at each value of a listed condition that none before it has."""
    space = as_design(problem).space
    listed = space.uncertain[space.is_listed].tolist()
    seen, others = {(i, one.point[i]) for one in chosen for i in listed}, []
    for one in reversed(entries):
        if not seen.issuperset(case := {(i, one.point[i]) for i in listed}):
            seen |= case
            others.append(one)
    return others


def _height(problem: Problem, entry: Entry) -> float:
    """The excess over the nearest limit, or without limits the objective."""
    specification = specification_of(problem)
    reading, heights = as_reading(entry, specification.required), []
    for name in specification.limits.keys() & reading.keys():
        limit = specification.limits[name]
        if limit.max is not None:
            heights.append((np.nanmax(reading[name]) - limit.max) / limit.scale)
        if limit.min is not None:
            heights.append((limit.min - np.nanmin(reading[name])) / limit.scale)
    first = reading[specification.needed[0]]
    return float(max(heights, default=np.nanmax(specification.in_own_sign(1) * first)))


def _evaluated(problem: Problem, backend: Backend, chosen: Sequence[Stored]) -> list[Any]:
    parts = [one.point[None] for one in chosen]
    if problem.is_seeded:
        parts = [np.append(one.point, seed_of([one.seed], one.number))[None] for one in chosen]
    outcomes = dict(backend.run(parts))
    for outcome in outcomes.values():
        if isinstance(outcome, DoubtError):
            raise outcome
    return [_as_entry(outcomes[k]) for k in range(len(parts))]


def _as_entry(outcome: Any) -> Any:
    if isinstance(outcome, np.ndarray):  # from a plain problem
        return float(outcome[0]) if np.isfinite(outcome[0]) else math.inf
    return outcome


def _forgiven(problem: Problem, outcome: Any) -> Reading:
    if not isinstance(outcome, Exception):
        return as_reading(outcome, ())
    is_forgiven = problem.on_error == "worst" or isinstance(outcome, ReportedFailureError)
    if isinstance(outcome, InputError) or not is_forgiven:
        raise outcome
    return Reading()


def _slack(problem: Problem, entries: Sequence[Stored], is_exact: bool) -> dict[str, float]:
    """By output, the difference that is no sign of a change."""
    required = specification_of(problem).required
    peaks = collections.defaultdict[str, list[float]](list)
    groups = collections.defaultdict[tuple[str, bytes, int], list[Floats]](list)
    for one in entries:
        for name, values in as_reading(one.entry, required).items():
            finite = np.where(np.isfinite(values), values, 0)
            peaks[name].append(float(finite.flat[abs(finite).argmax()]))
            groups[name, one.point.tobytes(), values.size].append(finite.ravel())
    variances = collections.defaultdict[str, list[float]](list)
    for (name, *_), repeats in groups.items():
        if len(repeats) > 1:  # one entry for each degree of freedom
            variances[name] += [np.var(repeats, axis=0, ddof=1).max()] * (len(repeats) - 1)
    slack = {}
    for name, seen in peaks.items():
        slack[name] = negligible_among(np.array(seen[-_RECENT:]))
        if problem.noisy and is_exact:
            continue
        if len(variances[name]) >= (1 if is_exact else _SIGMAS):
            slack[name] += _SIGMAS * math.sqrt(2 * np.mean(variances[name]))
        elif not is_exact:  # the noise is not known, but it is a part of the spread
            slack[name] += _SIGMAS * float(np.ptp(seen)) if seen[_SIGMAS:] else math.inf
    return slack


def _difference(before: Reading, now: Reading, slack: dict[str, float]) -> str:
    """In words, or empty. An output that is no longer given counts only if all are gone."""
    shared = [name for name in before if name in now]
    if before and not shared:
        return "an evaluation that worked now fails"
    for name in shared:
        old, new = before[name].ravel(), now[name].ravel()
        what = "the value" if name == ONLY_OUTPUT else name
        if old.shape != new.shape:
            if slack.get(name, 0) < math.inf:
                return f"{what} had {len(old)} elements and now has {len(new)}"
            continue
        is_same = np.isclose(old, new, _OF_THE_SIZE[0], slack.get(name, 0), equal_nan=True)
        for k in np.flatnonzero(~is_same)[:1]:
            return f"{what} was {old[k]:.9g} and is now {new[k]:.9g}"
    return ""
