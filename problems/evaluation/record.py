"""The evaluations of a design problem, and paying for more of them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import EvaluationError
from problems.evaluation.budget import Budget, BudgetSpentError
from problems.evaluation.checks import ModelChecks
from problems.evaluation.entries import Entry, as_reading
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.output_table import OutputTable
from problems.statement.design import DesignProblem
from problems.statement.readings import Reading
from problems.statement.specification import ONLY_OUTPUT
from problems.surrogates.blas import single_threaded

_MOST_BARRED_BATCHES = 500  # in a row: a search that pays nothing must end all the same


class Record(OutputTable):
    """Pays for a point only once, unless asked to repeat it.

    A point that breaks a constraint gets a row, but the model is not called and nothing is paid.
    The `earlier` rows are kept apart. They guide a search, and no verdict on a model rests on them.
    """

    def __init__(self, problem: DesignProblem, evaluator: Evaluator, budget: int) -> None:
        super().__init__(problem, ModelChecks(problem, budget))
        self.budget, self.is_noisy = Budget(budget), problem.noisy
        self.before_batch: Callable[[], None] = lambda: None
        self.earlier = OutputTable(problem, self.checks)
        self.is_loose = evaluator.is_loose
        self.paid: list[int] = []  # the rows for which the model was called
        self._evaluator, self._is_probing, self._barred_batches = evaluator, False, 0
        self._fitting: set[str] = set()  # the outputs over which their limit has once been laid
        if (journal := evaluator.journal) is not None and evaluator.calls:
            evaluator.failures = 0
            self.recall(*journal.earlier)

    def recall(self, points: Floats, entries: Sequence[Entry]) -> None:
        """Take evaluations from a journal."""
        readings = [as_reading(entry, self.specification.required) for entry in entries]
        self.checks.recall(readings)
        self.add(points, readings)
        self._charge(len(points))

    @property
    def left(self) -> int:
        return self.budget.left

    def forget(self) -> None:
        self.count, self._rows, self.paid, self._barred_batches = 0, {}, [], 0

    def evaluate(self, points: Floats) -> Ints:
        """The row of each point."""
        points = self.space.as_given(points)
        keys = self._keys(points)
        new = list({key: k for k, key in enumerate(keys) if key not in self._rows}.values())
        self.repeat(points[new])
        return np.array([self._rows[key] for key in keys], dtype=np.int64)

    def probe(self, points: Floats) -> Ints:
        """As `evaluate`, at points that the user has not asked about: a program may crash there."""
        self._is_probing = True
        try:
            return self.evaluate(points)
        finally:
            self._is_probing = False

    def repeat(self, points: Floats) -> None:
        """Evaluate points even if they are known, as the mean of a noisy model needs."""
        points = self.space.as_given(points)
        is_allowed = self.problem.least_margins(points) >= 0
        if not is_allowed.all():
            self._store(points[~is_allowed], [])
            points, self._barred_batches = points[is_allowed], self._barred_batches + 1
            if self._barred_batches > _MOST_BARRED_BATCHES and not len(points):
                raise BudgetSpentError
        if len(affordable := points[: self.left]):
            with single_threaded(False):
                self.before_batch()
                self._pay_for(affordable)
        if len(affordable) < len(points):
            raise BudgetSpentError

    def filling(self, points: Floats, batch: int, spares: Floats) -> list[int]:
        """Which of the spares make the new points a whole number of batches."""
        new = set(self._given_keys(points)) - self._rows.keys()
        rows = {key: k for k, key in reversed(list(enumerate(self._given_keys(spares))))}
        fresh = sorted(k for key, k in rows.items() if key not in new and key not in self._rows)
        return fresh[: min(-len(new) % batch, max(0, self.left - len(new)))]

    def filled_up(self, points: Floats, batch: int, spares: Floats) -> Floats:
        return np.vstack([points, spares[self.filling(points, batch, spares)]])

    def _pay_for(self, points: Floats) -> None:
        readings: list[tuple[list[int], Reading]] = []

        def take(rows: Ints, response: Any) -> Callable[[], list[Reading]]:
            reading = self._reading_of(response, points[rows])
            readings.append((rows.tolist(), reading))
            return lambda: [reading.row(k) for k in range(len(rows))]

        self._evaluator.responses(points, take, is_exact=True)
        self._store(points, sorted(readings, key=lambda pair: pair[0]))
        self._charge(len(points))

    def _charge(self, count: int) -> None:
        """For the last rows."""
        self.paid += range(self.count - count, self.count)
        self.budget.spent += count
        self._barred_batches = 0
        self._evaluator.failures += int(self.has_failed(slice(self.count - count, None)).sum())

    def _reading_of(self, response: Any, points: Floats) -> Reading:
        """A mistake is raised here, before the journal can take it for a failed design."""
        if isinstance(response, Exception):
            if len(points) == 1:
                response.add_note(f"The model was given {self.problem.in_words(points[0])}.")
            if self._is_probing and isinstance(response, EvaluationError):
                self.checks.last_failure = str(response)
            else:
                self.checks.last_failure = self._evaluator.forgive(response)
            return Reading()
        if isinstance(response, np.ndarray):  # from a plain problem
            return Reading({ONLY_OUTPUT: response})
        reading = response if isinstance(response, Reading) else as_reading(response, ())
        self.checks.take(reading)
        for name in (
            (reading.keys() & self.specification.limits.keys()) - self._fitting - self._seen
        ):
            if np.isfinite(reading[name]).any():
                if fault := self._misfit(name, reading[name], self.specification.axes_in(reading)):
                    raise fault
                self._fitting.add(name)
        return reading
