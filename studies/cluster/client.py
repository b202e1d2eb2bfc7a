"""Runs on the workers of a Dask scheduler."""

import asyncio
import contextlib
import inspect
import logging
import math
import pickle
import threading
import uuid
import warnings
from collections.abc import Coroutine, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import replace
from typing import Any, TypeVar

import cloudpickle

from problems import InputError
from studies.cluster import entry
from studies.cluster.bundle import Bundle, dumps
from studies.release import release
from studies.runs.work import Outcome, Work
from studies.workers.errors import WorkerError
from studies.workers.isolation import ATTEMPTS

INSTALL = "run `pip install '.[cluster]'` in a clone of robust-tuner"

try:
    from distributed import Client, KilledWorker

    from studies.cluster.worker import Order
except ImportError as missing:
    raise InputError(f"A scheduler needs Dask ({missing}). To install it, {INSTALL}.") from None

_ENTER = "(exec(source, names := {}) or names['enter'])(release, install, order)"
_SECONDS_TO_CONNECT = 5
_SECONDS_TO_ANSWER = 120
_SECONDS_TO_CLOSE = 0.5
_SECONDS_BETWEEN_COUNTS = 1

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class ClusterExecutor:
    """Talks to Dask from an event loop in a thread of its own."""

    def __init__(
        self, address: str, user_code: Sequence[object] = (), run_timeout: float | None = None
    ) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"A scheduler's address is like tcp://host:8786, not {address!r}.")
        self.workers = 1
        self._address, self._bundle = address.strip(), Bundle.of(user_code)
        is_isolated = bool(user_code) or run_timeout is not None
        self._blank_order = Order(uuid.uuid4().hex, b"", is_isolated, run_timeout)
        self._entry = {"source": inspect.getsource(entry), "release": release(), "install": INSTALL}
        self._client: Any = None
        self._is_closed = False
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, name="cluster", daemon=True).start()
        try:
            self._start(self._connect()).result()
        except BaseException:
            self.close()
            raise

    def submit(self, runs: Sequence[Work]) -> Future[list[Outcome]]:
        return self._start(self._perform(runs))

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            closing = self._start(self._disconnect())
            closing.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._loop.stop))
            with contextlib.suppress(Exception):  # the scheduler notices by itself that we left
                closing.result(_SECONDS_TO_CLOSE)

    def _start(self, work: Coroutine[Any, Any, _Result]) -> Future[_Result]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def _call(self, order: bytes | None) -> tuple[object, ...]:
        """A function and its arguments, in which nothing depends on our version of Python."""
        return eval, _ENTER, {**self._entry, "order": order}

    async def _connect(self) -> None:
        try:
            self._client = Client(  # type: ignore[no-untyped-call]
                self._address, timeout=_SECONDS_TO_CONNECT, asynchronous=True, set_as_default=False
            )
            await asyncio.wait_for(self._client, _SECONDS_TO_CONNECT + 1)
        except Exception as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {self._address}: "
                f"{str(error).rstrip('.') or 'it does not answer'}. "
                "Check the address, and that `dask scheduler` runs there."
            ) from None
        # Every task checks again, for the sake of workers that join later.
        complaints = await self._client.run(*self._call(None), on_error="ignore")
        for complaint in filter(None, complaints.values()):
            raise InputError(complaint)
        self._counting = asyncio.create_task(self._count_workers())

    async def _disconnect(self) -> None:
        with _without_logs_from_this_thread():
            if self._client is not None:
                with contextlib.suppress(Exception):
                    await asyncio.wait_for(self._client.close(), _SECONDS_TO_CONNECT)
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

    async def _count_workers(self) -> None:
        """Ends only when the scheduler is lost."""
        before = None
        with contextlib.suppress(Exception):
            while True:
                threads = await asyncio.wait_for(self._client.nthreads(), _SECONDS_TO_ANSWER)
                if not threads and before != 0:
                    _log.warning("Waiting for workers to join the scheduler at %s.", self._address)
                before = sum(threads.values())
                self.workers = max(1, before)
                await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)

    async def _perform(self, runs: Sequence[Work]) -> list[Outcome]:
        """Dask moves the tasks of a dead worker by itself, and gives up after a few deaths."""
        with contextlib.suppress(KilledWorker):
            return await self._compute(runs, self._blank_order)
        # Any task of those workers may be the cause. Alone in a process, a run answers for itself.
        for _ in range(ATTEMPTS - 1):
            with contextlib.suppress(KilledWorker):
                return await self._compute(runs[:1], replace(self._blank_order, is_isolated=True))
        error = f"{runs[0].problem_name}: the Dask workers that were given the run kept dying"
        _log.warning("A run counts as failed. %s.", error)
        return [Outcome(math.inf, 0.0, error)]

    async def _compute(self, runs: Sequence[Work], blank: Order) -> list[Outcome]:
        order = replace(blank, runs=(dumps if blank.is_isolated else cloudpickle.dumps)(runs))
        outcomes: list[Outcome] = await self._send(order) or await self._send(
            replace(order, bundle=self._bundle)
        )
        return outcomes

    async def _send(self, order: Order) -> Any:
        task = asyncio.create_task(self._answer_to(pickle.dumps(order)))
        try:
            await asyncio.wait([task, self._counting], return_when=asyncio.FIRST_COMPLETED)
            answer = task.result() if task.done() else None
        finally:
            task.cancel()
        if answer is None:
            raise WorkerError(
                f"Lost the Dask scheduler at {self._address}. "
                "Start it again, and run the same command to resume."
            )
        if isinstance(answer, str):
            raise WorkerError(answer)
        return pickle.loads(answer)

    async def _answer_to(self, order: bytes) -> bytes | str | None:
        if self._client.status != "running":
            return None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # a bundle, once per worker
            future = self._client.submit(*self._call(order), key=f"runs-{uuid.uuid4().hex}")
        try:
            answer: bytes | str = await future
        except (CancelledError, OSError):
            return None
        finally:
            future.release()
        return answer


@contextlib.contextmanager
def _without_logs_from_this_thread() -> Iterator[None]:
    """A client that is closed while it reconnects logs a traceback, burying our message."""
    logger, thread = logging.getLogger("distributed.client"), threading.get_ident()

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(is_from_elsewhere)
    try:
        yield
    finally:
        logger.removeFilter(is_from_elsewhere)
