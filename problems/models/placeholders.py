"""Filling `{name}` and `{name:.3f}` in the text that a program is given."""

import codecs
import json
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

import numpy as np

from problems.errors import InputError
from problems.inputs.names import unknown

_BRACES = re.compile(r"\{\{([^{}]*)\}\}|\{([^{}]+)\}")
_INNERMOST_BRACES = re.compile(r"\{([^{}\n]+)\}")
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


def filled_template(content: bytes, values: Mapping[str, float]) -> bytes:
    """Braces that hold no name of ours stay as they are, and so do the encoding and line ends."""

    def fill(match: re.Match[str]) -> str:
        name, form = _split(match[1], values)
        return _formatted(name, values[name], form) if name in values else match[0]

    text, encoding = _decoded(content)
    return _INNERMOST_BRACES.sub(fill, text).encode(encoding)


def names_in_template(folder: Path, template: str, known: Collection[str]) -> list[str]:
    try:
        text = _decoded((folder / template).read_bytes())[0]
    except OSError as error:
        raise InputError(
            f"Cannot read the template {folder / template}: {error.strerror}."
        ) from None
    pairs = [_split(inside, known) for inside in _INNERMOST_BRACES.findall(text)]
    return [name for name, form in pairs if name in known and _formatted(name, 1.0, form)]


def _decoded(content: bytes) -> tuple[str, str]:
    """With an encoding that gives the same bytes again, a byte-order mark included."""
    marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    encoding = marks.get(content[:2]) or json.detect_encoding(content).removesuffix("-sig")
    try:
        return content.decode(encoding), encoding
    except UnicodeError:
        return content.decode("latin-1"), "latin-1"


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
