"""All that Windows does differently from Linux and macOS."""

import contextlib
import ctypes
import functools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

IS_WINDOWS = sys.platform == "win32"
# An endless wait ignores Ctrl-C on Windows.
SECONDS_BETWEEN_LOOKS = 0.25
_NEW_PROCESS_GROUP = 0x200
_TERMINATE_AND_SET_QUOTA = 0x101


def detached() -> dict[str, Any]:
    """Options of `Popen` with which Ctrl-C reaches only the parent, which decides what ends."""
    return {"creationflags": _NEW_PROCESS_GROUP} if IS_WINDOWS else {"start_new_session": True}


def wait_for(process: "subprocess.Popen[bytes]") -> int:
    while IS_WINDOWS:  # elsewhere a timeout polls, which adds up to 50 ms to every evaluation
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(SECONDS_BETWEEN_LOOKS)
    return process.wait()


class ProcessGroup:
    """A detached process and all that it starts, also those whose parent has gone."""

    def __init__(self, pid: int) -> None:
        self._pid, self._job = pid, None
        if IS_WINDOWS:
            system = _kernel32()
            self._job = ctypes.c_void_p(system.CreateJobObjectW(None, None))
            process = ctypes.c_void_p(system.OpenProcess(_TERMINATE_AND_SET_QUOTA, False, pid))
            system.AssignProcessToJobObject(self._job, process)
            system.CloseHandle(process)

    def kill(self) -> None:
        if self._job is not None:
            _kernel32().TerminateJobObject(self._job, 1)
        elif not IS_WINDOWS:
            with contextlib.suppress(OSError):
                os.killpg(self._pid, signal.SIGKILL)

    def release(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            _kernel32().CloseHandle(job)


def find_program(name: str | Path) -> str | None:
    """On PATH, or at a path. The stub of Python that only opens the Store does not count."""
    if not IS_WINDOWS:
        return shutil.which(name)
    endings = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").split(";")
    # Python 3.11 tries the endings only for a bare name.
    found = next(filter(None, (shutil.which(f"{name}{end}") for end in ("", *endings))), None)
    is_stub = found and "WindowsApps" in found and Path(found).stem.lower().startswith("python")
    return None if is_stub else found


def sync_folder(folder: Path) -> None:
    """A new file's name, too, must survive a power cut."""
    if not IS_WINDOWS:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@functools.cache
def _kernel32() -> Any:
    system = vars(ctypes)["WinDLL"]("kernel32")
    system.CreateJobObjectW.restype = system.OpenProcess.restype = ctypes.c_void_p
    return system
