"""Where every task begins on a Dask worker.

This file travels as text, so that it runs on a worker that lacks robust-tuner or has another
Python, and the scheduler needs neither. A pickled function would hold one Python's byte code.
"""

import importlib
import socket


def enter(expected: str, install: str, order: bytes | None) -> bytes | str:
    """Return a pickled result, or a complaint as text. Without an order, only check the worker."""
    worker = f"A Dask worker on {socket.gethostname()}"
    try:
        from problems.workers.cluster.release import release

        if (found := release()) != expected:
            return (
                f"{worker} has {_apart(found, expected)}, but this command has "
                f"{_apart(expected, found)}. Install the same on both, and restart the worker."
            )
        from problems.workers.cluster.worker import carry_out

        importlib.import_module("studies")  # an order may need any of our packages
    except ImportError as error:
        return f"{worker} lacks robust-tuner ({error}). There, {install}."
    try:
        return b"" if order is None else carry_out(order)
    except (MemoryError, OSError) as error:
        return f"{worker} failed. {str(error) or type(error).__name__}"


def _apart(release: str, other: str) -> str:
    ours, theirs = (f"robust-tuner {text}".split("; ") for text in (release, other))
    return ", ".join([part for part in ours if part not in theirs] or ours)
