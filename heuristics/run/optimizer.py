"""Ask and tell, for a model that is evaluated by hand, on a rig or through a queue."""

import copy
import dataclasses
import difflib
import queue
import threading
import weakref
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
import numpy.typing as npt
from scipy.optimize import OptimizeResult

from heuristics.run.minimization import minimize, problem_of
from heuristics.run.result import STOPPED
from problems.arrays import Floats
from problems.errors import InputError
from problems.evaluation.entries import Entry, as_number
from problems.evaluation.journal import Journal
from problems.evaluation.table_file import read_earlier
from problems.evaluation.tables import Cells, Results
from problems.sizes import checked_workers
from problems.statement.design import as_design, specification_of
from problems.statement.problem import Objective, Problem, no_model
from problems.statement.quantities import listed
from problems.statement.readings import Reading, lack_of
from problems.statement.scipy_limits import Constrained
from problems.statement.specification import Specification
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
        if keywords.get("earlier") is not None:
            keywords["earlier"] = read_earlier(as_design(self._problem), keywords["earlier"])
        workers, self._path = keywords.get("workers"), keywords.pop("journal", None)
        self._workers, self._keywords = checked_workers(1 if workers is None else workers), keywords
        self._journal = Journal(self._path)
        self._release = weakref.finalize(self, self._journal.close)
        self._is_waiting = False  # whether the run must start again before it can ask
        self._asked: list[Floats] = []
        self._is_asked = False
        self._result: OptimizeResult | None = None
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ask(self) -> list[dict[str, Any]]:
        """The points to evaluate, each by name, or none once the run is over.

        Until you `tell` their outputs, it returns the same points.
        """
        if self._is_waiting:
            self._start()
        self._is_asked = bool(self._asked)
        return [self._problem.named(part[0]) for part in self._asked]

    def tell(self, outputs: Sequence[Any], at: Any = None) -> None:
        """Give what the model returns for each point. None is a failure.

        If it refuses them, nothing has changed, and you can call it again.

        Args:
            outputs: In the order of `ask`, or else of `at`.
            at: Any number of points of your own, each by name, such as the settings that were
                really reached. They replace those that were asked for, and may lack outputs.
        """
        if at is None and not self._is_asked:
            raise InputError("There are no points that wait for their outputs. Call ask first.")
        told, points = listed(outputs), self._asked if at is None else self._points_in(at)
        if told is None or len(told) != len(points):
            raise InputError(
                f"tell takes a list with one entry for each of the {len(points)} points, "
                f"not {outputs!r:.200}."
            )
        responses = [self._read(*pair, at is None) for pair in zip(points, told, strict=True)]
        is_as_asked = self._is_asked and np.array_equal(points, self._asked)
        if at is None or (is_as_asked and not any(map(self._lack_of, responses))):
            self._is_asked = False
            self._handover.responses.put(responses)
            self._receive()
        elif points:
            entries = [one if isinstance(one, Reading) else as_number(one[0]) for one in responses]
            self._take(np.vstack(points), entries, is_loose=self._is_asked)

    @property
    def result(self) -> OptimizeResult:
        """That of `minimize`. Until the run ends, it has the best design so far and status 1."""
        if self._is_waiting:
            self._start()
        return self._so_far() if self._result is None else self._result

    def close(self) -> None:
        """End the run. What has been told stays in the journal."""
        if self._is_waiting:
            self._start()
        self._end()
        self._release()
        self._asked, self._is_asked = [], False

    def _start(self) -> None:
        self._handover, self._is_waiting = _Handover(self._workers), False
        keywords = self._keywords | {"journal": self._journal}
        thread = threading.Thread(
            target=self._handover.serve,
            args=(self._problem, keywords),
            name="optimizer",
            daemon=True,
        )
        self._end = weakref.finalize(self, self._handover.stop, thread)
        thread.start()
        self._receive()

    def _take(self, points: Floats, entries: Sequence[Entry], is_loose: bool) -> None:
        """The run is abandoned, and a new one goes on from all that is on record.

        Once other points have replaced those asked for, it `is_loose`, and relies on none.
        """
        self._end()
        if self._path is not None and not self._release.alive:
            self._journal = Journal(self._path)
            self._release = weakref.finalize(self, self._journal.close)
        self._journal.tell(points, entries, is_loose)
        self._asked, self._is_asked, self._result, self._is_waiting = [], False, None, True

    def _so_far(self) -> OptimizeResult:
        journal = self._journal.halted(is_loose=self._problem.noisy or not self._journal.entries)
        keywords: dict[str, Any] = {
            "journal": journal,
            "executor": _Handover(self._workers),
            "callback": None,
        }
        result = minimize(self._problem, **self._keywords | keywords)
        state = "has not ended" if self._release.alive else "was closed before it had ended"
        result.update(
            success=False,
            status=STOPPED,
            ending="",
            message=f"The run {state}. This is its best design so far.",
        )
        return result

    def _points_in(self, at: Any) -> list[Floats]:
        problem = as_design(self._problem)
        rows = at if hasattr(at, "columns") else listed(at)
        if isinstance(rows, list):  # a point may be its numbers in order
            rows = [
                dict(zip(problem.space.names, listed(one) or (), strict=False))
                if not isinstance(one, Mapping)
                else one
                for one in rows
            ]
        return [
            one[None]
            for one in Cells.of_objects(at if rows is None else rows, "at").points(problem).values()
        ]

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
        self._release()
        if isinstance(message, OptimizeResult):
            self._result = message
        elif not isinstance(message, StoppedError):
            raise message

    def _read(self, points: Floats, told: Any, is_whole: bool) -> Any:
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
        lack, specification = self._lack_of(response), specification_of(self._problem)
        if lack and (is_whole or not _is_partial(response, specification)):
            raise InputError(f"{lack} For an evaluation that failed, tell None.")
        return response

    def _lack_of(self, response: Any) -> str | None:
        if not isinstance(response, Reading):
            return None
        return lack_of(response, specification_of(self._problem))


def _is_partial(reading: Reading, specification: Specification) -> bool:
    """Whether it has some of the outputs, and no misspelling of the others."""
    missing, extra = (
        specification.required - reading.keys(),
        reading.keys() - specification.required,
    )
    is_misspelt = any(difflib.get_close_matches(name, extra, cutoff=0.75) for name in missing)
    return not (is_misspelt or reading.keys().isdisjoint(specification.needed))


class _Abandoned(BaseException):
    """Ends a run that need not find an answer."""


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
                raise _Abandoned
            yield from enumerate(responses, first)


def by_hand(
    problem: Problem, done: Results, **keywords: Any
) -> tuple[OptimizeResult, list[dict[str, Any]]]:
    """For a process whose only state is its results: the best design so far, and what is next."""
    with Optimizer(problem, **keywords) as optimizer:
        optimizer._take(done.points, done.readings, is_loose=True)
        return optimizer.result, optimizer.ask()
