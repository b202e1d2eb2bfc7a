"""Ask and tell, for a model that is evaluated by hand, on a rig or through a queue."""

import copy
import dataclasses
import queue
import threading
import weakref
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy.typing as npt
from scipy.optimize import OptimizeResult

from heuristics.run.minimization import minimize, problem_of
from heuristics.run.result import STOPPED
from problems.arrays import Floats
from problems.errors import InputError
from problems.sizes import checked_workers
from problems.statement.constraints import Constrained
from problems.statement.design import specification_of
from problems.statement.problem import Objective, Problem, no_model
from problems.statement.quantities import listed
from problems.statement.readings import Reading, lack_of
from problems.workers.backend import Backend, StoppedError

_OF_THE_PROBLEM = ("shape", "vectorized", "stay_inside", "on_error", "x0", "constraints")


class Optimizer:
    """A run of `minimize` that asks you for its evaluations.

        with heuristics.Optimizer(problem, budget=300, workers=8, journal="run.jsonl") as optimizer:
            while points := optimizer.ask():
                optimizer.tell([measure(**point) for point in points])
        print(optimizer.result.design)

    Args:
        fun: A problem, such as one from `problems.define(None, ...)`, or None with `bounds` and
            `radius`. Its model is never called.
        **keywords: Those of `minimize`, but for `executor` and `scheduler`. `workers` is the most
            points that `ask` returns. With a `journal`, a later process goes on from this one.
    """

    def __init__(
        self,
        fun: Problem | Objective | None,
        bounds: Any = None,
        radius: npt.ArrayLike | None = None,
        **keywords: Any,
    ) -> None:
        if keywords.pop("executor", None) is not None or keywords.pop("scheduler", None):
            raise InputError(
                "An Optimizer leaves evaluating to you, so it takes no executor or scheduler."
            )
        words = {key: keywords.pop(key) for key in _OF_THE_PROBLEM if key in keywords}
        self._problem = copy.copy(
            problem_of(no_model if fun is None else fun, bounds, radius, **words)
        )
        self._problem.vectorized = False
        workers = keywords.get("workers")
        self._handover = _Handover(checked_workers(1 if workers is None else workers))
        self._asked: list[Floats] = []
        self._is_asked = False
        self._result: OptimizeResult | None = None
        thread = threading.Thread(
            target=self._handover.serve,
            args=(self._problem, keywords),
            name="optimizer",
            daemon=True,
        )
        self._end = weakref.finalize(self, self._handover.stop, thread)
        thread.start()
        self._receive()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ask(self) -> list[dict[str, Any]]:
        """The points to evaluate, each by name, or none once the run is over.

        Until you `tell` their outputs, it returns the same points.
        """
        self._is_asked = bool(self._asked)
        return [self._problem.named(part[0]) for part in self._asked]

    def tell(self, outputs: Sequence[Any]) -> None:
        """Give what the model returns for each point, in the order of `ask`. None is a failure.

        If it refuses them, nothing has changed, and you can call it again.
        """
        told = listed(outputs)
        if not self._is_asked:
            raise InputError("There are no points that wait for their outputs. Call ask first.")
        if told is None or len(told) != len(self._asked):
            raise InputError(
                f"tell takes a list with one entry for each of the {len(self._asked)} points, "
                f"not {outputs!r:.200}."
            )
        responses = [self._read(*pair) for pair in zip(self._asked, told, strict=True)]
        self._is_asked = False
        self._handover.responses.put(responses)
        self._receive()

    @property
    def result(self) -> OptimizeResult:
        """That of `minimize`. After leaving early it has the best design so far, and status 1."""
        if self._result is None:
            state = "is still going" if self._asked else "ended before it had an answer"
            raise InputError(f"There is no result: the run {state}.")
        return self._result

    def close(self) -> None:
        """End the run. What has been told stays in the journal."""
        self._end()
        if self._asked:
            self._receive()
            if self._result is not None and self._result.status == STOPPED:
                self._result["message"] = "The optimizer was closed before the run had ended."

    def _receive(self) -> None:
        self._asked, self._is_asked = [], False
        try:
            message = self._handover.requests.get()
        except BaseException:
            self._end()
            raise
        if isinstance(message, list):
            self._asked = message
            return
        self._end()
        if isinstance(message, OptimizeResult):
            self._result = message
        elif not isinstance(message, StoppedError):
            raise message

    def _read(self, points: Floats, told: Any) -> Any:
        if told is None:
            return self._problem.failure()

        def answer(*_: Any, **__: Any) -> Any:
            return told

        model = self._problem.fun
        stand_in = (
            dataclasses.replace(model, objective=answer)
            if isinstance(model, Constrained)
            else answer
        )
        response = self._problem.respond(points, stand_in)
        specification = specification_of(self._problem)
        if isinstance(response, Reading) and (lack := lack_of(response, specification)):
            raise InputError(f"{lack} For an evaluation that failed, tell None.")
        return response


class _Handover(Backend):
    """The run has a thread of its own, which takes turns with the user's."""

    is_by_hand = True

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()  # points, and at last the end
        self.responses: queue.SimpleQueue[list[Any] | None] = queue.SimpleQueue()

    def serve(self, problem: Problem, keywords: dict[str, Any]) -> None:
        try:
            self.requests.put(minimize(problem, executor=self, **keywords))  # type: ignore[arg-type]
        except BaseException as error:
            self.requests.put(error)

    def stop(self, thread: threading.Thread) -> None:
        self.responses.put(None)
        if thread is not threading.current_thread():
            thread.join()

    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Any]]:
        for first in range(0, len(parts), self.workers):
            if self.responses.empty():
                self.requests.put(parts[first : first + self.workers])
            if (responses := self.responses.get()) is None:
                raise StoppedError
            yield from enumerate(responses, first)
