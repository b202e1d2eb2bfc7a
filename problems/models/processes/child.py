"""A child process, which ends together with all that it has started."""

import contextlib
import os
import secrets
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import IO, Any, Self, cast

import psutil

from problems.models.processes import reaper
from problems.platforms import ProcessGroup, detached, wait_for
from problems.sizes import usable_cores

_MARKS = "ROBUST_TUNER_CHILD"
_SECONDS_TO_EXECUTE = 0.1
_SECONDS_TO_FINISH = 0.1
_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Child:
    """It ends at the latest with our process. `siblings` run side by side, this one included."""

    def __init__(self, arguments: Sequence[str], siblings: int = 1, **options: Any) -> None:
        self._reaper = _reaper()
        self._ending = threading.Lock()
        self._mark, self._older = secrets.token_hex(8), set(psutil.pids())
        marks = {_MARKS: f"{os.environ.get(_MARKS, '')} {self._mark}".strip()}
        self.process: subprocess.Popen[bytes]
        self.process = subprocess.Popen(
            arguments, env=os.environ | _sharing_cores(siblings) | marks, **detached(), **options
        )
        self._tell_reaper(self.process.pid)
        self._group: ProcessGroup | None = ProcessGroup(self.process.pid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def wait(self, seconds: float | None) -> int | None:
        """The exit status, or None if the child had to be ended for being late."""
        is_late = threading.Event()

        def give_up() -> None:
            is_late.set()
            self.end()

        alarm = threading.Timer(min(seconds or 1e9, threading.TIMEOUT_MAX), give_up)
        alarm.daemon = True
        try:
            alarm.start()
            status = wait_for(self.process)
        finally:
            alarm.cancel()
        return None if is_late.is_set() else status

    def end(self) -> int:
        """End the child if it still runs, and return its exit status. Any thread may call this."""
        with self._ending:
            group, self._group = self._group, None
            if group is not None:
                if self.process.returncode is None:
                    reaper.kill_family(self.process.pid)
                group.kill()
                for stray in self._strays():
                    reaper.kill_family(stray)
                group.release()
                self._tell_reaper(-self.process.pid)
            return self.process.wait()

    def has_left_others(self) -> bool:
        """After the child has ended. A helper such as `tee` gets a moment to finish."""
        deadline = time.monotonic() + _SECONDS_TO_FINISH
        while (strays := self._strays()) and time.monotonic() < deadline:
            time.sleep(_SECONDS_TO_FINISH / 20)
        return bool(strays)

    def _strays(self) -> list[int]:
        """A daemon leaves its parent and its group, but keeps its environment."""
        strays = []
        for pid in set(psutil.pids()) - self._older - {self.process.pid}:
            with contextlib.suppress(psutil.Error, OSError):
                if self._mark in _environment_of(psutil.Process(pid)).get(_MARKS, ""):
                    strays.append(pid)
        return strays

    def _tell_reaper(self, signed_id: int) -> None:
        with contextlib.suppress(OSError, ValueError):
            self._reaper.write(b"%d\n" % signed_id)


def _environment_of(process: psutil.Process) -> dict[str, str]:
    """While a process changes to another program, the system shows none."""
    deadline = time.monotonic() + _SECONDS_TO_EXECUTE
    while not (found := dict(process.environ())) and time.monotonic() < deadline:
        if process.status() not in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP):
            return dict(process.environ())
        time.sleep(_SECONDS_TO_EXECUTE / 50)
    return found


class Children:
    """The children of one owner, so that any of its threads can end them all."""

    def __init__(self) -> None:
        self.is_closed = False
        self._members: set[Child] = set()
        self._lock = threading.Lock()

    def add(self, child: Child) -> None:
        """One that comes after `close` is ended at once."""
        with self._lock:
            self._members = {one for one in self._members if one.process.returncode is None}
            self._members.add(child)
        if self.is_closed:
            child.end()

    def close(self) -> None:
        with self._lock:
            self.is_closed, members = True, list(self._members)
        for child in members:
            child.end()


def described(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"


def end_descendants() -> None:
    """For a process that is about to exit without unwinding."""
    # Our own children last: when one ends, another thread may start the next.
    for member in reversed(psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            member.kill()


def _sharing_cores(siblings: int) -> dict[str, str]:
    """Numerical libraries start a thread for each core, unless they are told otherwise."""
    if siblings == 1 or any(name in os.environ for name in _THREAD_SETTINGS):
        return {}
    return dict.fromkeys(_THREAD_SETTINGS, str(max(1, usable_cores() // siblings)))


_reapers: dict[int, "subprocess.Popen[bytes]"] = {}  # by our process id, since a fork needs its own
_starting = threading.Lock()


def _reaper() -> IO[bytes]:
    with _starting:
        if os.getpid() not in _reapers:
            _reapers[os.getpid()] = process = subprocess.Popen(
                [sys.executable, "-P", reaper.__file__],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **detached(),
            )
            if hasattr(os, "fork"):
                process.wait()
                # A fork that kept the pipe open would hide our death.
                os.register_at_fork(after_in_child=cast(IO[bytes], process.stdin).close)
        return cast(IO[bytes], _reapers[os.getpid()].stdin)
