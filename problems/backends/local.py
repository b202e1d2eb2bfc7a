"""Evaluations in other threads and processes of this machine."""

import functools
import pickle
from collections.abc import Sequence
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

import cloudpickle

from problems.backends.backend import ATTEMPTS, Pool
from problems.definition.problem import Problem
from problems.errors import EvaluationError, InputError
from problems.native.compilation import Floats
from problems.processes.child import Children
from problems.processes.python_child import ChildEndedError, Parent, PythonChild
from problems.processes.raised import Raised
from problems.programs.program import ExternalProgram


class Caller:
    """Calls a model from any thread, and returns its response or its exception.

    A function gets a process of its own if it has a timeout, or if `is_isolated`.
    """

    def __init__(
        self, problem: Problem, siblings: int, is_isolated: bool, folders: Sequence[Path] = ()
    ) -> None:
        self._problem, self._siblings, self._folders = problem, siblings, folders
        self._children = Children()
        self._idle: list[PythonChild] = []
        self._pickled: bytes | None = None
        is_function = not (isinstance(problem.fun, ExternalProgram) or problem.compiled)
        if is_function and (is_isolated or problem.timeout is not None):
            try:
                self._pickled = cloudpickle.dumps(problem)
            except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
                # One that holds a lock or a connection still runs, in threads.
                if problem.timeout is not None:
                    raise InputError(f"A timeout needs a function that pickles: {error}") from None

    def __call__(self, points: Floats) -> Any:
        fun = self._problem.fun
        if isinstance(fun, ExternalProgram):
            fun = functools.partial(fun, children=self._children, siblings=self._siblings)
        try:
            return self._ask_child(points) if self._pickled else self._problem.respond(points, fun)
        except Exception as error:
            return error

    def close(self) -> None:
        self._children.close()

    def _ask_child(self, points: Floats) -> Any:
        name, timeout = self._problem.name, self._problem.timeout
        for _ in range(ATTEMPTS):
            try:
                child = self._borrow()
                child.send(points)
                reply = child.receive(timeout)
            except ChildEndedError as error:
                ending = str(error)
                if self._children.is_closed:
                    break
            except TimeoutError:
                child.end()
                raise EvaluationError(
                    f"{name} was ended at its timeout of {timeout:g} s, at {points[0].tolist()}."
                ) from None
            else:
                self._idle.append(child)
                return reply
        raise BrokenProcessPool(f"The process that evaluated {name} {ending}.")

    def _borrow(self) -> PythonChild:
        try:
            return self._idle.pop()
        except IndexError:
            child = PythonChild(_serve, self._folders, self._siblings, shares_stdout=True)
        self._children.add(child)
        child.send(self._pickled)
        child.receive()  # start-up must not count against a timeout
        return child


class LocalPool(Pool):
    """Each worker is a thread. It hands a Python function, which holds the GIL, to a process."""

    def __init__(self, problem: Problem, workers: int) -> None:
        self.workers, self._caller = workers, Caller(problem, workers, is_isolated=True)
        self._threads = futures.ThreadPoolExecutor(workers)

    def submit(self, points: Floats) -> futures.Future[Any]:
        return self._threads.submit(self._caller, points)

    def close(self) -> None:
        self._caller.close()
        self._threads.shutdown(wait=False, cancel_futures=True)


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
