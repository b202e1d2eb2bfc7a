"""What a process of someone else's keeps for our runs: a worker of Dask, or of an executor."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

# A run that is killed cannot say goodbye, so its processes and files go when they lie unused.
IDLE_SECONDS = 30.0
_SECONDS_BETWEEN_LOOKS = 0.5


class Service(Protocol):
    """Carries out the work of one run or study."""

    def perform(self, work: Any, is_unwanted: Callable[[], bool]) -> Any: ...

    def close(self) -> None: ...


@dataclass
class _Guest:
    service: Service
    last_used: float = field(default_factory=time.monotonic)
    # For each task under way, whether it has been cancelled.
    tasks: list[Callable[[], bool]] = field(default_factory=list)

    def has_left(self, patience: float) -> bool:
        if self.tasks:
            return all(is_unwanted() for is_unwanted in self.tasks)
        return time.monotonic() - self.last_used >= patience


_guests: dict[str, _Guest] = {}
_lock = threading.RLock()


@contextlib.contextmanager
def service_of(
    owner: str, start: Callable[[], Service], is_unwanted: Callable[[], bool]
) -> Iterator[Service]:
    """For one task. It is started at the owner's first."""
    with _lock:
        if owner not in _guests:
            _guests[owner] = _Guest(start())
            threading.Thread(target=_watch, args=[owner], daemon=True).start()
        guest = _guests[owner]
        guest.tasks.append(is_unwanted)
    try:
        yield guest.service
    finally:
        with _lock:
            guest.tasks.remove(is_unwanted)
            guest.last_used = time.monotonic()


def close_unused(patience: float) -> None:
    with _lock:
        owners = [owner for owner, guest in _guests.items() if guest.has_left(patience)]
        left = [_guests.pop(owner) for owner in owners]
    for guest in left:
        guest.service.close()


def _watch(owner: str) -> None:
    while owner in _guests:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        close_unused(IDLE_SECONDS)
