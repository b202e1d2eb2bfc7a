"""A small process that outlives ours, and ends the children that we leave behind.

No signal handler could do that: it needs the main thread and the GIL, and misses `kill -9`.
The file runs as a script, so it imports nothing of ours.
"""

import contextlib
import os
import signal
import sys


def kill_family(pid: int) -> None:
    import psutil

    family = []
    with contextlib.suppress(psutil.Error):
        family.append(psutil.Process(pid))
        family[0].suspend()  # or it could start a program between the listing and the kill
        family += family[0].children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _reap() -> None:
    """Each line adds a process id, or removes it if negative. The input ends with the parent."""
    if hasattr(os, "fork") and os.fork():
        os._exit(0)  # the parent need not wait for us, and killing its family spares us
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    import psutil  # noqa: F401  # now, so that the end is quick

    living: set[int] = set()
    for pid in map(int, sys.stdin.buffer):
        (living.add if pid > 0 else living.discard)(abs(pid))
    for pid in living:
        kill_family(pid)
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    _reap()
