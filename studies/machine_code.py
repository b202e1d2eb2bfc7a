"""Noticing when Numba compiles machine code or loads it from its cache."""

import contextlib
from collections.abc import Callable, Iterator

from numba.core import event


class _LockListener(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[bool], None]) -> None:
        self._callback = callback
        self._depth = 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._callback(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._callback(False)


@contextlib.contextmanager
def on_machine_code(callback: Callable[[bool], None]) -> Iterator[None]:
    """Call back with True when Numba takes its compiler's lock, and False when it lets go."""
    with event.install_listener("numba:compiler_lock", _LockListener(callback)):
        yield
