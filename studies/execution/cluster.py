"""Runs on the workers of a Dask scheduler."""

import contextlib
import logging
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path

from problems.backends.backend import ATTEMPTS
from problems.cluster.connection import Connection, KilledWorker
from studies.runs.work import Outcome, Work, perform, perform_briefly
from studies.workers.isolation import Isolation

_log = logging.getLogger(__name__)


class ClusterExecutor:
    def __init__(
        self, address: str, user_code: Sequence[object] = (), run_timeout: float | None = None
    ) -> None:
        self._connection = Connection(address, _Runs, user_code, run_timeout)
        self._is_isolated = bool(user_code) or run_timeout is not None

    @property
    def workers(self) -> int:
        return max(1, self._connection.threads)

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        return self._connection.start(self._perform(runs))

    def close(self) -> None:
        self._connection.close()

    async def _perform(self, runs: Sequence[Work]) -> list[Outcome]:
        """Dask moves the tasks of a dead worker by itself, and gives up after a few deaths."""
        with contextlib.suppress(KilledWorker):
            return await self._compute(runs, self._is_isolated)
        # Any task of those workers may be the cause. Alone in a process, a run answers for itself.
        for _ in range(ATTEMPTS - 1):
            with contextlib.suppress(KilledWorker):
                return await self._compute(runs[:1], is_isolated=True)
        error = f"{runs[0].problem_name}: the Dask workers that were given the run kept dying"
        _log.warning("A run counts as failed. %s.", error)
        return [Outcome(math.inf, 0.0, error)]

    async def _compute(self, runs: Sequence[Work], is_isolated: bool) -> list[Outcome]:
        outcomes: list[Outcome] = await self._connection.compute((runs, is_isolated))
        return outcomes


class _Runs:
    """On a worker. Users' code runs in processes of its own here too."""

    def __init__(
        self, code: Sequence[object], timeout: float | None, threads: int, folders: Sequence[Path]
    ) -> None:
        self._isolation = Isolation(code, timeout, threads, folders)

    def perform(
        self, work: tuple[Sequence[Work], bool], is_unwanted: Callable[[], bool]
    ) -> list[Outcome]:
        runs, is_isolated = work
        if is_isolated:
            return perform_briefly(runs, lambda run: self._isolation.perform(run, is_unwanted))
        return perform_briefly(runs, lambda run: perform([run])[0])

    def close(self) -> None:
        self._isolation.close()
