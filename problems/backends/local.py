"""Evaluations in other threads and processes of this machine."""

import functools
import pickle
from collections.abc import Callable, Sequence
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from problems.backends.backend import ATTEMPTS, Pool
from problems.definition.problem import Problem
from problems.errors import EvaluationError, InputError, WorkerError
from problems.native.compilation import Floats
from problems.processes.child import Children
from problems.processes.collisions import watching_files
from problems.processes.python_child import ChildEndedError, Parent, PythonChild
from problems.processes.raised import Raised
from problems.programs.program import ExternalProgram


class Packed(NamedTuple):
    """A problem that only the process which evaluates it unpickles, and so imports afresh."""

    load: Callable[[], Problem]
    name: str
    timeout: float | None

    @classmethod
    def of(cls, problem: Problem) -> "Packed":
        load = functools.partial(pickle.loads, cloudpickle.dumps(problem))
        return cls(load, problem.name, problem.timeout)


def is_function(problem: Problem) -> bool:
    """Whether the model is the user's Python code, which may have state or crash."""
    return not (isinstance(problem.fun, ExternalProgram) or problem.compiled)


def packed_if_possible(problem: Problem) -> Problem | Packed:
    """A function that holds a lock or a connection still runs, in threads."""
    try:
        return Packed.of(problem) if is_function(problem) else problem
    except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
        if problem.timeout is not None:
            raise InputError(f"A timeout needs a function that pickles: {error}") from None
        return problem


class Caller:
    """Calls a model from any thread, and returns its response or its exception.

    A packed one runs in processes, each of which makes one evaluation at a time and is reused.
    """

    def __init__(
        self, model: Problem | Packed, siblings: int, folders: Sequence[Path] = ()
    ) -> None:
        self._model, self._siblings, self._folders = model, siblings, folders
        self._children = Children()
        self._idle: list[PythonChild] = []

    def __call__(self, points: Floats) -> Any:
        if isinstance(self._model, Packed):
            return self._ask_child(self._model, points)
        fun = self._model.fun
        try:
            if isinstance(fun, ExternalProgram):
                fun = functools.partial(fun, children=self._children, siblings=self._siblings)
                return self._model.respond(points, fun)
            with watching_files(self._model.harmless):
                return self._model.respond(points)
        except Exception as error:
            return error

    def close(self) -> None:
        self._children.close()

    def _ask_child(self, model: Packed, points: Floats) -> Any:
        for _ in range(ATTEMPTS):
            try:
                child = self._borrow(model)
                child.send(points)
                reply = child.receive(model.timeout)
            except ChildEndedError as error:
                ending = str(error)
                if self._children.is_closed:
                    break
            except TimeoutError:
                child.end()
                return EvaluationError(
                    f"{model.name} was ended at its timeout of {model.timeout:g} s, at "
                    f"{points[0].tolist()}."
                )
            else:
                self._idle.append(child)
                return reply
        return BrokenProcessPool(f"The process that evaluated {model.name} {ending}.")

    def _borrow(self, model: Packed) -> PythonChild:
        try:
            return self._idle.pop()
        except IndexError:
            child = PythonChild(_serve, self._folders, self._siblings, shares_stdout=True)
        self._children.add(child)
        child.send(model.load)
        if fault := child.receive():  # start-up must not count against a timeout or a design
            child.end()
            raise WorkerError(f"A worker cannot load your model: {fault.rstrip('.')}.")
        return child


class LocalPool(Pool):
    """Each worker is a thread. It hands a Python function, which holds the GIL, to a process."""

    def __init__(self, problem: Problem, workers: int) -> None:
        self.workers, self._caller = workers, Caller(packed_if_possible(problem), workers)
        self._threads = futures.ThreadPoolExecutor(workers)

    def submit(self, points: Floats) -> futures.Future[Any]:
        return self._threads.submit(self._caller, points)

    def close(self) -> None:
        self._caller.close()
        self._threads.shutdown(wait=False, cancel_futures=True)


def _serve(parent: Parent) -> None:
    try:
        problem = parent.receive()()
        getattr(problem.fun, "function", None)  # a file's imports, too, are start-up
    except Exception as error:
        return parent.send(str(error) or repr(error))
    parent.send("")
    while True:
        points = parent.receive()
        try:
            with watching_files(problem.harmless):
                reply = problem.respond(points)
        except BaseException as error:
            reply = Raised(error)
        parent.send(reply)
