"""What a Dask worker does with a chunk. Users' code runs in processes of its own here too."""

import pickle
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from distributed import get_worker

from problems.models.user_code import FileFunction
from studies.cluster.bundle import Bundle, loads
from studies.runs.work import Outcome, Work, perform, perform_briefly
from studies.workers.isolation import Isolation

# A killed coordinator cannot say goodbye, so its processes and files go when they lie unused.
IDLE_SECONDS = 30.0


@dataclass(frozen=True)
class Order:
    coordinator: str
    runs: bytes
    is_isolated: bool
    run_timeout: float | None
    bundle: Bundle | None = None  # sent only after a worker has asked for it


class _Workspace:
    """The files and the processes of one coordinator."""

    def __init__(self, bundle: Bundle, run_timeout: float | None) -> None:
        self.users, self.last_used = 0, time.monotonic()
        self._root = None
        if not bundle.is_in_place():
            self._root = Path(tempfile.mkdtemp(dir=get_worker().local_directory)).resolve()
            bundle.unpack(self._root)
        code = loads(bundle.code, self._root)
        folders = [item.path.parent for item in code if isinstance(item, FileFunction)]
        self._isolation = Isolation(code, run_timeout, get_worker().state.nthreads, folders)

    def perform(self, runs: bytes) -> list[Outcome]:
        is_unwanted = _watch_for_cancellation()
        return perform_briefly(loads(runs, self._root), lambda run: self._one(run, is_unwanted))

    def close(self) -> None:
        self._isolation.close()
        if self._root is not None:
            shutil.rmtree(self._root, ignore_errors=True)

    def _one(self, run: Work, is_unwanted: Callable[[], bool]) -> Outcome:
        outcome = self._isolation.perform(run, is_unwanted)
        if outcome.error is None or self._root is None:
            return outcome
        # Errors are stored, and must name the user's files and not our copies.
        return replace(outcome, error=outcome.error.replace(str(self._root), ""))


_workspaces: dict[str, _Workspace] = {}
_lock = threading.Lock()


def carry_out(content: bytes) -> bytes:
    """From a pickled order to its pickled outcomes, or to None if the bundle is needed first."""
    order: Order = pickle.loads(content)
    if order.is_isolated:
        return pickle.dumps(_perform_isolated(order))
    return pickle.dumps(perform_briefly(pickle.loads(order.runs), lambda run: perform([run])[0]))


def _perform_isolated(order: Order) -> list[Outcome] | None:
    with _lock:
        if order.coordinator not in _workspaces:
            if order.bundle is None:
                return None
            _workspaces[order.coordinator] = _Workspace(order.bundle, order.run_timeout)
            threading.Thread(target=_close_when_idle, args=[order.coordinator], daemon=True).start()
        workspace = _workspaces[order.coordinator]
        workspace.users += 1
    try:
        return workspace.perform(order.runs)
    finally:
        with _lock:
            workspace.users -= 1
            workspace.last_used = time.monotonic()


def _close_when_idle(coordinator: str) -> None:
    while True:
        time.sleep(1)
        with _lock:
            workspace = _workspaces[coordinator]
            if not workspace.users and time.monotonic() - workspace.last_used > IDLE_SECONDS:
                del _workspaces[coordinator]
                break
    workspace.close()


def _watch_for_cancellation() -> Callable[[], bool]:
    """Dask cannot stop a task whose client has gone. It only marks it."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
