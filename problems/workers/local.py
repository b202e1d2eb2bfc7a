"""Evaluations in other threads and processes of this machine."""

import functools
import pickle
from collections.abc import Callable, Sequence
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from problems.arrays import Floats
from problems.errors import EvaluationError, InputError
from problems.models.processes.child import Children
from problems.models.programs.program import ExternalProgram
from problems.statement.problem import Problem
from problems.workers.backend import Pool
from problems.workers.collisions import watching_files
from problems.workers.processes import FaultError, ProcessPool
from problems.workers.raised import Raised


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

    A packed one runs in worker processes.
    """

    def __init__(
        self, model: Problem | Packed, siblings: int, folders: Sequence[Path] = ()
    ) -> None:
        self._model, self._siblings, self._programs = model, siblings, Children()
        load = functools.partial(_loaded, model)
        self._processes = ProcessPool(load, siblings, folders, shares_stdout=True)

    def __call__(self, points: Floats) -> Any:
        if isinstance(self._model, Packed):
            return self._in_a_process(self._model, points)
        fun = self._model.fun
        try:
            if isinstance(fun, ExternalProgram):
                fun = functools.partial(fun, children=self._programs, siblings=self._siblings)
                return self._model.respond(points, fun)
            return _respond_watching(self._model, points)
        except Exception as error:
            return error

    def perform(self, work: Floats, is_unwanted: Callable[[], bool] = lambda: False) -> Any:
        """For a caller in another process, to which an exception must travel."""
        outcome = self(work)
        return Raised(outcome) if isinstance(outcome, Exception) else outcome

    def close(self) -> None:
        self._programs.close()
        self._processes.close()

    def _in_a_process(self, model: Packed, points: Floats) -> Any:
        try:
            return self._processes.perform(points, model.timeout, lambda fault: not fault.is_late)
        except FaultError as fault:
            if fault.is_late:
                return EvaluationError(
                    f"{model.name} was ended at its timeout of {model.timeout:g} s, at "
                    f"{points[0].tolist()}."
                )
            return BrokenProcessPool(f"The process that evaluated {model.name} {fault}.")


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


def _loaded(model: Any) -> Callable[[Floats], Any]:
    problem = model.load()
    getattr(problem.fun, "function", None)  # a file's imports, too, are start-up
    return functools.partial(_respond_watching, problem)


def _respond_watching(problem: Problem, points: Floats) -> Any:
    with watching_files(problem.harmless):
        return problem.respond(points)
