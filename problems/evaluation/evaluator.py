"""Paying for evaluations: through a backend, with failures counted, and once only for a journal."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import DoubtError, EvaluationError, ReportedFailureError, ReturnError
from problems.evaluation.entries import as_number
from problems.evaluation.journal import Journal
from problems.statement.problem import Problem, as_value
from problems.workers.backend import Backend, InProcess

_PATIENCE = 25  # failures that a program may report before it has ever worked
_LARGEST_SEED = 2**31 - 1  # many programs take neither more nor 0


class Evaluator:
    """The seed that a noisy model gets follows from `entropy` and the evaluation's number."""

    def __init__(
        self,
        problem: Problem,
        backend: Backend | None = None,
        journal: Journal | None = None,
        entropy: Sequence[int] = (),
    ) -> None:
        self._entropy = entropy
        self.journal, self.calls, self.failures = journal, 0, 0
        self.last_failure = ""
        # Whether the user chooses or changes the points, so that none can be asked for exactly.
        self.is_loose = bool(journal and journal.leg.get("is_loose"))
        if journal is not None:
            earlier = journal.earlier[1]
            self.calls, self.failures = (
                len(earlier),
                sum(as_number(one) == math.inf for one in earlier),
            )
        self._problem, self._backend = problem, backend or InProcess(problem)
        # A cheap function would notice anything more than a direct call.
        is_direct = journal is None and isinstance(self._backend, InProcess)
        self.direct = self._backend if isinstance(self._backend, InProcess) and is_direct else None

    def responses(
        self, points: Floats, on_response: Callable[[Ints, Any], Any], is_exact: bool = False
    ) -> None:
        """Pass each part's rows to `on_response`, with the response or the model's exception.

        It returns the journal's entries for them. A point on record has its entry as the response.
        With `is_exact`, no such point stands in for one that is very near it.
        """
        rows = np.arange(len(points))
        if self.journal is not None:
            known = self.journal.replay(self.calls, points, is_exact)
            for row, entry in known.items():
                on_response(rows[row : row + 1], entry)
            rows = np.delete(rows, list(known))
        errors = []
        for part, outcome in self.outcomes(points, rows):
            try:
                entries = on_response(part, outcome)
            except Exception as error:
                # Those that are under way have been paid for, so a journal waits for them.
                if self.journal is None or not self._backend.wind_down():
                    raise
                errors.append(error)
                continue
            if self.journal is not None:
                self.journal.record(self.calls + part, points[part], entries())
        if errors:
            raise errors[0]
        self.calls += len(points)

    def outcomes(self, points: Floats, rows: Ints) -> Iterator[tuple[Ints, Any]]:
        """Parts of the rows as they finish. A vectorised model gets a share for each worker."""
        if self._problem.is_seeded:
            numbers = range(self.calls, self.calls + len(points))
            points = np.column_stack([points, [seed_of(self._entropy, n) for n in numbers]])
        if len(rows):
            count = min(self._backend.workers, len(rows)) if self._problem.vectorized else len(rows)
            parts = np.array_split(rows, count) if count > 1 else [rows]
            for index, outcome in self._backend.run([points[part] for part in parts]):
                yield parts[index], outcome

    def forgive(self, error: Exception) -> str:
        """Raise the error, unless it counts as a failed evaluation. Returns it in words."""
        if isinstance(error, ReturnError | DoubtError):
            raise error
        if self._problem.on_error != "worst":
            has_never_worked = self.failures >= max(self.calls, _PATIENCE)
            if has_never_worked or not isinstance(error, ReportedFailureError):
                raise error
        kind = "" if isinstance(error, EvaluationError) else f"{type(error).__name__}: "
        self.last_failure = f"{kind}{error}"
        return self.last_failure

    def evaluate(self, points: Floats, values: Floats) -> None:
        """Fill in a plain problem's values. One that has failed becomes +infinity."""
        if self.direct is None:
            return self.responses(points, lambda rows, one: self._fill(values, rows, one))
        if self._problem.vectorized:
            self._fill(values, slice(None), self.direct.outcome(points))
        else:
            for row in range(len(points)):
                values[row] = value = self._one(self.direct, points[row])
                self.failures += value == math.inf
        self.calls += len(points)

    def _one(self, backend: InProcess, point: Floats) -> float:
        try:
            value = as_value(backend.as_model(self._problem.fun, point.copy()))
        except Exception as error:
            self.forgive(error)
            return math.inf
        return value if math.isfinite(value) else math.inf

    def _fill(self, values: Floats, rows: Ints | slice, outcome: Any) -> Callable[[], Any]:
        if isinstance(outcome, Exception):
            self.forgive(outcome)
        values[rows] = math.inf if isinstance(outcome, Exception) else outcome
        is_finite = np.isfinite(found := values[rows])
        if failures := len(found) - int(np.count_nonzero(is_finite)):
            self.failures += failures
            values[rows] = np.where(is_finite, found, math.inf)
        return values[rows].tolist


def seed_of(entropy: Sequence[int], number: int) -> int:
    """The one that a noisy model gets in the evaluation with this number."""
    stream = np.random.SeedSequence(entropy, spawn_key=[number])
    return 1 + int(stream.generate_state(1)[0]) % _LARGEST_SEED
