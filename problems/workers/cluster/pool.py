"""Evaluations on the workers of a Dask scheduler."""

import warnings
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any, NoReturn

from problems.arrays import Floats
from problems.errors import InputError, WorkerError
from problems.models.programs.program import ExternalProgram
from problems.models.user_code import FileFunction
from problems.statement.problem import Problem
from problems.statement.scipy_limits import without_constraints
from problems.workers.backend import Pool
from problems.workers.cluster.bundle import Deferred
from problems.workers.cluster.connection import Connection
from problems.workers.local import Caller, Packed, is_function


class ClusterPool(Pool):
    """Without a number of `workers`, it waits for the first Dask worker and counts the threads."""

    _has_warned = False

    def __init__(self, problem: Problem, workers: int | None, address: str) -> None:
        model = without_constraints(problem.fun)
        setting: Problem | Packed = problem
        if is_function(problem):
            setting = Packed(Deferred(problem), problem.name, problem.timeout)
        code = [model] if isinstance(model, FileFunction | ExternalProgram) else []
        self._connection = Connection(address, _caller_on_a_worker, code, setting)
        self._follows = not workers
        try:
            self.workers = workers or self._connection.wait_for_workers()
        except BaseException:
            self.close()
            raise

    @property
    def capacity(self) -> int:
        """A batch keeps its size, on which the result depends, but new workers may share it."""
        threads = self._connection.threads if self._follows else 0
        if threads > self.workers and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"The cluster has grown to {threads} threads, but the run makes its batches for "
                f"{self.workers}. To keep all busy, set workers to the number that you expect.",
                stacklevel=1,
            )
        return max(self.workers, threads)

    def withdraw(self, future: Future[Any]) -> bool:
        return False  # nobody knows whether a Dask worker has begun it

    def submit(self, points: Floats) -> Future[Any]:
        return self._connection.submit(points, points, _give_up)

    def close(self) -> None:
        self._connection.close()


def _give_up() -> NoReturn:
    raise WorkerError("The Dask workers that were given an evaluation kept dying.")


def _caller_on_a_worker(
    code: Sequence[object], model: Problem | Packed, threads: int, folders: Sequence[Path]
) -> Caller:
    try:  # what is missing on this machine must not count against a design
        if isinstance(model, Problem) and isinstance(model.fun, ExternalProgram):
            model.fun.check()
    except InputError as error:
        raise WorkerError(str(error)) from None
    return Caller(model, threads, folders)
