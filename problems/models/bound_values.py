"""The values that a function brings along, on which its results depend as much as on its code."""

import contextlib
import dataclasses
import dis
import functools
import hashlib
import inspect
import numbers
import os
import types
from typing import Any

import numpy as np

_MUTATORS = {"append", "extend", "add", "update", "insert", "pop", "clear", "setdefault"}
_DEEPEST = 4


def bound_values(fun: Any, depth: int = 0) -> dict[str, str]:
    """By name, a digest of each bound argument, default, enclosed or global value and attribute.

    What the function itself changes, such as a count of its calls, is left out.
    """
    given: dict[str, Any] = {}
    while isinstance(fun, functools.partial):
        given = {f"argument {k + 1}": one for k, one in enumerate(fun.args)} | fun.keywords | given
        fun = fun.func
    owner = getattr(fun, "__self__", None if inspect.isroutine(fun) else fun)
    function = getattr(fun, "__func__", fun if inspect.isroutine(fun) else type(fun).__call__)
    if not isinstance(function, types.FunctionType):
        return _digests(given, depth)
    codes = [function.__code__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    steps = [step for code in codes for step in dis.get_instructions(code)]
    names = {name for code in codes for name in code.co_names}
    found = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
    found |= getattr(owner, "__dict__", {}) | (function.__kwdefaults__ or {})
    arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
    found |= zip(reversed(arguments), reversed(function.__defaults__ or ()), strict=False)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    written = {step.argval for step in steps if step.opname.startswith("STORE_")}
    written -= {step.argval for step in steps if step.opname == "STORE_FAST"}
    mutates = bool(names & _MUTATORS) or any(step.opname == "STORE_SUBSCR" for step in steps)
    kept = {
        name: value
        for name, value in found.items()
        if name not in written and not (mutates and _may_be_a_tally(value))
    }
    return _digests(kept | given, depth)


def _may_be_a_tally(value: object) -> bool:
    return isinstance(value, list | set) or (
        isinstance(value, dict) and not any(isinstance(one, float) for one in value.values())
    )


def _digests(values: dict[str, Any], depth: int) -> dict[str, str]:
    texts = {name: _text_of(value, depth) for name, value in sorted(values.items())}
    return {
        name: hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
        for name, text in texts.items()
        if text
    }


def _text_of(value: Any, depth: int) -> str:
    """The same in every process, and empty for what is no plain value."""
    if value is None or isinstance(value, numbers.Number | str | bytes | os.PathLike):
        return repr(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if depth >= _DEEPEST or inspect.isclass(value):
        return ""
    if isinstance(value, functools.partial | types.FunctionType):
        file = getattr(getattr(value, "__code__", None), "co_filename", "")
        return "" if "site-packages" in file else repr(bound_values(value, depth + 1) or "")[2:]
    if dataclasses.is_dataclass(value) or isinstance(value, types.SimpleNamespace):
        value = getattr(value, "__dict__", {})
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return repr([_text_of(one, depth + 1) for one in value])
    return ""
