"""A child process, which ends together with all that it has started."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from typing import Any, Self

import psutil


class Child:
    """It runs in a session of its own, so the parent decides what Ctrl-C ends."""

    def __init__(self, arguments: Sequence[str], **options: Any) -> None:
        self.process: subprocess.Popen[bytes]
        self.process = subprocess.Popen(arguments, start_new_session=True, **options)
        self._ending = threading.Lock()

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

        # `Popen.wait(timeout)` polls, which would add up to 50 ms to every evaluation.
        alarm = threading.Timer(min(seconds or 1e9, threading.TIMEOUT_MAX), give_up)
        alarm.daemon = True
        try:
            alarm.start()
            status = self.process.wait()
        finally:
            alarm.cancel()
        return None if is_late.is_set() else status

    def end(self) -> int:
        """End the child if it still runs, and return its exit status. Any thread may call this."""
        with self._ending:
            if self.process.returncode is None:
                _kill_family(self.process.pid)
            return self.process.wait()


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


def exit_with(parent_id: int) -> None:
    """In a child: end, with all descendants, once the parent has been killed."""

    def watch() -> None:
        try:
            with contextlib.suppress(psutil.NoSuchProcess):
                parent = psutil.Process(parent_id)
                while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.2)
            end_descendants()
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _kill_family(pid: int) -> None:
    family = []
    with contextlib.suppress(psutil.Error):
        family.append(psutil.Process(pid))
        family[0].suspend()  # or it could start a program between the listing and the kill
        family += family[0].children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()
    if hasattr(os, "killpg"):  # also reaches children whose parent has gone
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
