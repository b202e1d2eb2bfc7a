"""One thread for our own linear algebra, and as many as the user set for the model's.

Our matrices are small, so more threads would only wait for each other. They would also round
differently, and a seed's result would depend on the number of cores.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

_lock = threading.Lock()
_holders: set[int] = set()  # the setting belongs to the whole process
_limits: list[Any] = []


@contextlib.contextmanager
def single_threaded(is_wanted: bool = True) -> Iterator[None]:
    was_wanted = threading.get_ident() in _holders
    if was_wanted == is_wanted:
        yield
        return
    _set(is_wanted)
    try:
        yield
    finally:
        _set(was_wanted)


def _set(is_wanted: bool) -> None:
    with _lock:
        (_holders.add if is_wanted else _holders.discard)(threading.get_ident())
        if _holders and not _limits:
            _limits.append(_libraries().limit(limits=1))
        elif _limits and not _holders:
            _limits.pop().restore_original_limits()
        # From threadpoolctl 3.8 on, a thread that has set a limit shuts the others out.
        for library in _libraries().lib_controllers:
            getattr(library, "clear_controlling_thread", lambda: None)()


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
