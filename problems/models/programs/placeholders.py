"""Filling `{name}` and `{name:.3f}` in the text that a program is given."""

import codecs
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.files import encoding_of
from problems.names import unknown
from problems.statement.choices import Choice, Part, spelling
from problems.statement.part_table import Count
from problems.statement.rounding import formatted

# CalculiX and other Fortran programs read 20 characters of a number, and ignore the rest.
WIDEST_FIELD = 20
TEMPLATE_FORMAT = ".14g"  # with a sign, a point and an exponent, that makes 20
_BRACES = re.compile(r"\{\{([^{}]*)\}\}|\{([^{}]+)\}")
_INNERMOST_BRACES = re.compile(r"\{([^{}\n]+)\}")
_LOOKS_LIKE_ONE = re.compile(r"([^\W\d]\w*)(:[-+#\d.]*[efgEFG])?")
_WIDTH = re.compile(r"(?:.?[<>^=])?[-+ ]?#?0?(\d*)")


def written(value: Choice) -> str:
    """Every digit. Parsers take -5e-05 for an option, so a negative number has no exponent."""
    if not isinstance(value, float) or isinstance(value, Count):
        return spelling(value)
    text = repr(value)
    return np.format_float_positional(value, trim="0") if value < 0 and "e" in text else text


def written_in_template(value: Choice) -> str:
    if not isinstance(value, float) or isinstance(value, Count):
        return spelling(value)
    for digits in range(14, 0, -1):
        rounded = float(f"{value:.{digits}g}")
        for text in (written(rounded), repr(rounded), f"{rounded:#.{digits - 1}e}"):
            # CalculiX takes a number without a point for an index.
            text = text if "." in text else text.replace("e", ".0e")
            if len(text) <= WIDEST_FIELD:
                return text
    raise AssertionError


def filled(word: str, values: Mapping[str, Any]) -> str:
    """A word of a command, in which `{{name}}` stands for the text `{name}`."""

    def fill(match: re.Match[str]) -> str:
        if match[2] is None:
            return f"{{{match[1]}}}"
        name, form = _split(match[2], values)
        if name not in values:
            return match[0]
        return _formatted(name, values[name], form) if form else written(values[name])

    return _BRACES.sub(fill, word)


def placeholders_in_word(word: str, known: Mapping[str, Choice]) -> Iterator[tuple[str, str]]:
    """The names and formats in a word of a command. A misspelt name or a bad format is refused.

    `known` has an example of each value.
    """
    for _, inside in _BRACES.findall(word):
        name, form = _split(inside, known)
        if name in known:
            _formatted(name, known[name], form)
            yield name, form
            continue
        _refuse_unknown_property(inside, known)
        if match := _LOOKS_LIKE_ONE.fullmatch(inside):
            raise InputError(
                f"in command: {unknown(match[1], known, 'variable')} "
                f"Write {{{{{inside}}}}} for the text itself."
            )


def filled_template(content: bytes, values: Mapping[str, Any]) -> tuple[bytes, list[str]]:
    """The filled file, and the placeholders whose text is too wide for its field.

    Braces that hold no name of ours stay as they are, and so do the encoding and the line ends.
    """
    too_wide = []

    def fill(match: re.Match[str]) -> str:
        name, form = _split(match[1], values)
        if name not in values:
            return match[0]
        if not form:
            return written_in_template(values[name])
        text, width = _formatted(name, values[name], form), _WIDTH.match(form)
        if len(text) > int(width[1] if width and width[1] else WIDEST_FIELD):
            too_wide.append(match[0])
        return text

    text, encoding = _decoded(content)
    try:
        return _INNERMOST_BRACES.sub(fill, text).encode(encoding, "surrogateescape"), too_wide
    except UnicodeError:
        raise InputError("A name cannot be written in a template. Save that as UTF-8.") from None


def placeholders_in(text: str, known: Collection[str]) -> list[tuple[str, str]]:
    pairs = [_split(inside, known) for inside in _INNERMOST_BRACES.findall(text)]
    return [(name, form) for name, form in pairs if name in known]


def placeholders_in_template(path: Path, known: Mapping[str, Choice]) -> list[tuple[str, str]]:
    try:
        text = _decoded(path.read_bytes())[0]
    except OSError as error:
        raise InputError(f"Cannot read the template {path}: {error.strerror}.") from None
    for inside in _INNERMOST_BRACES.findall(text):
        name, form = _split(inside, known)
        _formatted(name, known[name], form) if name in known else _refuse_unknown_property(
            inside, known
        )
    return [(name, form or TEMPLATE_FORMAT) for name, form in placeholders_in(text, known)]


def _refuse_unknown_property(inside: str, known: Mapping[str, Choice]) -> None:
    name, dot, key = inside.partition(".")
    if isinstance(part := known.get(name), Part):
        getattr(part, key.partition(":")[0], None)  # raises for a column that cannot be read
    properties = [one for one in known if one.startswith(f"{name}.")]
    if dot and properties and re.fullmatch(r"[\w.]+", wanted := inside.partition(":")[0]):
        raise InputError(unknown(wanted, properties, "property"))


def _decoded(content: bytes) -> tuple[str, str]:
    """With an encoding that gives the same bytes again, a byte-order mark included."""
    marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    encoding = marks.get(content[:2]) or encoding_of(content)
    return content.decode(encoding, "surrogateescape"), encoding


def _split(inside: str, known: Collection[str]) -> tuple[str, str]:
    name, _, form = inside.rpartition(":")
    return (name, form) if inside not in known and name in known else (inside, "")


def _formatted(name: str, value: Choice, form: str) -> str:
    try:
        return (
            format(spelling(value), form)
            if isinstance(value, str | bool)
            else formatted(value, form)
        )
    except ValueError:
        raise InputError(
            f"{{{name}:{form}}} has no valid format. Write one such as {{{name}:.4g}}."
        ) from None
