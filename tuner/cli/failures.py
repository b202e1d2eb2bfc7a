"""From exceptions to one message and an exit status."""

import functools
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from typing import NoReturn, ParamSpec

import typer

from tuner.cli.common import say
from tuner.cli.signals import EndingSignals
from tuner.errors import TuningError
from tuner.shadows import ShadowError, refuse_shadows

FAILED, BAD_INPUT = 1, 2

_Arguments = ParamSpec("_Arguments")


def reporting_failures(command: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    @functools.wraps(command)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        _escape_what_cannot_be_encoded()
        with EndingSignals() as signals:
            try:
                refuse_shadows()
                with warnings.catch_warnings():
                    warnings.showwarning = _show_warning
                    command(*args, **kwargs)
            except KeyboardInterrupt as interruption:
                _end(signals.received, str(interruption))
            except Exception as error:
                if signals.received:  # Unwinding fails when it writes to a terminal that is gone.
                    _end(signals.received, "")
                status, message = _explain(error)
                say(f"Error: {message}")
                raise typer.Exit(status) from None

    return guarded


def _escape_what_cannot_be_encoded() -> None:
    """A name such as α must not cost the result where output is in cp1252 or ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    say(f"Warning: {message}")


def _explain(error: Exception) -> tuple[int, str]:
    """Return the status and message of a foreseen failure. A bug keeps its traceback."""
    if isinstance(error, ShadowError):  # `problems` may be the user's
        return BAD_INPUT, str(error)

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


def _end(received: signal.Signals | None, advice: str) -> NoReturn:
    status = 128 + (received or signal.SIGINT)
    # Python would wait for threads that are compiling or computing, and storage is safe without.
    at_once = any(thread.name.startswith("run_") for thread in threading.enumerate())
    try:
        say(f"{f'Ended by {received.name}' if received else 'Interrupted'}. {advice}".strip())
        sys.stdout.flush()
    except OSError:
        at_once = True  # or Python would fail to flush too, and change the status
    if at_once:
        from problems.models.processes.child import end_descendants

        end_descendants()
        os._exit(status)
    raise typer.Exit(status)
