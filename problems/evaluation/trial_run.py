"""Trying a model before a long run: one point twice, and then each input moved alone."""

import contextlib
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.doubts import stop_for
from problems.errors import DoubtError, EvaluationError, ReturnError
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.scatter import FOR_A_SEARCH, noise_in_words
from problems.evaluation.wiring import (
    check_wiring,
    constant_outputs,
    idle_inputs_around,
    late_doubts,
)
from problems.names import listed
from problems.sizes import MAX_EVALUATIONS
from problems.statement.admissible import usual_design
from problems.statement.design import DesignProblem, in_words
from problems.statement.readings import Reading, lack_of
from problems.workers.choice import open_backend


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
    constant: list[str] = field(default_factory=list)  # the outputs that no input has changed
    warnings: list[str] = field(default_factory=list)
    failure: str = ""  # or whatever else would stop a run


def trial_run(problem: DesignProblem) -> TrialRun:
    space = problem.space
    design = usual_design(problem)
    centre = space.as_given(space.nominal(design))
    report = TrialRun(problem.named(centre))
    report.tables = {
        one.name: one.choices.source for one in space.inputs if one.choices and one.choices.source
    }
    with contextlib.closing(open_backend(problem)) as backend:
        evaluator = Evaluator(problem, backend)
        record = Record(problem, evaluator, MAX_EVALUATIONS)
        try:
            _try_twice(record, evaluator, centre, report)
            report.idle = idle_inputs_around(record, design)
            _refuse_failures(record)
            report.constant = constant_outputs(record, may_be_zero=True)
            _judge_the_repeat(record, report)
            check_wiring(record, design)
            stop_for(late_doubts(record, np.arange(1), np.arange(1)), problem.harmless)
        except (DoubtError, EvaluationError, ReturnError) as error:
            report.failure = str(error)
    report.nfev += record.budget.spent
    return report


def _try_twice(record: Record, evaluator: Evaluator, centre: Floats, report: TrialRun) -> None:
    started, report.nfev = time.perf_counter(), 1
    ((_, first),) = evaluator.outcomes(centre[None], np.arange(1))
    report.seconds = time.perf_counter() - started
    if isinstance(first, Exception):
        raise EvaluationError(evaluator.forgive(first))
    assert isinstance(first, Reading)
    report.outputs = {name: values[0].tolist() for name, values in first.items()}
    report.sources = dict(first.sources)
    if lack := lack_of(first, record.specification):
        raise EvaluationError(lack)
    evaluator.calls += 1  # so that a noisy model gets another seed
    started = time.perf_counter()
    record.evaluate(centre[None])
    report.seconds = min(report.seconds, time.perf_counter() - started)  # the first may load code
    _refuse_failures(record)


def _judge_the_repeat(record: Record, report: TrialRun) -> None:
    """By what the moves of the inputs have changed, since no margin is known yet."""
    differences = {}
    for name in record.specification.needed:
        table, first = record.values[:, record.columns[name]], np.ravel(report.outputs[name])
        if not np.array_equal(table[0], first, equal_nan=True):
            gaps = abs(table[0] - first) if first.shape == table[0].shape else np.inf
            differences[name] = (
                np.nanmax(gaps),
                np.nanmax(np.fmax.reduce(table) - np.fmin.reduce(table)),
            )
    report.repeatable = not differences
    noisy = {
        name: gap for name, (gap, spread) in differences.items() if gap > FOR_A_SEARCH * spread
    }
    if noisy and not record.is_noisy:
        raise DoubtError(noise_in_words(list(noisy), max(noisy.values())))
    if record.is_noisy and not differences:
        report.warnings.append(
            "The problem is noisy, but the same point gave the same outputs twice. If the model "
            "uses a fixed seed of its own, no run will succeed."
        )


def _refuse_failures(record: Record) -> None:
    for row in np.flatnonzero(record.has_failed() & ~record.is_barred())[:1]:
        is_missing = np.isnan(record.excess(row))
        names = list(dict.fromkeys(np.array(record.criteria.output)[is_missing].tolist()))
        cause = (
            record.checks.last_failure or f"The model gave no finite number for {listed(names)}."
        )
        first, point = record.named(record.points[0]), record.named(record.points[row])
        moved = {name: value for name, value in point.items() if value != first[name]}
        raise EvaluationError(f"With {in_words(moved, 6)}: {cause}" if moved else cause)
