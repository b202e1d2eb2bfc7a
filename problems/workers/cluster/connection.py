"""The coordinator's end of a Dask cluster."""

import asyncio
import contextlib
import inspect
import logging
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import replace
from typing import Any, TypeVar

from problems.errors import InputError, WorkerError
from problems.workers.backend import ATTEMPTS
from problems.workers.cluster import entry
from problems.workers.cluster.bundle import Bundle, dumps
from problems.workers.cluster.release import release

INSTALL = "run `pip install '.[cluster]'` in a clone of robust-tuner"

try:
    from distributed import Client, KilledWorker

    from problems.workers.cluster.worker import Order, ServiceType
except ImportError as missing:
    raise InputError(f"A scheduler needs Dask ({missing}). To install it, {INSTALL}.") from None

_ENTER = "(exec(source, names := {}) or names['enter'])(release, install, order)"
_SECONDS_TO_CONNECT = 5
_SECONDS_TO_ANSWER = 120
_SECONDS_TO_CLOSE = 0.5
_SECONDS_BETWEEN_COUNTS = 1

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class Connection:
    """Talks to Dask from an event loop in a thread of its own.

    Each worker makes a `service` from the user's `code`, whose files travel, and the `setting`.
    """

    def __init__(
        self, address: str, service: ServiceType, code: Sequence[object], setting: object
    ) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"A scheduler's address is like tcp://host:8786, not {address!r}.")
        self.threads = 0
        try:
            self._address, self._bundle = address.strip(), Bundle.of(code, setting)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"A scheduler needs a model that pickles: {error}.") from None
        self._blank_order = Order(uuid.uuid4().hex, service, b"")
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

    def submit(self, work: object, retry: object, give_up: Callable[[], Any]) -> Future[Any]:
        """For the service's result.

        Dask moves the task of a dead worker by itself, and stops after a few deaths. Then `retry`
        is sent in place of the work. If that keeps killing workers too, `give_up` has the result.
        """

        async def attempts() -> Any:
            for one in [work, *[retry] * (ATTEMPTS - 1)]:
                with contextlib.suppress(KilledWorker):
                    return await self._compute(one)
            return give_up()

        return self._start(attempts())

    def wait_for_workers(self) -> int:
        """The number of threads, once there are any."""
        while not self.threads:
            if self._counting.done():
                raise self._loss()
            time.sleep(_SECONDS_BETWEEN_COUNTS / 20)
        return self.threads

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            closing = self._start(self._disconnect())
            closing.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._loop.stop))
            with contextlib.suppress(Exception):  # the scheduler notices by itself that we left
                closing.result(_SECONDS_TO_CLOSE)

    def _start(self, work: Coroutine[Any, Any, _Result]) -> Future[_Result]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    async def _compute(self, work: object) -> Any:
        order = replace(self._blank_order, work=dumps(work))
        # Asking first spares a large bundle most of its journeys, but costs a round trip.
        answer = None if self._bundle.is_small else await self._send(order)
        return (answer or await self._send(replace(order, bundle=self._bundle)))[0]

    def _loss(self) -> WorkerError:
        return WorkerError(
            f"Lost the Dask scheduler at {self._address}. "
            "Start it again, and run the same command to resume."
        )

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
        before = request = None
        with contextlib.suppress(Exception):
            while True:
                threads = await asyncio.wait_for(self._client.nthreads(), _SECONDS_TO_ANSWER)
                if not threads and before != 0:
                    _log.warning("Waiting for workers to join the scheduler at %s.", self._address)
                    # An adaptive cluster grows only for the tasks that it has.
                    request = self._client.submit(int, key=f"request-{uuid.uuid4().hex}")
                if threads and request is not None and self.threads:
                    request = None
                self.threads = before = sum(threads.values())
                await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)

    async def _send(self, order: Order) -> Any:
        task = asyncio.create_task(self._answer_to(pickle.dumps(order)))
        try:
            await asyncio.wait([task, self._counting], return_when=asyncio.FIRST_COMPLETED)
            answer = task.result() if task.done() else None
        finally:
            task.cancel()
        if answer is None:
            raise self._loss()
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
