"""Keeps an executor supplied with chunks, from a thread of its own, so writes starve no worker."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

from studies.execution.executors import Executor
from studies.execution.pace import Pace
from studies.runs.work import Outcome, Work

Owner = TypeVar("Owner")

# One to work on and one to go on with. The rest is cut later, when more is known of the pace.
_CHUNKS_PER_WORKER = 2
_SECONDS_BETWEEN_LOOKS = 0.5


@dataclass(frozen=True)
class _Span(Generic[Owner]):
    """The runs of an owner from `start` up to `stop`."""

    owner: Owner
    runs: Sequence[Work]
    start: int
    stop: int


class Dispatcher(Generic[Owner]):
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._arrivals: SimpleQueue[tuple[Owner, int, list[Outcome]] | BaseException]
        self._arrivals = SimpleQueue()
        self._is_closed = False
        # Only the dispatcher's thread touches what follows. Others send it steps to take.
        self._steps: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._backlog: deque[_Span[Owner]] = deque()
        self._under_way = 0
        self._pace = Pace()
        threading.Thread(target=self._serve, name="dispatcher", daemon=True).start()

    def add(self, owner: Owner, runs: Sequence[Work]) -> None:
        if runs:
            self._steps.put(partial(self._backlog.append, _Span(owner, runs, 0, len(runs))))

    def next_arrival(self) -> tuple[Owner, int, list[Outcome]]:
        """Wait for outcomes, and return them after their owner and the index of the first."""
        while True:
            # An endless wait would miss a Ctrl-C on Windows, or one given to another thread.
            try:
                arrival = self._arrivals.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except Empty:
                continue
            if isinstance(arrival, BaseException):
                raise arrival
            return arrival

    def close(self) -> None:
        self._is_closed = True
        self._steps.put(lambda: None)

    def _serve(self) -> None:
        try:
            while not self._is_closed:
                self._top_up()
                with contextlib.suppress(Empty):  # workers may have joined in the meantime
                    self._steps.get(timeout=_SECONDS_BETWEEN_LOOKS)()
        except BaseException as error:
            self._arrivals.put(error)

    def _top_up(self) -> None:
        while self._backlog and self._under_way < _CHUNKS_PER_WORKER * self._executor.workers:
            chunk = self._cut()
            future = self._executor.submit(chunk.runs[chunk.start : chunk.stop])
            self._under_way += 1
            future.add_done_callback(partial(self._on_done, chunk))

    def _cut(self) -> _Span[Owner]:
        backlog = sum(span.stop - span.start for span in self._backlog)
        first = self._backlog.popleft()
        upcoming = (first.runs[index] for index in range(first.start, first.stop))
        stop = first.start + self._pace.chunk_size(upcoming, backlog, self._executor.workers)
        self._put_back(replace(first, start=stop))
        return replace(first, stop=stop)

    def _put_back(self, span: _Span[Owner]) -> None:
        if span.start < span.stop:
            self._backlog.appendleft(span)

    def _on_done(self, chunk: _Span[Owner], future: Future[list[Outcome]]) -> None:
        self._steps.put(lambda: self._receive(chunk, future.result()))

    def _receive(self, chunk: _Span[Owner], outcomes: list[Outcome]) -> None:
        self._under_way -= 1
        self._pace.record(chunk.runs[chunk.start : chunk.stop], outcomes)
        self._put_back(replace(chunk, start=chunk.start + len(outcomes)))
        self._arrivals.put((chunk.owner, chunk.start, outcomes))
