"""The pool of worker processes, for single evaluations and for whole runs alike.

Each process does one piece of work at a time, so that a crash or a hang has one culprit.
"""

import enum
import logging
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from problems.errors import DoubtError, WorkerError
from problems.models.processes.child import Children
from problems.native.compilation import COMPILING, on_compile
from problems.platforms import SECONDS_BETWEEN_LOOKS
from problems.workers.backend import ATTEMPTS
from problems.workers.python_child import ChildEndedError, Parent, PythonChild
from problems.workers.raised import Raised

# Called once in each process. It returns the function that does a piece of work.
Loader = Callable[[], Callable[[Any], Any]]
# Starting, importing and compiling do not count against a time limit, but must end too.
_SECONDS_TO_PREPARE = 1800.0

_log = logging.getLogger(__name__)


class FaultError(Exception):
    """Why an attempt gave no result. Work that had not begun is not to blame."""

    def __init__(self, cause: str, had_begun: bool, is_late: bool = False) -> None:
        super().__init__(cause)
        self.had_begun, self.is_late = had_begun, is_late


class _Notice(enum.Enum):
    RUNNING = enum.auto()  # the time of the work counts from here
    PREPARING = enum.auto()  # and stops counting here
    COMPILING = enum.auto()


class ProcessPool:
    """Each thread that calls `perform` borrows a process. They start when first needed.

    `siblings` is how many run side by side. `folders` are searched for the user's modules.
    """

    def __init__(
        self, load: Loader, siblings: int, folders: Sequence[Path], shares_stdout: bool = False
    ) -> None:
        self._load, self._options = load, (folders, siblings, shares_stdout)
        self._children = Children()
        self._idle: list[PythonChild] = []
        self._has_told_of_compiling = False

    def perform(
        self,
        work: object,
        seconds: float | None,
        may_retry: Callable[[FaultError], bool],
        is_unwanted: Callable[[], bool] = lambda: False,
    ) -> Any:
        """The result, or what the work `Raised`. The fault of the last attempt is raised."""
        charged = false_starts = 0
        while not (self._children.is_closed or is_unwanted()):
            try:
                return self._attempt(work, seconds or math.inf, is_unwanted)
            except FaultError as fault:
                if self._children.is_closed or is_unwanted():
                    break
                charged += fault.had_begun
                false_starts += not fault.had_begun
                if false_starts == ATTEMPTS:
                    raise WorkerError(f"A worker process cannot start: it {fault}.") from None
                if charged == ATTEMPTS or not may_retry(fault):
                    raise
        raise WorkerError("The work was called off.")

    def close(self) -> None:
        self._children.close()

    def _attempt(self, work: object, seconds: float, is_unwanted: Callable[[], bool]) -> Any:
        try:
            child = self._idle.pop()
        except IndexError:
            child = PythonChild(_serve, *self._options)
            self._children.add(child)
            child.send(self._load)
        try:
            child.send(work)
            result = self._result_of(child, seconds, is_unwanted)
        except BaseException:
            child.end()
            raise
        self._idle.append(child)
        return result

    def _result_of(
        self, child: PythonChild, seconds: float, is_unwanted: Callable[[], bool]
    ) -> Any:
        """Wait for it. The clock stands still while the process prepares."""
        left, deadline = seconds, time.monotonic() + _SECONDS_TO_PREPARE
        had_begun = is_running = False
        while not is_unwanted():
            try:
                wait = min(deadline - time.monotonic(), SECONDS_BETWEEN_LOOKS)
                reply = child.receive(max(wait, 0))
            except ChildEndedError as ending:
                raise FaultError(str(ending), had_begun) from None
            except TimeoutError:
                if time.monotonic() < deadline:
                    continue
                if is_running:
                    cause = f"was ended at its limit of {seconds:g} s"
                    raise FaultError(cause, had_begun=True, is_late=True) from None
                break
            if reply is _Notice.RUNNING:
                deadline, had_begun, is_running = time.monotonic() + left, True, True
            elif reply is _Notice.PREPARING:
                left, is_running = deadline - time.monotonic(), False
                deadline = time.monotonic() + _SECONDS_TO_PREPARE
            elif reply is _Notice.COMPILING:
                if not self._has_told_of_compiling:
                    self._has_told_of_compiling = True
                    _log.warning(COMPILING)
            elif had_begun:
                return reply
            else:
                raise reply
        raise FaultError(f"was not ready after {_SECONDS_TO_PREPARE:g} s", had_begun=False)


def _serve(parent: Parent) -> None:
    """The program of a worker process. What is missing there must not count against any work."""
    try:
        perform = parent.receive()()
    except DoubtError as error:
        return parent.send(error)
    except Exception as error:
        cause = (str(error) or repr(error)).rstrip(".")
        return parent.send(WorkerError(f"A worker cannot load your model: {cause}."))

    def on_preparing(has_begun: bool) -> None:
        parent.send(_Notice.PREPARING if has_begun else _Notice.RUNNING)

    def on_compiling(has_begun: bool) -> None:
        if has_begun:
            parent.send(_Notice.COMPILING)

    with on_compile(on_preparing, or_load=True), on_compile(on_compiling):
        while True:
            work = parent.receive()
            parent.send(_Notice.RUNNING)
            try:
                reply = perform(work)
            except BaseException as error:
                reply = Raised(error)
            parent.send(reply)
