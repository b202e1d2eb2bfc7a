"""Calling a user's objective with care: on copies, in parallel, and never twice for a journal."""

import contextlib
import contextvars
import math
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from problems.definition.problem import Problem, as_value
from problems.errors import ReturnError
from problems.evaluation.journal import Journal
from problems.evaluation.workers import Workers
from problems.native.compilation import Floats, Ints


class Evaluator:
    """Fills in values. One that is NaN or infinite has failed, and becomes +infinity."""

    def __init__(self, problem: Problem, workers: int = 1, journal: Journal | None = None) -> None:
        self.calls = 0
        self.failures = 0
        if journal is not None:
            earlier = journal.earlier[1]
            self.calls, self.failures = len(earlier), earlier.count(math.inf)
        # NumPy keeps its error settings in the context, so the model's stay apart from ours.
        self._as_model = contextvars.copy_context().run
        self._stack = contextlib.ExitStack()
        self._problem, self.journal, self._parts = problem, journal, workers
        self._workers: Workers | None = None
        if workers > 1 or problem.timeout is not None:
            self._workers = Workers(problem, workers)

    def __enter__(self) -> Self:
        self._stack.enter_context(np.errstate(all="warn", under="ignore"))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
        if self._workers is not None:
            self._workers.close()

    def evaluate(self, points: Floats, values: Floats) -> None:
        if self._workers is not None or self.journal is not None:
            self._in_parts(points, values)
            self.failures += int(np.count_nonzero(values == math.inf))
        elif self._problem.vectorized:
            self.failures += self._fill(values, self._here(points))
        else:  # kept lean, since a cheap function would notice anything more
            for row in range(len(points)):
                values[row] = value = self._one(points[row])
                self.failures += value == math.inf
        self.calls += len(points)

    def _one(self, point: Floats) -> float:
        try:
            value = as_value(self._as_model(self._problem.fun, point.copy()))
        except Exception as error:
            self.forgive(error)
            return math.inf
        return value if math.isfinite(value) else math.inf

    def outcomes(self, points: Floats, rows: Ints) -> Iterator[tuple[Ints, Any]]:
        """Parts of the rows as they finish, each with the problem's response or an exception."""
        if len(rows) == 0:
            return
        count = min(self._parts, len(rows)) if self._problem.vectorized else len(rows)
        parts = np.array_split(rows, count) if count > 1 else [rows]
        if self._workers is None:
            yield from ((part, self._here(points[part])) for part in parts)
        else:
            for index, outcome in self._workers.run([points[part] for part in parts]):
                yield parts[index], outcome

    def forgive(self, error: Exception) -> None:
        """Raise the error, unless it counts as a failed evaluation."""
        if self._problem.on_error != "worst" or isinstance(error, ReturnError):
            raise error

    def _in_parts(self, points: Floats, values: Floats) -> None:
        rows = np.arange(len(points))
        if self.journal is not None:
            rows = self.journal.replay(self.calls, points, values)
        for part, outcome in self.outcomes(points, rows):
            found = np.empty(len(part))
            self._fill(found, outcome)
            values[part] = found
            if self.journal is not None:
                self.journal.record(self.calls + part, points[part], found.tolist())

    def _here(self, points: Floats) -> Any:
        try:
            return self._as_model(self._problem.respond, points)
        except Exception as error:
            return error

    def _fill(self, values: Floats, outcome: Floats | Exception) -> int:
        """Store an outcome, and count its failures."""
        if isinstance(outcome, Exception):
            self.forgive(outcome)
        values[:] = math.inf if isinstance(outcome, Exception) else outcome
        is_finite = np.isfinite(values)
        failures = len(values) - int(np.count_nonzero(is_finite))
        if failures:
            values[~is_finite] = math.inf
        return failures
