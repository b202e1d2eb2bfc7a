"""Running kernels as plain Python, for as long as that is quicker than compiling them."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

# Seconds of interpreting in one process. Compiling takes longer, but later processes gain by it.
_PATIENCE = 10.0
_spent = 0.0


class _Stretch(threading.local):
    """While a thread interprets: since when, and how its caller has NumPy treat float errors."""

    since = 0.0
    handling: Any = None


_stretch = _Stretch()


def pays() -> bool:
    return _spent < _PATIENCE


def give_up() -> None:
    """From now on, this process compiles every kernel that it calls."""
    global _spent
    _spent = math.inf


def expect(seconds: float) -> None:
    """Announce work that would take so long if interpreted. If that is too long, it is compiled."""
    if _spent + seconds >= _PATIENCE:
        give_up()


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    """As in machine code, an overflow or a division by zero passes in silence."""
    try:
        _begin()
        return function(*arguments)
    finally:
        _end()


def call_out(function: Callable[[int], int], argument: int) -> int:
    """Call an objective. It gets its own handling of float errors, and its time is not ours."""
    if _stretch.handling is None:
        return function(argument)
    _end()
    outcome = function(argument)
    _begin()
    return outcome


def _begin() -> None:
    _stretch.since, _stretch.handling = time.perf_counter(), np.geterr()
    np.seterr(all="ignore")


def _end() -> None:
    global _spent
    if _stretch.handling is not None:
        np.seterr(**_stretch.handling)
        _stretch.handling = None
        _spent += time.perf_counter() - _stretch.since
