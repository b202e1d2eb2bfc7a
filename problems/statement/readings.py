"""Calling a model with named inputs, and reading its named outputs."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError, ReturnError
from problems.names import unknown
from problems.statement.problem import as_values, real_array
from problems.statement.specification import ONLY_OUTPUT, Specification

SEED = "seed"  # the argument or placeholder by which a noisy model gets one


class Reading(dict[str, Floats]):
    """Outputs by name, each with one entry for each point. An entry is a number or a list."""

    remark = ""  # where the output came from, for a message about what it lacks
    has_failed = False  # whether the program as a whole has, and not just one of its outputs
    # Missing outputs that the model is known to have, such as a measurement that it says failed.
    mentioned: frozenset[str] = frozenset()
    unreadable: frozenset[str] = frozenset()  # those of them whose text could not be read
    sources: Mapping[str, str] = {}  # the text from which each output was read
    units: Mapping[str, str] = {}  # the word after it
    others: Mapping[str, Any] = {}  # further values that a program printed, for the journal
    # Where the problem does not say what to take: the range of the values before the last one,
    # and the columns that were taken whole.
    passed_over: Mapping[str, tuple[float, float]] = {}
    histories: frozenset[str] = frozenset()

    def row(self, row: int) -> "Reading":
        single = Reading({name: values[row : row + 1] for name, values in self.items()})
        vars(single).update(vars(self))
        return single


def takes_an_array(fun: Callable[..., Any]) -> bool:
    signature = signature_of(fun)
    return signature is None or _mismatch(signature, None) is None


def takes_a_seed(fun: Callable[..., Any]) -> bool:
    signature = signature_of(fun)
    return signature is not None and SEED in signature.parameters


def takes_names(
    fun: Callable[..., Any], names: Sequence[str], is_discrete: bool, is_seeded: bool
) -> bool:
    """A function of one positional argument gets an array, and any other gets names.

    The argument of a lone choice or whole number gets that itself, if it has its name. So does a
    lone argument beside a seed.
    """
    signature = signature_of(fun)
    if signature is None:
        return False
    others = [one for one in signature.parameters.values() if not (is_seeded and one.name == SEED)]
    signature = signature.replace(parameters=others)
    mismatch = _mismatch(signature, **dict.fromkeys(names))
    if _mismatch(signature, None) is None:
        kinds = [one.kind for one in signature.parameters.values()]
        named = sum(kind is inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds)
        room = len(names) if inspect.Parameter.VAR_KEYWORD in kinds else named
        return (
            mismatch is None
            and named > 0
            and (is_discrete or is_seeded or min(room, len(names)) > 1)
        )
    if mismatch is not None:
        advice = " It gets a seed if the problem is noisy." * (f"'{SEED}'" in mismatch)
        raise InputError(
            f"The function must take one array, or {', '.join(names)} by name: {mismatch}.{advice}"
        )
    return True


def names_in_code(fun: Callable[..., Any] | None) -> set[str]:
    """The attributes and globals that a function's own code mentions."""
    codes = [getattr(getattr(fun, "function", fun), "__code__", None)]
    for code in codes:
        codes += [one for one in getattr(code, "co_consts", ()) if inspect.iscode(one)]
    return {name for code in codes for name in getattr(code, "co_names", ())}


def read(returned: Any, count: int | None, specification: Specification) -> Reading:
    """`count` is the number of points of a vectorised call, and None for one point."""
    if hasattr(returned, "_asdict"):
        returned = returned._asdict()
    if not isinstance(returned, Mapping):
        return Reading({specification.objective or ONLY_OUTPUT: as_values(returned, count or 1)})
    reading = Reading()
    if isinstance(returned, Reading):
        vars(reading).update(vars(returned))
    for name, given in returned.items():
        values = _entries(np.nan if given is None else given, count)
        if values is not None:
            reading[str(name)] = values
        elif name in specification.required:
            wanted = "a number or a list of numbers" + (" for each point" if count else "")
            raise ReturnError(f"The output {name} must be {wanted}, not {given!r:.200}.")
    return reading


def lack_of(reading: Reading, specification: Specification) -> str | None:
    """What is wrong if an output is missing."""
    missing = [name for name in specification.required if name not in reading]
    if not missing:
        return None
    if missing == [ONLY_OUTPUT] and specification.objective == ONLY_OUTPUT and reading:
        return f"The model returns {', '.join(reading)}. Name one with minimize or maximize."
    if reading.has_failed:
        return reading.remark
    guess = f" {unknown(missing[0], reading, 'output')}" if reading and not reading.remark else ""
    return (
        f"The model gave no output {', '.join(missing)}.{guess} {reading.remark}".rstrip().replace(
            " \n", "\n"
        )
    )


def _entries(given: Any, count: int | None) -> Floats | None:
    if np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(float), np.nan)
    values = real_array(given)
    if values is None or values.size == 0:
        return None
    if count is None:
        values = values[None]
    elif values.ndim == 0:
        values = np.full(count, values)
    elif len(values) != count:
        return None
    return values if values.ndim == 1 else values.reshape(len(values), -1)


def signature_of(fun: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(getattr(fun, "function", fun))  # a function in a file
    except (TypeError, ValueError):
        return None


def _mismatch(signature: inspect.Signature, /, *arguments: object, **names: object) -> str | None:
    try:
        signature.bind(*arguments, **names)
    except TypeError as error:
        return str(error)
    return None
