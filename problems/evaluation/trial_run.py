"""Trying a model before a long run: one point twice, and then each input moved alone."""

import contextlib
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.backends.choice import open_backend
from problems.design.problem import DesignProblem, in_words
from problems.design.readings import Reading, lack_of
from problems.design.space import Space
from problems.errors import EvaluationError, ReturnError
from problems.evaluation.checks import idle_inputs
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.inputs.names import listed
from problems.native.compilation import Floats

# Shares of an input's range. The second move is made only if the first has changed nothing.
_MOVES = (0.1, -0.45)
_MOST_CHOICES = 6  # that are tried before a choice counts as idle


@dataclass
class TrialRun:
    point: dict[str, Any]
    outputs: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # the text that each was read from
    tables: dict[str, str] = field(default_factory=dict)  # by input, what was read of its file
    seconds: float = 0.0  # of one evaluation
    nfev: int = 0
    repeatable: bool | None = None  # None where the model failed too early to tell
    idle: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failure: str = ""


def trial_run(problem: DesignProblem) -> TrialRun:
    space = problem.space
    centre = space.as_given(space.nominal(space.middle if space.start is None else space.start))
    report = TrialRun(problem.named(centre))
    report.tables = {
        one.name: one.choices.source for one in space.inputs if one.choices and one.choices.source
    }
    with contextlib.closing(open_backend(problem)) as backend:
        evaluator = Evaluator(problem, backend)
        record = Record(problem, evaluator, budget=1 + _MOST_CHOICES * len(centre))
        try:
            _try_twice(record, evaluator, centre, report)
            if not report.failure:
                _move_each_input(record, centre, report)
        except (EvaluationError, ReturnError) as error:
            report.failure = str(error)
    report.nfev += record.count
    report.warnings = [text for text in record.checks.warnings if "evaluation failed" not in text]
    return report


def _try_twice(record: Record, evaluator: Evaluator, centre: Floats, report: TrialRun) -> None:
    started, report.nfev = time.perf_counter(), 1
    ((_, first),) = evaluator.outcomes(centre[None], np.arange(1))
    report.seconds = time.perf_counter() - started
    if isinstance(first, Exception):
        evaluator.forgive(first)
        raise EvaluationError(f"{type(first).__name__}: {first}")
    assert isinstance(first, Reading)
    report.outputs = {name: values[0].tolist() for name, values in first.items()}
    report.sources = dict(first.sources)
    for text in first.warnings:
        record.checks.warn(text)
    if lack := lack_of(first, record.specification):
        raise EvaluationError(lack)
    evaluator.calls += 1  # so that a noisy model gets another seed
    started = time.perf_counter()
    record.evaluate(centre[None])
    report.seconds = min(report.seconds, time.perf_counter() - started)  # the first may load code
    if record.has_failed(0):
        report.failure = _failure(record, 0)
        return
    changed = [
        name
        for name, columns in record.columns.items()
        if not np.array_equal(record.values[0, columns], np.ravel(report.outputs.get(name, ())))
    ]
    report.repeatable = not changed
    if changed and not record.is_noisy:
        record.checks.warn(
            f"The same point gave other values of {listed(changed)} a second time. If that is "
            "meant, set noisy = true."
        )
    elif record.is_noisy and not changed:
        record.checks.warn(
            "The problem is noisy, but the same point gave the same outputs twice. Does the model "
            "use a fixed seed of its own?"
        )


def _move_each_input(record: Record, centre: Floats, report: TrialRun) -> None:
    space = record.space
    for i, name in enumerate(space.names):
        for point in _moves(space, centre, i):
            row = int(record.evaluate(point[None])[0])
            if record.has_failed(row) and not report.failure:
                moved = in_words({name: record.named(record.points[row])[name]}, 6)
                report.failure = f"With {moved}: {_failure(record, row)}"
            if not np.array_equal(record.values[row], record.values[0], equal_nan=True):
                break
    works = ~record.has_failed()
    report.idle = idle_inputs(space.names, record.points[works], record.values[works], 1)
    record.review()


def _moves(space: Space, centre: Floats, i: int) -> list[Floats]:
    if (choices := space.inputs[i].choices) is None:
        return [_moved(space, centre, i, share) for share in _MOVES]
    others = np.setdiff1d(np.linspace(0, len(choices.names) - 1, _MOST_CHOICES).round(), centre[i])
    return [np.where(np.arange(len(centre)) == i, other, centre) for other in others]


def _moved(space: Space, centre: Floats, i: int, share: float) -> Floats:
    """Towards the middle of the range, or with a negative share away from it."""
    design, point = centre[: len(space.lower)], centre.copy()
    if i in space.free:
        low, high, scaled = (space.scaled(one) for one in (space.lower, space.upper, design))
        way = 1 if scaled[i] <= (low[i] + high[i]) / 2 else -1
        scaled[i] += way * share * (high[i] - low[i])
        if not low[i] <= scaled[i] <= high[i]:
            scaled[i] -= 2 * way * share * (high[i] - low[i])
        point[i] = space.design_at(scaled)[i]
        if point[i] == centre[i] and i in space.catalogues:
            others = space.catalogues[i][space.catalogues[i] != centre[i]]
            point[i] = others[abs(others - centre[i]).argmin()]
    elif i in space.uncertain:
        end = np.where(space.uncertain == i, space.most if share > 0 else space.least, 0)
        point = space.place(design, end)
    return point


def _failure(record: Record, row: int) -> str:
    is_missing = np.isnan(record.excess(row))
    names = list(dict.fromkeys(np.array(record.criteria.output)[is_missing].tolist()))
    return record.checks.last_failure or f"The model gave no finite number for {listed(names)}."
