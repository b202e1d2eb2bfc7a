"""One worker process, seen from its parent.

A plain subprocess, since a pool cannot tell which task killed a worker, cannot end just one, and
cannot be started by Dask's daemonic workers.
"""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

import cloudpickle
import psutil

from studies.errors import WorkerError
from studies.runs import Outcome, Work
from studies.worker_main import CheckedCode, Notice

# Starting, importing and compiling do not count against a run's limit, but must end too.
_SECONDS_TO_PREPARE = 1800.0
_SECONDS_BETWEEN_LOOKS = 0.25
_PROGRAM = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop());"
    "from studies.worker_main import serve; serve(int(sys.argv.pop()))"
)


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


class WorkerProcess:
    def __init__(
        self, code: CheckedCode, folders: Sequence[Path], on_compiling: Callable[[], None]
    ) -> None:
        search_path = json.dumps([*map(str, sys.path), *map(str, folders)])
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), search_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # the parent decides what Ctrl-C ends
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies: SimpleQueue[object] = SimpleQueue()
        self._unsent: list[object] = [code]
        self._on_compiling = on_compiling
        self._ending = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def perform(
        self, run: Work, seconds: float, is_unwanted: Callable[[], bool]
    ) -> Outcome | Fault:
        """After anything but an outcome, the process is of no more use."""
        self._send(run)
        clock, had_begun = _Clock(seconds), False
        while not is_unwanted():
            try:
                reply = self._replies.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except Empty:
                if time.monotonic() < clock.deadline:
                    continue
                if clock.is_running:
                    return Fault(f"the run was ended at its limit of {seconds:g} s", True)
                return Fault(f"it was not ready after {_SECONDS_TO_PREPARE:g} s", False)
            if isinstance(reply, Outcome):
                return reply
            if isinstance(reply, WorkerError):
                raise reply
            if reply is None:
                return Fault(f"the worker process {_describe(self.end())}", had_begun)
            had_begun = True
            self._heed(reply, clock)
        return Fault("the run was called off", False)

    def end(self) -> int:
        """End the process with all that it has started, and return its exit status."""
        with self._ending:
            if self._process.returncode is None:
                _kill_family(self._process.pid)
            status = self._process.wait()
            with contextlib.suppress(OSError):
                self._requests.close()
            return status

    def _heed(self, notice: object, clock: _Clock) -> None:
        if notice is Notice.RUNNING:
            clock.start()
        elif notice is Notice.PREPARING:
            clock.pause()
        else:
            self._on_compiling()

    def _send(self, run: Work) -> None:
        content = b"".join(map(cloudpickle.dumps, [*self._unsent, run]))
        self._unsent = []
        with contextlib.suppress(OSError, ValueError):  # it has died, which the listener reports
            self._requests.write(content)
            self._requests.flush()

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as replies, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(None)


def _kill_family(pid: int) -> None:
    family = []
    with contextlib.suppress(psutil.Error):
        family.append(psutil.Process(pid))
        family[0].suspend()  # or it could start a program between the listing and the kill
        family += family[0].children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()
    if hasattr(os, "killpg"):  # also reaches the children of a worker that has died
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def _describe(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
