"""Filling `{name}` and `{name:.3f}` in the text that a program is given."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from problems.errors import InputError
from problems.inputs.names import unknown

_BRACES = re.compile(r"\{\{([^{}]*)\}\}|\{([^{}]+)\}")
_LOOKS_LIKE_ONE = re.compile(r"([^\W\d]\w*)(:[-+#\d.]*[efgEFG])?")


def written(value: float) -> str:
    """Every digit. Parsers take -5e-05 for an option, so a negative number has no exponent."""
    text = repr(value)
    return np.format_float_positional(value, trim="0") if value < 0 and "e" in text else text


def filled(word: str, values: Mapping[str, float]) -> str:
    """A word of a command, in which `{{name}}` stands for the text `{name}`."""

    def fill(match: re.Match[str]) -> str:
        if match[2] is None:
            return f"{{{match[1]}}}"
        name, form = _split(match[2], values)
        return _formatted(name, values[name], form) if name in values else match[0]

    return _BRACES.sub(fill, word)


def names_in(word: str, known: Collection[str]) -> Iterator[str]:
    """Those that a word of a command uses. A misspelt name or a bad format is refused."""
    for _, inside in _BRACES.findall(word):
        name, form = _split(inside, known)
        if name in known:
            _formatted(name, 1.0, form)
            yield name
        elif match := _LOOKS_LIKE_ONE.fullmatch(inside):
            raise InputError(
                f"in command: {unknown(match[1], known, 'variable')} "
                f"Write {{{{{inside}}}}} for the text itself."
            )


def _split(inside: str, known: Collection[str]) -> tuple[str, str]:
    name, _, form = inside.rpartition(":")
    return (name, form) if inside not in known and name in known else (inside, "")


def _formatted(name: str, value: float, form: str) -> str:
    if not form:
        return written(value)
    try:
        return format(round(value) if form.endswith("d") else value, form)
    except ValueError:
        raise InputError(
            f"{{{name}:{form}}} has no valid format. Write one such as {{{name}:.4g}}."
        ) from None
