"""An exception on its way from a child to its parent, where it is raised as it was."""

import contextlib
import pickle
import traceback
from collections.abc import Mapping
from typing import Any

import cloudpickle


class ChildTracebackError(Exception):
    """Shows where in the child the exception was raised."""


class Raised:
    def __init__(self, error: BaseException) -> None:
        self._trace = "".join(traceback.format_exception(error))
        self._parts = _whole(error) or _in_parts(error)

    def rebuilt(self) -> BaseException:
        error: BaseException
        if isinstance(self._parts, bytes):
            error = pickle.loads(self._parts)
        else:
            kind, arguments, attributes = self._parts
            error = kind.__new__(kind)
            error.args = arguments
            vars(error).update(attributes)
        error.__cause__ = ChildTracebackError(f"\n{self._trace}")
        return error


def _whole(error: BaseException) -> bytes | None:
    """Unpickling calls the class with `args`, which many a class of a user's does not expect."""
    with contextlib.suppress(Exception):
        content: bytes = cloudpickle.dumps(error)
        copy = pickle.loads(content)
        if type(copy) is type(error) and str(copy) == str(error):
            return content
    return None


def _in_parts(
    error: BaseException,
) -> tuple[type[BaseException], tuple[object, ...], Mapping[str, object]]:
    kind = next(kind for kind in type(error).__mro__ if _sendable(kind) is kind)
    attributes = {name: _sendable(value) for name, value in vars(error).items()}
    return kind, tuple(map(_sendable, error.args)), attributes


def _sendable(value: Any) -> object:
    """A lock or a connection travels as its description."""
    try:
        pickle.loads(cloudpickle.dumps(value))
    except Exception:
        return repr(value)
    return value
