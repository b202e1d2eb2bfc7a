"""Where runs are carried out."""

import logging
import math
import numbers
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from problems import InputError
from problems.inputs.sizes import checked_workers, usable_cores
from studies.runs.work import Outcome, Work, perform, perform_briefly
from studies.workers.isolation import Isolation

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


class ThreadExecutor:
    """Threads suffice for compiled problems, whose runs release the interpreter's lock."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = _count(workers)
        self._pool = ThreadPoolExecutor(self.workers, thread_name_prefix="run")

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        return self._pool.submit(perform_briefly, runs, lambda run: perform([run])[0])

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class ProcessExecutor:
    """Processes, for code that holds the interpreter's lock, or that may crash or hang."""

    def __init__(
        self, workers: int | None, user_code: Sequence[object], run_timeout: float | None
    ) -> None:
        self.workers = _count(workers)
        self._isolation = Isolation(user_code, run_timeout, self.workers)
        self._pool = ThreadPoolExecutor(self.workers, thread_name_prefix="run")

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        return self._pool.submit(perform_briefly, runs, self._isolation.perform)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._isolation.close()


def open_executor(
    user_code: Sequence[object] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    run_timeout: float | None = None,
    much_python: bool = False,
) -> Executor:
    """The executor for runs that call `user_code`: users' objectives and heuristics, if any."""
    count, run_timeout = _count(workers), _checked_timeout(run_timeout)
    if scheduler is not None:
        from studies.execution.cluster import ClusterExecutor

        if workers is not None:
            _log.warning("The cluster decides the number of workers, so --workers is not used.")
        return ClusterExecutor(scheduler, user_code, run_timeout)
    # Threads take turns at Python code, and cannot be ended.
    if user_code or run_timeout is not None or (much_python and count > 1):
        return ProcessExecutor(count, user_code, run_timeout)
    return ThreadExecutor(count)


def _count(workers: int | None) -> int:
    return usable_cores() if workers is None else checked_workers(workers)


def _checked_timeout(seconds: object) -> float | None:
    if seconds is None:
        return None
    is_flag = isinstance(seconds, bool)
    if is_flag or not isinstance(seconds, numbers.Real) or not 0 < float(seconds) < math.inf:
        raise InputError(f"run_timeout must be a number of seconds above 0, not {seconds!r}.")
    return float(seconds)
