"""What a Dask worker does with an order: it keeps each coordinator's files and its service."""

import pickle
import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle
from distributed import get_worker

from problems.errors import WorkerError
from problems.models.folders import Folder
from problems.models.user_code import FileFunction
from problems.workers.cluster.bundle import Bundle, loads
from problems.workers.guests import Service, service_of

# Makes a service from the user's functions and programs, a setting, the threads and the folders.
ServiceType = Callable[[Sequence[object], Any, int, Sequence[Path]], Service]


@dataclass(frozen=True)
class Order:
    coordinator: str
    service: ServiceType
    work: bytes
    bundle: Bundle | None = None  # sent only after a worker has asked for it


class _NoBundleError(Exception):
    """This worker does not have the coordinator's files yet."""


class _WithFiles:
    """A service, and the copy of the user's files that it works on."""

    def __init__(self, order: Order) -> None:
        if (bundle := order.bundle) is None:
            raise _NoBundleError
        self._root = None
        if not bundle.is_in_place():
            self._root = Path(tempfile.mkdtemp(dir=get_worker().local_directory)).resolve()
            bundle.unpack(self._root)
        try:
            code = loads(bundle.code, self._root)
            folders = [item.path.parent for item in code if isinstance(item, FileFunction)]
            for folder in folders:
                Folder.at(folder)
            setting = loads(bundle.setting, self._root)
        except (ImportError, AttributeError) as error:
            raise WorkerError(f"It cannot load your model: {error}.") from None
        self._service = order.service(code, setting, get_worker().state.nthreads, folders)

    def perform(self, work: bytes, is_unwanted: Callable[[], bool]) -> Any:
        return self._service.perform(loads(work, self._root), is_unwanted)

    def close(self) -> None:
        self._service.close()
        if self._root is not None:
            shutil.rmtree(self._root, ignore_errors=True)


def carry_out(content: bytes) -> bytes:
    """From a pickled order to a pickled list with its result, or None if it needs the bundle."""
    order: Order = pickle.loads(content)
    is_unwanted = _watch_for_cancellation()
    try:
        with service_of(order.coordinator, lambda: _WithFiles(order), is_unwanted) as service:
            return bytes(cloudpickle.dumps([service.perform(order.work, is_unwanted)]))
    except _NoBundleError:
        return pickle.dumps(None)


def _watch_for_cancellation() -> Callable[[], bool]:
    """Dask cannot stop a task whose client has gone. It only marks it."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
