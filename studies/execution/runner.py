"""Carrying out chunks of runs, in a thread or in a worker process, here or on a Dask worker."""

import functools
import logging
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from problems.errors import DoubtError, InputError, WorkerError
from problems.models.identity import code_digest
from problems.models.programs.program import ExternalProgram
from problems.models.user_code import FileFunction
from problems.workers.backend import ATTEMPTS
from problems.workers.collisions import watching_files
from problems.workers.processes import FaultError, ProcessPool
from problems.workers.raised import Raised
from studies.runs.work import Outcome, Work, perform

_SECONDS_TO_HOLD_OUTCOMES = 2.0

_log = logging.getLogger(__name__)


class Chunk(NamedTuple):
    runs: Sequence[Work]
    is_isolated: bool  # whether each is made in a worker process, which can crash or be ended


class Runner:
    """`code` has the user's objectives and heuristics."""

    def __init__(
        self,
        code: Sequence[object],
        run_timeout: float | None,
        threads: int,
        folders: Sequence[Path] = (),
    ) -> None:
        digests = {one: code_digest(one) for one in code if isinstance(one, FileFunction)}
        self._processes = ProcessPool(functools.partial(_loaded, code, digests), threads, folders)
        self._run_timeout = run_timeout

    def perform(
        self, work: Chunk, is_unwanted: Callable[[], bool] = lambda: False
    ) -> list[Outcome]:
        """Stop early if the runs prove slow, so that outcomes are saved and others take over."""
        outcomes, deadline = [], time.monotonic() + _SECONDS_TO_HOLD_OUTCOMES
        for run in work.runs:
            outcomes.append(self._isolated(run, is_unwanted) if work.is_isolated else perform(run))
            if time.monotonic() > deadline:
                break
        return outcomes

    def close(self) -> None:
        self._processes.close()

    def _isolated(self, run: Work, is_unwanted: Callable[[], bool]) -> Outcome:
        """A run that ends its process or outlasts its limit at every attempt has failed."""

        def may_retry(fault: FaultError) -> bool:
            _log.warning("Trying a run on %s again: %s.", run.problem_name, _in_words(fault))
            return True

        started, seconds = time.perf_counter(), self._run_timeout if run.obeys_timeout else None
        try:
            reply: Outcome | Raised = self._processes.perform(run, seconds, may_retry, is_unwanted)
        except FaultError as fault:
            cause = f"{_in_words(fault)}, in each of {ATTEMPTS} attempts"
            return failed(run, cause, time.perf_counter() - started)
        if isinstance(reply, Outcome):
            return reply
        if isinstance(error := reply.rebuilt(), DoubtError):
            raise error
        raise WorkerError(f"A worker cannot go on: {type(error).__name__}: {error}")


def failed(run: Work, cause: str, seconds: float = 0.0) -> Outcome:
    error = f"{run.problem_name}: {cause}"
    _log.warning("A run counts as failed. %s.", error)
    return Outcome(math.inf, seconds, error)


def _in_words(fault: FaultError) -> str:
    return f"the run {fault}" if fault.is_late else f"the worker process {fault}"


def _loaded(code: Sequence[object], digests: dict[FileFunction, str]) -> Callable[[Work], Outcome]:
    """In a worker process. `digests` are those that the files had when the study began."""
    for one in code:
        if isinstance(one, ExternalProgram):
            one.check()
    for function, digest in digests.items():
        if code_digest(function) != digest:
            raise InputError(f"{function.path} has been edited since the study began.")
        function.function  # noqa: B018
    return _perform_watching


def _perform_watching(run: Work) -> Outcome:
    if isinstance(run.problem, str) or isinstance(run.problem.fun, ExternalProgram):
        return perform(run)
    with watching_files(run.problem.harmless):
        return perform(run)
