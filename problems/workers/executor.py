"""Evaluations on the user's own `concurrent.futures.Executor`."""

import functools
import pickle
import uuid
from concurrent import futures
from typing import Any

import cloudpickle

from problems.arrays import Floats
from problems.errors import InputError, WorkerError
from problems.statement.problem import Problem
from problems.workers.backend import ATTEMPTS, Pool
from problems.workers.guests import close_unused, service_of
from problems.workers.local import Caller, Packed, is_function, packed_if_possible


class ExecutorPool(Pool):
    """The executor stays the user's, and is not shut down."""

    def __init__(self, problem: Problem, workers: int, executor: futures.Executor) -> None:
        # What an initializer sets up exists only in the executor's own processes.
        is_isolated = getattr(executor, "_initializer", None) is None
        self.workers, self._executor = workers, executor
        self._task = _Task(problem, workers, is_isolated)
        self._points: dict[futures.Future[Any], Floats] = {}

    def submit(self, points: Floats) -> futures.Future[Any]:
        try:
            # Dask's executor merges calls whose arguments are equal.
            future = self._executor.submit(self._task, points, uuid.uuid4().hex)
        except RuntimeError as error:
            raise _lost(error) from error
        if not isinstance(future, futures.Future):
            kind = type(self._executor).__name__
            raise InputError(f"executor must be a concurrent.futures.Executor, not a {kind}.")
        self._points[future] = points
        return future

    def outcome_of(self, future: futures.Future[Any]) -> Any:
        """The model's errors come back as results, so one that is raised is the executor's."""
        for attempt in range(1, ATTEMPTS + 1):
            points = self._points.pop(future)
            try:
                return super().outcome_of(future)
            except WorkerError:
                raise
            except Exception as error:
                if attempt == ATTEMPTS:
                    raise _lost(error) from error
            future = self.submit(points)

    def close(self) -> None:
        self._task.caller.close()


class _Task:
    """Threads share the model. A process gets it by cloudpickle, so that a lambda works too."""

    def __init__(self, problem: Problem, siblings: int, is_isolated: bool) -> None:
        self._problem, self._siblings = problem, siblings
        has_timeout = problem.timeout is not None
        self._is_packed = is_function(problem) and (is_isolated or has_timeout)
        self.caller = Caller(packed_if_possible(problem) if has_timeout else problem, siblings)
        self._run = uuid.uuid4().hex

    def __call__(self, points: Floats, _: str) -> Any:
        return self.caller(points)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial, (_in_executor, self._run, self._pickled, self._siblings)

    @functools.cached_property
    def _pickled(self) -> bytes:
        model = Packed.of(self._problem) if self._is_packed else self._problem
        return bytes(cloudpickle.dumps(model))


def _in_executor(run: str, pickled: bytes, siblings: int, points: Floats, _: str) -> Any:
    """In the executor's process, which keeps one caller for each run."""

    def start() -> Caller:
        close_unused(patience=0)  # those of earlier runs
        return Caller(pickle.loads(pickled), siblings)

    with service_of(run, start, _is_never_unwanted) as caller:
        return caller.perform(points, _is_never_unwanted)


def _is_never_unwanted() -> bool:
    return False


def _lost(error: BaseException) -> WorkerError:
    return WorkerError(
        f"The executor gave no result: {type(error).__name__}: {error} "
        "With a journal, the same call on a new executor resumes."
    )
