"""Evaluations on the workers of a Dask scheduler."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from problems.backends.backend import ATTEMPTS, Pool
from problems.backends.local import Caller
from problems.cluster.connection import Connection, KilledWorker
from problems.definition.problem import Problem
from problems.design.constraints import Constrained
from problems.errors import InputError, WorkerError
from problems.native.compilation import Floats
from problems.processes.raised import Raised
from problems.programs.program import ExternalProgram


class ClusterPool(Pool):
    """Without a number of `workers`, it waits for the first Dask worker and counts the threads."""

    def __init__(self, problem: Problem, workers: int | None, address: str) -> None:
        model = problem.fun.objective if isinstance(problem.fun, Constrained) else problem.fun
        self._connection = Connection(address, _Evaluations, [model], problem)
        try:
            self.workers = workers or self._connection.wait_for_workers()
        except BaseException:
            self.close()
            raise

    def submit(self, points: Floats) -> Future[Any]:
        return self._connection.start(self._evaluate(points))

    def close(self) -> None:
        self._connection.close()

    async def _evaluate(self, points: Floats) -> Any:
        """Dask moves the task of a dead worker by itself, and gives up after a few deaths."""
        for attempt in range(ATTEMPTS):
            try:  # the model may be what kills them, so it then gets a process of its own
                return (await self._connection.compute((points, attempt > 0)))[0]
            except KilledWorker:
                continue
        raise WorkerError("The Dask workers that were given an evaluation kept dying.")


class _Evaluations:
    """On a worker."""

    def __init__(
        self, code: Sequence[object], problem: Problem, threads: int, folders: Sequence[Path]
    ) -> None:
        try:  # what is missing on this machine must not count against a design
            if isinstance(problem.fun, ExternalProgram):
                problem.fun.check()
            getattr(problem.fun, "function", None)
        except InputError as error:
            raise WorkerError(str(error)) from None
        self._callers = [Caller(problem, threads, kind, folders) for kind in (False, True)]

    def perform(self, work: tuple[Floats, bool], is_unwanted: Callable[[], bool]) -> Any:
        points, is_isolated = work
        outcome = self._callers[is_isolated](points)
        return Raised(outcome) if isinstance(outcome, Exception) else outcome

    def close(self) -> None:
        for caller in self._callers:
            caller.close()
