"""Evaluations on the workers of a Dask scheduler."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from problems.backends.backend import ATTEMPTS, Pool
from problems.backends.local import Caller, Packed, is_function
from problems.cluster.bundle import Deferred
from problems.cluster.connection import Connection, KilledWorker
from problems.definition.problem import Problem
from problems.design.constraints import without_constraints
from problems.errors import InputError, WorkerError
from problems.models.user_code import FileFunction
from problems.native.compilation import Floats
from problems.processes.raised import Raised
from problems.programs.program import ExternalProgram


class ClusterPool(Pool):
    """Without a number of `workers`, it waits for the first Dask worker and counts the threads."""

    _has_warned = False

    def __init__(self, problem: Problem, workers: int | None, address: str) -> None:
        model = without_constraints(problem.fun)
        setting: Problem | Packed = problem
        if is_function(problem):
            setting = Packed(Deferred(problem), problem.name, problem.timeout)
        code = [model] if isinstance(model, FileFunction | ExternalProgram) else []
        self._connection = Connection(address, _Evaluations, code, setting)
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
        return self._connection.start(self._evaluate(points))

    def close(self) -> None:
        self._connection.close()

    async def _evaluate(self, points: Floats) -> Any:
        """Dask moves the task of a dead worker by itself, and gives up after a few deaths."""
        for _ in range(ATTEMPTS):
            try:
                return await self._connection.compute(points)
            except KilledWorker:
                continue
        raise WorkerError("The Dask workers that were given an evaluation kept dying.")


class _Evaluations:
    """On a worker."""

    def __init__(
        self, code: Sequence[object], model: Problem | Packed, threads: int, folders: Sequence[Path]
    ) -> None:
        try:  # what is missing on this machine must not count against a design
            if isinstance(model, Problem) and isinstance(model.fun, ExternalProgram):
                model.fun.check()
        except InputError as error:
            raise WorkerError(str(error)) from None
        self._caller = Caller(model, threads, folders)

    def perform(self, work: Floats, is_unwanted: Callable[[], bool]) -> Any:
        outcome = self._caller(work)
        return Raised(outcome) if isinstance(outcome, Exception) else outcome

    def close(self) -> None:
        self._caller.close()
