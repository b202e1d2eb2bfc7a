"""Runs in worker processes, one at a time in each, so that a crash or a hang has one culprit."""

import functools
import logging
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from problems.backends.backend import ATTEMPTS
from problems.errors import WorkerError
from problems.models.identity import code_digest
from problems.models.user_code import FileFunction
from problems.processes.child import Children
from studies.runs.work import Outcome, Work
from studies.workers.worker_process import Fault, WorkerProcess

_log = logging.getLogger(__name__)


class Isolation:
    """Each thread that calls `perform` borrows a process. They start when first needed."""

    def __init__(
        self,
        user_code: Sequence[object],
        run_timeout: float | None,
        siblings: int,
        folders: Sequence[Path] = (),
    ) -> None:
        self._code = [
            (code, code_digest(code) if isinstance(code, FileFunction) else None)
            for code in user_code
        ]
        self._run_timeout = run_timeout or math.inf
        self._siblings, self._folders = siblings, folders
        self._announce_compilation = functools.cache(_announce_compilation)
        self._children = Children()
        self._idle: list[WorkerProcess] = []

    def perform(self, run: Work, is_unwanted: Callable[[], bool] = lambda: False) -> Outcome:
        """A run that ends its process or outlasts its limit at every attempt has failed."""
        started, charged, false_starts = time.perf_counter(), 0, 0
        while True:
            result = self._attempt(run, is_unwanted)
            if isinstance(result, Outcome):
                return result
            if self._children.is_closed or is_unwanted():
                raise WorkerError("The run was called off.")
            charged += result.had_begun
            false_starts += not result.had_begun
            if false_starts == ATTEMPTS:
                raise WorkerError(f"A worker process cannot start: {result.cause}.")
            if charged == ATTEMPTS:
                error = f"{run.problem_name}: {result.cause}, in each of {ATTEMPTS} attempts"
                _log.warning("A run counts as failed. %s.", error)
                return Outcome(math.inf, time.perf_counter() - started, error)
            _log.warning("Trying a run on %s again: %s.", run.problem_name, result.cause)

    def close(self) -> None:
        self._children.close()

    def _attempt(self, run: Work, is_unwanted: Callable[[], bool]) -> Outcome | Fault:
        process, result = self._borrow(), None
        try:
            seconds = self._run_timeout if run.obeys_timeout else math.inf
            result = process.perform(run, seconds, is_unwanted)
            return result
        finally:
            if isinstance(result, Outcome):
                self._idle.append(process)
            else:
                process.end()

    def _borrow(self) -> WorkerProcess:
        if self._children.is_closed:
            raise WorkerError("The run was called off.")
        try:
            return self._idle.pop()
        except IndexError:
            process = WorkerProcess(
                self._code, self._folders, self._siblings, self._announce_compilation
            )
        self._children.add(process)
        return process


def _announce_compilation() -> None:
    _log.warning("Compiling to machine code. This takes a while, and is kept for later runs.")
