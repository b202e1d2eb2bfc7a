"""One worker process, seen from its parent."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from problems.errors import DoubtError, WorkerError
from problems.processes.python_child import ChildEndedError, PythonChild
from studies.runs.work import Outcome, Work
from studies.workers.worker_main import CheckedCode, Notice, serve

# Starting, importing and compiling do not count against a run's limit, but must end too.
_SECONDS_TO_PREPARE = 1800.0
_SECONDS_BETWEEN_LOOKS = 0.25


@dataclass(frozen=True)
class Fault:
    """Why an attempt gave no outcome. A run that had not begun is not to blame."""

    cause: str
    had_begun: bool


class _Clock:
    """The time left to a run. It stands still while the worker prepares."""

    def __init__(self, seconds: float) -> None:
        self._left = seconds
        self.is_running = False
        self.deadline = time.monotonic() + _SECONDS_TO_PREPARE

    def start(self) -> None:
        self.is_running, self.deadline = True, time.monotonic() + self._left

    def pause(self) -> None:
        self._left = self.deadline - time.monotonic()
        self.is_running, self.deadline = False, time.monotonic() + _SECONDS_TO_PREPARE


class WorkerProcess(PythonChild):
    def __init__(
        self,
        code: CheckedCode,
        folders: Sequence[Path],
        siblings: int,
        on_compiling: Callable[[], None],
    ) -> None:
        super().__init__(serve, folders, siblings)
        self._unsent: list[object] = [code]
        self._on_compiling = on_compiling

    def perform(
        self, run: Work, seconds: float, is_unwanted: Callable[[], bool]
    ) -> Outcome | Fault:
        """After anything but an outcome, the process is of no more use."""
        for request in [*self._unsent, run]:
            self.send(request)
        self._unsent = []
        clock, had_begun = _Clock(seconds), False
        while not is_unwanted():
            try:
                reply = self.receive(_SECONDS_BETWEEN_LOOKS)
            except ChildEndedError as ending:
                return Fault(f"the worker process {ending}", had_begun)
            except TimeoutError:
                if time.monotonic() < clock.deadline:
                    continue
                if clock.is_running:
                    return Fault(f"the run was ended at its limit of {seconds:g} s", True)
                return Fault(f"it was not ready after {_SECONDS_TO_PREPARE:g} s", False)
            if isinstance(reply, Outcome):
                return reply
            if isinstance(reply, WorkerError | DoubtError):
                raise reply
            had_begun = True
            self._heed(reply, clock)
        return Fault("the run was called off", False)

    def _heed(self, notice: object, clock: _Clock) -> None:
        if notice is Notice.RUNNING:
            clock.start()
        elif notice is Notice.PREPARING:
            clock.pause()
        else:
            self._on_compiling()
