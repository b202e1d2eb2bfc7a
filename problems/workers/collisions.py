"""Noticing that parallel calls of a Python function share a scratch file.

A program gets a folder of its own. A function cannot: its logs and its results belong in the user's
folder. So a worker signs each file that its function overwrites, and the run stops if the signature
is another's by the time the function reads that file, or has started a program that might.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from problems.doubts import Doubt, stop_for

_STARTS_A_PROGRAM = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn"}
_MOST_SIGNED = 16  # files at a time, since a function may name a new one in each call
_CACHES = (".pyc", ".nbi", ".nbc")  # of Python and Numba, which workers share safely
_CLOCK_TICK = 0.02  # seconds by which a file's time may lag behind the clock


class _Watch(threading.local):
    """What the function in this thread has done."""

    def __init__(self) -> None:
        self.is_on = False
        self.signed: dict[str, bool] = {}  # by file, whether a program has been started since
        self.started_at: float | None = None  # when the last program was
        self.results: list[str] = []  # the files that programs have written for the function
        self.shared: list[str] = []


_watch = _Watch()


@contextlib.contextmanager
def watching_files(harmless: Sequence[str]) -> Iterator[None]:
    _listen()
    _watch.is_on, _watch.started_at, _watch.shared = True, None, []
    try:
        yield
    finally:
        _watch.is_on = False
        for path in list(_watch.signed):
            _release(path)
        stop_for(map(_doubt, _watch.shared), harmless)


@functools.cache
def _listen() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if (event != "open" and event not in _STARTS_A_PROGRAM) or not _watch.is_on:
        return
    _watch.is_on = False  # we open files too
    try:
        with contextlib.suppress(OSError):
            if event != "open":
                _before_a_program()
            elif not isinstance(arguments[0], int):
                _before_opening(os.path.abspath(os.fsdecode(arguments[0])), arguments[2])  # noqa: PTH100
    finally:
        _watch.is_on = True


def _before_a_program() -> None:
    _watch.started_at = time.time()
    for path in _watch.results:
        _sign(path)
    _watch.signed = dict.fromkeys(_watch.signed, True)


def _before_opening(path: str, flags: int) -> None:
    if path.startswith(("/dev/", "/proc/", "/sys/")) or flags & os.O_APPEND:
        return
    if flags & os.O_TRUNC:
        _sign(path)
    elif path in _watch.signed:
        _confirm(path)
    elif _watch.started_at and Path(path).is_file() and not flags & (os.O_WRONLY | os.O_RDWR):
        is_a_result = Path(path).stat().st_mtime > _watch.started_at - _CLOCK_TICK
        if is_a_result and path not in _watch.results and not path.endswith(_CACHES):
            _watch.results = [*_watch.results[1 - _MOST_SIGNED :], path]


def _sign(path: str) -> None:
    if _watch.signed.pop(path, False):
        _confirm(path)
    _signature_of(path).write_text(_own_name())
    _watch.signed[path] = False
    for old in list(_watch.signed)[:-_MOST_SIGNED]:
        _release(old)


def _release(path: str) -> None:
    if _watch.signed.pop(path):
        _confirm(path)
    if _is_ours(path):
        _signature_of(path).unlink(missing_ok=True)


def _confirm(path: str) -> None:
    if not _is_ours(path):
        _watch.shared.append(path)


def _is_ours(path: str) -> bool:
    try:
        return _signature_of(path).read_text() == _own_name()
    except OSError:  # another worker has signed it, and released it again
        return False


def _own_name() -> str:
    return f"{os.getpid()} {threading.get_ident()}"


def _signature_of(path: str) -> Path:
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    return Path(tempfile.gettempdir(), f"robust-tuner-{digest}.signature")


def _doubt(path: str) -> Doubt:
    name = Path(path).name
    return Doubt(
        name,
        f"Parallel calls of the function write to the same file, {name}, so one may read what "
        "another has written. Let each call work in a tempfile.TemporaryDirectory, or use "
        "--workers 1.",
    )
