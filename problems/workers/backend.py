"""The one seam of evaluation: parts of a batch go out, and outcomes come back in any order."""

import abc
import contextvars
from collections.abc import Iterator
from concurrent import futures
from typing import Any

from problems.arrays import Floats
from problems.platforms import SECONDS_BETWEEN_LOOKS
from problems.statement.problem import Problem
from problems.workers.raised import Raised

ATTEMPTS = 3  # of an evaluation whose worker dies; after those the model is to blame


class StoppedError(BaseException):
    """The user's wish to end a run. An `except Exception` in a heuristic cannot catch it."""


class Backend(abc.ABC):
    """An outcome is the problem's response, or the model's exception. A fault of ours is raised."""

    workers = 1
    is_by_hand = False  # whether the user makes the evaluations, and would have to repeat any

    @abc.abstractmethod
    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Any]]:
        """Each part's index with its outcome, as soon as that is known."""

    def wind_down(self) -> bool:
        """Start no further parts of this batch. Says whether `run` goes on with the others."""
        return False

    def close(self) -> None:  # noqa: B027
        """End the evaluations that are under way."""


class InProcess(Backend):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # NumPy keeps its error settings in the context, so the model's stay apart from ours.
        self.as_model = contextvars.copy_context().run

    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Any]]:
        return enumerate(map(self.outcome, parts))

    def outcome(self, points: Floats) -> Any:
        try:
            return self.as_model(self._problem.respond, points)
        except Exception as error:
            return error


class Pool(Backend):
    """Keeps `workers` futures under way."""

    _is_winding_down = False

    @property
    def capacity(self) -> int:
        return self.workers

    def wind_down(self) -> bool:
        self._is_winding_down = True
        return True

    @abc.abstractmethod
    def submit(self, points: Floats) -> futures.Future[Any]: ...

    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Any]]:
        """A part starts only after the caller has dealt with the one that freed its worker."""
        waiting = list(reversed(range(len(parts))))
        running: dict[futures.Future[Any], int] = {}
        self._is_winding_down = False
        try:
            while waiting or running:
                if self._is_winding_down:
                    waiting.clear()
                    running = {one: k for one, k in running.items() if not self.withdraw(one)}
                while waiting and len(running) < self.capacity:
                    index = waiting.pop()
                    running[self.submit(parts[index])] = index
                futures.wait(running, SECONDS_BETWEEN_LOOKS, futures.FIRST_COMPLETED)
                # Values first, so that they are recorded before an error ends the run.
                for future in sorted(filter(lambda one: one.done(), running), key=_is_error):
                    yield running.pop(future), self.outcome_of(future)
        finally:
            for future in running:
                future.cancel()

    def withdraw(self, future: futures.Future[Any]) -> bool:
        """Cancel it, unless it has begun."""
        return future.cancel()

    def outcome_of(self, future: futures.Future[Any]) -> Any:
        outcome = future.result()
        outcome = outcome.rebuilt() if isinstance(outcome, Raised) else outcome
        if isinstance(outcome, BaseException) and not isinstance(outcome, Exception):
            raise outcome
        return outcome


def _is_error(future: futures.Future[Any]) -> bool:
    if future.cancelled() or future.exception() is not None:
        return True
    return isinstance(future.result(), BaseException | Raised)
