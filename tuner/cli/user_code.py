"""Keeping what a user's code prints or raises from spoiling a command's output."""

import os
import re
import sys
import traceback
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, redirect_stdout

from tuner.errors import TuningError


@contextmanager
def prints_on_stderr() -> Iterator[None]:
    """Divert the descriptor too, since C libraries and worker processes write to that."""
    stdout = sys.stdout
    stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        stdout.flush()
        _flush_c_streams()
        os.dup2(saved, 1)
        os.close(saved)


def _flush_c_streams() -> None:
    if os.name == "posix":
        import ctypes

        ctypes.CDLL(None).fflush(None)


@contextmanager
def explaining_errors_of(*functions: object) -> Iterator[None]:
    """Turn an exception from one of the user's functions into a message that says where."""
    from problems import InputError
    from problems.models.user_code import FileFunction

    try:
        yield
    except InputError:
        raise
    except BrokenExecutor:
        raise TuningError("A worker process died while it evaluated the model.") from None
    except (Exception, SystemExit) as error:
        # As text, because only text comes back from a worker process.
        trace = "".join(traceback.format_exception(error))
        for function in functions:
            if isinstance(function, FileFunction) and (
                lines := re.findall(rf'File "{re.escape(str(function.path))}", line (\d+)', trace)
            ):
                what = f"{function.path}, line {lines[-1]}, raised {type(error).__name__}: {error}"
                raise TuningError("\n".join([what, *getattr(error, "__notes__", ())])) from None
        raise
