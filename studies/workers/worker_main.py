"""The program of a worker process: it reads runs from one pipe, and answers on another."""

import enum
from collections.abc import Sequence

from problems import InputError
from problems.errors import DoubtError, WorkerError
from problems.models.identity import code_digest
from problems.models.user_code import FileFunction
from problems.native.compilation import on_compile
from problems.processes.collisions import watching_files
from problems.processes.python_child import Parent
from problems.programs.program import ExternalProgram
from studies.runs.work import Outcome, Work, perform

# Users' objectives and heuristics, each with the digest that its file had when the study began.
CheckedCode = Sequence[tuple[object, str | None]]


class Notice(enum.Enum):
    RUNNING = enum.auto()  # the run's time counts from here
    PREPARING = enum.auto()  # and stops counting here
    COMPILING = enum.auto()


def serve(parent: Parent) -> None:
    try:
        _load(parent.receive())
        _perform_all(parent)
    except DoubtError as error:
        parent.send(error)
    except (InputError, MemoryError, OSError) as error:
        parent.send(WorkerError(f"A worker cannot go on: {type(error).__name__}: {error}"))


def _load(user_code: CheckedCode) -> None:
    """Before any run: what is missing on this machine must not count against a parameter set."""
    for code, digest in user_code:
        if isinstance(code, ExternalProgram):
            code.check()
        elif isinstance(code, FileFunction):
            if code_digest(code) != digest:
                raise InputError(f"{code.path} has been edited since the study began.")
            code.function  # noqa: B018


def _perform_all(parent: Parent) -> None:
    def on_preparing(has_begun: bool) -> None:
        parent.send(Notice.PREPARING if has_begun else Notice.RUNNING)

    def on_compiling(has_begun: bool) -> None:
        if has_begun:
            parent.send(Notice.COMPILING)

    with on_compile(on_preparing, or_load=True), on_compile(on_compiling):
        while True:
            run = parent.receive()
            parent.send(Notice.RUNNING)
            parent.send(_perform_watching(run))


def _perform_watching(run: Work) -> Outcome:
    if isinstance(run.problem, str) or isinstance(run.problem.fun, ExternalProgram):
        return perform([run])[0]
    with watching_files(run.problem.harmless):
        return perform([run])[0]
