"""Where runs are carried out."""

import logging
import math
import numbers
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Protocol

from problems import InputError
from problems.sizes import checked_workers, usable_cores
from studies.execution.runner import Chunk, Runner, failed
from studies.runs.work import Outcome, Work

if TYPE_CHECKING:
    from problems.workers.cluster.connection import Connection

_log = logging.getLogger(__name__)


class Executor(Protocol):
    """Computes runs. It never touches storage, so its workers can be anywhere."""

    @property
    def workers(self) -> int:
        """At least 1. It may change while runs are under way."""

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        """Start the runs. Outcomes come back in order: all, or if time ran long the first few."""

    def close(self) -> None:
        """Drop the work that has not started, without waiting for the rest."""


class LocalExecutor:
    """Threads suffice for compiled problems. Other runs are handed on to worker processes."""

    def __init__(self, workers: int, runner: Runner, is_isolated: bool) -> None:
        self.workers, self._runner, self.is_isolated = workers, runner, is_isolated
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="run")

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        return self._threads.submit(self._runner.perform, Chunk(runs, self.is_isolated))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._runner.close()


class ClusterExecutor:
    def __init__(self, connection: "Connection", is_isolated: bool) -> None:
        self._connection, self._is_isolated = connection, is_isolated

    @property
    def workers(self) -> int:
        return max(1, self._connection.threads)

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        # Any task of a dead worker may be the cause. Alone in a process, a run answers for itself.
        return self._connection.submit(
            Chunk(runs, self._is_isolated),
            retry=Chunk(runs[:1], is_isolated=True),
            give_up=lambda: [
                failed(runs[0], "the Dask workers that were given the run kept dying")
            ],
        )

    def close(self) -> None:
        self._connection.close()


def open_executor(
    user_code: Sequence[object] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    run_timeout: float | None = None,
    much_python: bool = False,
) -> Executor:
    """The executor for runs that call `user_code`: users' objectives and heuristics, if any."""
    count, run_timeout = _count(workers), _checked_timeout(run_timeout)
    # A thread cannot be ended, and its crash would be ours.
    is_isolated = bool(user_code) or run_timeout is not None
    if scheduler is not None:
        from problems.workers.cluster.connection import Connection

        if workers is not None:
            _log.warning("The cluster decides the number of workers, so --workers is not used.")
        return ClusterExecutor(Connection(scheduler, Runner, user_code, run_timeout), is_isolated)
    is_isolated |= much_python and count > 1  # threads take turns at Python code
    return LocalExecutor(count, Runner(user_code, run_timeout, count), is_isolated)


def _count(workers: int | None) -> int:
    return usable_cores() if workers is None else checked_workers(workers)


def _checked_timeout(seconds: object) -> float | None:
    if seconds is None:
        return None
    is_flag = isinstance(seconds, bool)
    if is_flag or not isinstance(seconds, numbers.Real) or not 0 < float(seconds) < math.inf:
        raise InputError(f"run_timeout must be a number of seconds above 0, not {seconds!r}.")
    return float(seconds)
