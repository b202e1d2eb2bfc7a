"""The program of a worker process: it reads runs from one pipe, and answers on another."""

import contextlib
import enum
import os
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from typing import BinaryIO

from problems import InputError
from problems.compilation import on_compile
from problems.external import ExternalProgram
from problems.identity import code_digest
from problems.user_code import FileFunction
from problems.workers import exit_with
from studies.errors import WorkerError
from studies.machine_code import on_machine_code
from studies.runs import perform

# Users' objectives and heuristics, each with the digest that its file had when the study began.
CheckedCode = Sequence[tuple[object, str | None]]


class Notice(enum.Enum):
    RUNNING = enum.auto()  # the run's time counts from here
    PREPARING = enum.auto()  # and stops counting here
    COMPILING = enum.auto()


def serve(parent_id: int) -> None:
    exit_with(parent_id)
    requests, replies = _private_pipes()
    sending = threading.Lock()

    def send(reply: object) -> None:
        with sending:
            pickle.dump(reply, replies)
            replies.flush()

    with contextlib.suppress(EOFError, BrokenPipeError):  # the parent has gone
        try:
            _load(pickle.load(requests))
            _perform_all(requests, send)
        except (InputError, MemoryError, OSError) as error:
            send(WorkerError(f"A worker cannot go on: {type(error).__name__}: {error}"))
    os._exit(0)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take over the standard streams, so that users' code reads nothing and prints to stderr."""
    pipes = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def let_go() -> None:
        for pipe in pipes:
            os.dup2(nothing, pipe)

    if hasattr(os, "register_at_fork"):  # a fork that kept the pipes open would hide our death
        os.register_at_fork(after_in_child=let_go)
    return os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")


def _load(user_code: CheckedCode) -> None:
    """Before any run: what is missing on this machine must not count against a parameter set."""
    for code, digest in user_code:
        if isinstance(code, ExternalProgram):
            code.check()
        elif isinstance(code, FileFunction):
            if code_digest(code) != digest:
                raise InputError(f"{code.path} has been edited since the study began.")
            code.function  # noqa: B018


def _perform_all(requests: BinaryIO, send: Callable[[object], None]) -> None:
    def on_preparing(has_begun: bool) -> None:
        send(Notice.PREPARING if has_begun else Notice.RUNNING)

    def on_compiling(has_begun: bool) -> None:
        if has_begun:
            send(Notice.COMPILING)

    with on_machine_code(on_preparing), on_compile(on_compiling):
        while True:
            run = pickle.load(requests)
            send(Notice.RUNNING)
            send(perform([run])[0])
