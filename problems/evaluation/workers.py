"""Evaluations in other threads or processes."""

import functools
import pickle
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Any

import cloudpickle

from problems.definition.problem import Problem
from problems.errors import EvaluationError, InputError
from problems.native.compilation import Floats
from problems.platforms import SECONDS_BETWEEN_LOOKS
from problems.processes.child import Children
from problems.processes.python_child import ChildEndedError, Parent, PythonChild
from problems.processes.raised import Raised
from problems.programs.program import ExternalProgram


class Workers:
    """Each is a thread. It hands a Python function, which holds the GIL, to a process."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._count = problem, count
        self._children = Children()
        self._idle: list[PythonChild] = []
        self._task: Callable[[Floats], Any] = problem.respond
        if isinstance(problem.fun, ExternalProgram):
            self._task = self._run_program
        elif not problem.compiled:
            try:
                self._pickled, self._task = cloudpickle.dumps(problem), self._ask_child
            except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
                # One that holds a lock or a connection still runs, in threads.
                if problem.timeout is not None:
                    raise InputError(f"A timeout needs a function that pickles: {error}") from None
        self._pool = futures.ThreadPoolExecutor(count)

    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Any]]:
        """Each part's index, with its response or its error, as soon as it is known.

        A part starts only after the caller has dealt with the one that freed its worker.
        """
        waiting = list(reversed(range(len(parts))))
        running: dict[futures.Future[Any], int] = {}
        while waiting or running:
            while waiting and len(running) < self._count:
                index = waiting.pop()
                running[self._pool.submit(self._task, parts[index])] = index
            done = futures.wait(running, SECONDS_BETWEEN_LOOKS, futures.FIRST_COMPLETED).done
            # Values first, so that they are recorded before an error ends the run.
            for future in sorted(done, key=lambda future: future.exception() is not None):
                error = future.exception()
                outcome = error if isinstance(error, Exception) else future.result()
                yield running.pop(future), outcome

    def close(self) -> None:
        self._children.close()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _run_program(self, points: Floats) -> Any:
        run = functools.partial(self._problem.fun, children=self._children, siblings=self._count)  # type: ignore[call-arg]
        return self._problem.respond(points, run)

    def _ask_child(self, points: Floats) -> Any:
        name, timeout = self._problem.name, self._problem.timeout
        try:
            child = self._borrow()
            child.send(points)
            reply = child.receive(timeout)
        except ChildEndedError as ending:
            raise BrokenProcessPool(f"The process that evaluated {name} {ending}.") from None
        except TimeoutError:
            child.end()
            raise EvaluationError(
                f"{name} was ended at its timeout of {timeout:g} s, at {points[0].tolist()}."
            ) from None
        self._idle.append(child)
        if isinstance(reply, Raised):
            raise reply.rebuilt()
        return reply

    def _borrow(self) -> PythonChild:
        try:
            return self._idle.pop()
        except IndexError:
            child = PythonChild(_serve, siblings=self._count, shares_stdout=True)
        self._children.add(child)
        child.send(self._pickled)
        child.receive()  # start-up must not count against a timeout
        return child


def _serve(parent: Parent) -> None:
    problem = pickle.loads(parent.receive())
    getattr(problem.fun, "function", None)  # a file's imports, too, are start-up
    parent.send("ready")
    while True:
        points = parent.receive()
        try:
            reply = problem.respond(points)
        except BaseException as error:
            reply = Raised(error)
        parent.send(reply)
