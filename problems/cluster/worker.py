"""What a Dask worker does with an order: it keeps each coordinator's files and its service."""

import pickle
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import cloudpickle
from distributed import get_worker

from problems.cluster.bundle import Bundle, loads
from problems.errors import WorkerError
from problems.models.folders import Folder
from problems.models.user_code import FileFunction

# A killed coordinator cannot say goodbye, so its processes and files go when they lie unused.
IDLE_SECONDS = 30.0
_SECONDS_BETWEEN_LOOKS = 0.5


class Service(Protocol):
    """Carries out one coordinator's work. `code` are the user's functions and programs."""

    def __init__(
        self, code: Sequence[object], setting: Any, threads: int, folders: Sequence[Path]
    ) -> None: ...

    def perform(self, work: Any, is_unwanted: Callable[[], bool]) -> Any: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Order:
    coordinator: str
    service: type[Service]
    work: bytes
    bundle: Bundle | None = None  # sent only after a worker has asked for it


class _Guest:
    """The files and the service of one coordinator."""

    def __init__(self, service: type[Service], bundle: Bundle) -> None:
        self.last_used = time.monotonic()
        self.tasks: list[Callable[[], bool]] = []  # for each, whether it has been cancelled
        self.root = None
        if not bundle.is_in_place():
            self.root = Path(tempfile.mkdtemp(dir=get_worker().local_directory)).resolve()
            bundle.unpack(self.root)
        try:
            code = loads(bundle.code, self.root)
            folders = [item.path.parent for item in code if isinstance(item, FileFunction)]
            for folder in folders:
                Folder.at(folder)
            setting = loads(bundle.setting, self.root)
        except (ImportError, AttributeError) as error:
            raise WorkerError(f"It cannot load your model: {error}.") from None
        self.service = service(code, setting, get_worker().state.nthreads, folders)

    def close(self) -> None:
        self.service.close()
        if self.root is not None:
            shutil.rmtree(self.root, ignore_errors=True)


_guests: dict[str, _Guest] = {}
_lock = threading.Lock()


def carry_out(content: bytes) -> bytes:
    """From a pickled order to its pickled result, or to None if the bundle is needed first.

    The result comes with the folder of the unpacked files, if there is one.
    """
    order: Order = pickle.loads(content)
    is_unwanted = _watch_for_cancellation()
    with _lock:
        if order.coordinator not in _guests:
            if order.bundle is None:
                return pickle.dumps(None)
            _guests[order.coordinator] = _Guest(order.service, order.bundle)
            threading.Thread(target=_close_when_left, args=[order.coordinator], daemon=True).start()
        guest = _guests[order.coordinator]
        guest.tasks.append(is_unwanted)
    try:
        result = guest.service.perform(loads(order.work, guest.root), is_unwanted)
        return bytes(cloudpickle.dumps([result]))
    finally:
        with _lock:
            guest.tasks.remove(is_unwanted)
            guest.last_used = time.monotonic()


def _close_when_left(coordinator: str) -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        with _lock:
            guest = _guests[coordinator]
            is_idle = not guest.tasks and time.monotonic() - guest.last_used > IDLE_SECONDS
            if is_idle or (guest.tasks and all(is_unwanted() for is_unwanted in guest.tasks)):
                del _guests[coordinator]
                break
    guest.close()


def _watch_for_cancellation() -> Callable[[], bool]:
    """Dask cannot stop a task whose client has gone. It only marks it."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
