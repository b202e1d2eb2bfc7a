"""Telling a person, once, why nothing seems to happen."""

import contextlib
import sys
import threading

_FIRST = threading.Lock()  # whoever takes it speaks, and never gives it back


def tell_of_compiling(is_kept: bool, is_told_elsewhere: bool) -> None:
    if not _FIRST.acquire(blocking=False) or is_told_elsewhere:
        return
    ending = "is kept for later runs" if is_kept else "NUMBA_CACHE_DIR names no place to keep it"
    with contextlib.suppress(AttributeError, OSError, ValueError):  # stderr is missing or closed
        if type(sys.stderr).__module__.startswith("ipykernel.") or sys.stderr.isatty():
            message = f"Compiling to machine code. This takes a while, and {ending}."
            print(f"robust-tuner: {message}", file=sys.stderr, flush=True)
