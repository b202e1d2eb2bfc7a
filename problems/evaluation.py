"""Calling a user's objective with care: on copies, in parallel, and never twice for a journal."""

import math
from typing import Self

import numpy as np

from problems.compilation import Floats
from problems.errors import ReturnError
from problems.journal import Journal
from problems.problem import Problem, as_value
from problems.workers import Workers


class Evaluator:
    """Fills in values. One that is NaN or infinite has failed, and becomes +infinity."""

    def __init__(self, problem: Problem, workers: int = 1, journal: Journal | None = None) -> None:
        self.calls = 0
        self.failures = 0
        self._problem, self._journal, self._parts = problem, journal, workers
        self._workers: Workers | None = None
        if workers > 1 or problem.timeout is not None:
            self._workers = Workers(problem, workers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workers is not None:
            self._workers.close()

    def evaluate(self, points: Floats, values: Floats) -> None:
        if self._workers is None and self._journal is None and not self._problem.vectorized:
            # The common case, kept lean: a cheap function would notice anything more.
            for row in range(len(points)):
                values[row] = value = self._one(points[row])
                self.failures += value == math.inf
        else:
            self._in_parts(points, values)
            self.failures += int(np.count_nonzero(values == math.inf))
        self.calls += len(points)

    def _one(self, point: Floats) -> float:
        try:
            value = as_value(self._problem.fun(point.copy()))
        except Exception as error:
            if not self._forgives(error):
                raise
            return math.inf
        return value if math.isfinite(value) else math.inf

    def _in_parts(self, points: Floats, values: Floats) -> None:
        rows = np.arange(len(points))
        if self._journal is not None:
            rows = self._journal.replay(self.calls, points, values)
        if len(rows) == 0:
            return
        count = min(self._parts, len(rows)) if self._problem.vectorized else len(rows)
        parts = np.array_split(rows, count) if count > 1 else [rows]
        if self._workers is None:
            outcomes = enumerate(self._here(points[part]) for part in parts)
        else:
            outcomes = self._workers.run([points[part] for part in parts])  # type: ignore[assignment]
        for index, outcome in outcomes:
            part = parts[index]
            if not isinstance(outcome, Exception):
                values[part] = np.where(np.isfinite(outcome), outcome, math.inf)
            elif self._forgives(outcome):
                values[part] = math.inf
            else:
                raise outcome
            if self._journal is not None:
                self._journal.record(self.calls + part, points[part], values[part])

    def _here(self, points: Floats) -> Floats | Exception:
        try:
            values: Floats = self._problem(points)
        except Exception as error:
            return error
        return values

    def _forgives(self, error: Exception) -> bool:
        return self._problem.on_error == "worst" and not isinstance(error, ReturnError)
