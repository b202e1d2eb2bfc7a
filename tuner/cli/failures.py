"""From exceptions to one message and an exit status."""

import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable
from typing import NoReturn, ParamSpec

import typer

from tuner.cli.common import say
from tuner.errors import TuningError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_Arguments = ParamSpec("_Arguments")


def reporting_failures(command: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    @functools.wraps(command)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                command(*args, **kwargs)
        except KeyboardInterrupt as interruption:
            say(f"Interrupted. {interruption}".strip())
            _exit_at_once()
        except Exception as error:
            status, message = _explain(error)
            say(f"Error: {message}")
            raise typer.Exit(status) from None

    return guarded


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    say(f"Warning: {message}")


def _explain(error: Exception) -> tuple[int, str]:
    """Return the status and message of a foreseen failure. A bug keeps its traceback."""
    from problems import EvaluationError, InputError

    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, TuningError | EvaluationError | OSError):
        return FAILED, str(error)

    from sqlalchemy.exc import DBAPIError

    # Optuna wraps the errors of the database.
    for cause in (error, error.__cause__):
        if isinstance(cause, DBAPIError):
            return FAILED, f"the database failed: {cause.orig}"
    raise error


def _exit_at_once() -> NoReturn:
    # Python would wait for threads that are compiling or computing, and storage is safe without.
    if any(thread.name.startswith("run_") for thread in threading.enumerate()):
        from problems.processes.child import end_descendants

        sys.stdout.flush()
        end_descendants()
        os._exit(INTERRUPTED)
    raise typer.Exit(INTERRUPTED)
