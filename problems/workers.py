"""Evaluations in other threads or processes."""

import contextlib
import functools
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any

import cloudpickle
import numpy as np
import psutil

from problems.compilation import Floats
from problems.errors import EvaluationError, InputError
from problems.external import Children, ExternalProgram
from problems.problem import Problem

_problem_here: Problem  # set in each worker process


class Workers:
    """Processes for Python functions, which hold the GIL. Threads for everything else."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._count = problem, count
        self._children = Children()
        self._pool: Any = None
        self._pickled = None
        self._task: Callable[[Floats], Floats] = problem
        if isinstance(problem.fun, ExternalProgram):
            self._task = functools.partial(_run_program, problem.fun, self._children)
        elif not problem.compiled:
            try:
                self._pickled, self._task = cloudpickle.dumps(problem), _evaluate_here
            except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
                # One that holds a lock or a connection still runs, in threads.
                if problem.timeout is not None:
                    raise InputError(f"A timeout needs a function that pickles: {error}") from None

    def run(self, parts: list[Floats]) -> Iterator[tuple[int, Floats | Exception]]:
        """Each part's index, with its values or its error, as soon as it is known.

        A part starts only after the caller has dealt with the one that freed its worker.
        """
        waiting = list(reversed(range(len(parts))))
        running: dict[futures.Future[Floats], tuple[int, float]] = {}
        timeout = self._problem.timeout
        while waiting or running:
            while waiting and len(running) < self._count:
                index = waiting.pop()
                running[self._started().submit(self._task, parts[index])] = index, time.monotonic()
            oldest = next(iter(running))
            left = None if timeout is None else running[oldest][1] + timeout - time.monotonic()
            done = futures.wait(running, left, futures.FIRST_COMPLETED).done
            if not done:
                late = running.pop(oldest)[0]
                self._stop_pool()  # the only way to end a function; the others start again
                waiting += [index for index, _ in running.values()]
                running.clear()
                yield late, EvaluationError(self._too_slow(parts[late]))
            # Values first, so that they are recorded before an error ends the run.
            for future in sorted(done, key=lambda future: future.exception() is not None):
                error = future.exception()
                outcome = error if isinstance(error, Exception) else future.result()
                yield running.pop(future)[0], outcome
            if any(isinstance(future.exception(), futures.BrokenExecutor) for future in done):
                futures.wait(running)
                self._stop_pool()

    def close(self) -> None:
        self._children.close()
        self._stop_pool()

    def _too_slow(self, points: Floats) -> str:
        name, timeout = self._problem.name, self._problem.timeout
        return f"{name} was ended at its timeout of {timeout:g} s, at {points[0].tolist()}."

    def _started(self) -> Any:
        if self._pool is None and self._pickled is None:
            self._pool = futures.ThreadPoolExecutor(self._count)
        elif self._pool is None:
            import loky  # unlike multiprocessing, it needs no `__main__` guard and can be killed

            self._pool = loky.ProcessPoolExecutor(
                self._count, initializer=_set_up, initargs=(self._pickled, os.getpid())
            )
            self._pool.submit(int).result()  # start-up must not count against a timeout
        return self._pool

    def _stop_pool(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None and self._pickled is None:
            pool.shutdown(wait=False, cancel_futures=True)
        elif pool is not None:
            pool.shutdown(kill_workers=True)


def exit_with(parent_id: int) -> None:
    """In a worker process: end, with all descendants, once the parent has been killed."""

    def watch() -> None:
        try:
            with contextlib.suppress(psutil.NoSuchProcess):
                parent = psutil.Process(parent_id)
                while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.2)
            # Our own children last: when one ends, the main thread may start the next.
            for child in reversed(psutil.Process().children(recursive=True)):
                with contextlib.suppress(psutil.Error):
                    child.kill()
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _set_up(pickled: bytes, parent_id: int) -> None:
    global _problem_here
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides what Ctrl-C ends
    exit_with(parent_id)
    _problem_here = pickle.loads(pickled)
    getattr(_problem_here.fun, "function", None)  # a file's imports, too, are start-up


def _evaluate_here(points: Floats) -> Floats:
    values: Floats = _problem_here(points)
    return values


def _run_program(program: ExternalProgram, children: Children, points: Floats) -> Floats:
    return np.array([program(point, children) for point in points])
