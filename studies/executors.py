"""Where runs are carried out."""

import os
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from problems.limits import MAX_WORKERS, whole_number
from studies.runs import Outcome, Run, perform


class Executor(Protocol):
    """Computes runs. It never touches storage, so its workers can be anywhere."""

    workers: int

    def submit(self, runs: Sequence[Run]) -> Future[list[Outcome]]:
        """Start the runs; their outcomes come back in the same order."""

    def close(self) -> None:
        """Drop the work that has not started, without waiting for the rest."""


class ThreadExecutor:
    """Threads suffice for compiled problems, whose runs release the interpreter's lock."""

    def __init__(self, workers: int | None = None) -> None:
        if workers is None:
            workers = _usable_cores()
        self.workers = whole_number("workers", workers, 1, MAX_WORKERS)
        self._pool = ThreadPoolExecutor(self.workers, thread_name_prefix="run")

    def submit(self, runs: Sequence[Run]) -> Future[list[Outcome]]:
        return self._pool.submit(perform, runs)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_WORKERS)
    return os.cpu_count() or 1
