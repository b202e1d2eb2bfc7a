"""Evaluations on the user's own `concurrent.futures.Executor`."""

import functools
import pickle
from concurrent import futures
from typing import Any

import cloudpickle

from problems.backends.backend import ATTEMPTS, Pool
from problems.backends.local import Caller
from problems.definition.problem import Problem
from problems.errors import WorkerError
from problems.native.compilation import Floats
from problems.processes.raised import Raised


class ExecutorPool(Pool):
    """The executor stays the user's, and is not shut down."""

    def __init__(self, problem: Problem, workers: int, executor: futures.Executor) -> None:
        self.workers, self._executor, self._task = workers, executor, _Task(problem, workers)
        self._points: dict[futures.Future[Any], Floats] = {}

    def submit(self, points: Floats) -> futures.Future[Any]:
        try:
            future = self._executor.submit(self._task, points)
        except RuntimeError as error:
            raise _lost(error) from error
        self._points[future] = points
        return future

    def outcome_of(self, future: futures.Future[Any]) -> Any:
        """The model's errors come back as results, so one that is raised is the executor's."""
        for attempt in range(1, ATTEMPTS + 1):
            points = self._points.pop(future)
            try:
                return super().outcome_of(future)
            except Exception as error:
                if attempt == ATTEMPTS:
                    raise _lost(error) from error
            future = self.submit(points)

    def close(self) -> None:
        self._task.caller.close()


class _Task:
    """Threads share the model. A process gets it by cloudpickle, so that a lambda works too."""

    def __init__(self, problem: Problem, siblings: int, is_remote: bool = False) -> None:
        self._problem, self._siblings, self._is_remote = problem, siblings, is_remote
        self.caller = Caller(problem, siblings, is_isolated=False)

    def __call__(self, points: Floats) -> Any:
        outcome = self.caller(points)
        return Raised(outcome) if self._is_remote and isinstance(outcome, Exception) else outcome

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._pickled, self._siblings)

    @functools.cached_property
    def _pickled(self) -> bytes:
        return bytes(cloudpickle.dumps(self._problem))


@functools.lru_cache(maxsize=4)
def _received(pickled: bytes, siblings: int) -> _Task:
    return _Task(pickle.loads(pickled), siblings, is_remote=True)


def _lost(error: BaseException) -> WorkerError:
    return WorkerError(
        f"The executor gave no result: {type(error).__name__}: {error} "
        "With a journal, the same call on a new executor resumes."
    )
