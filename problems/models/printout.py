"""The outputs in what a program prints: a last number, `name = value` lines, or a JSON object."""

import contextlib
import json
import re
from collections.abc import Sequence
from typing import Any

from problems.inputs.files import decode

_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]\d{3}$))")
_ASSIGNMENT = re.compile(r"^[ \t]*([^=\s][^=\n]{0,199})=(.*)$", re.MULTILINE)
_OBJECT_START = re.compile(r'^[ \t]*(?=\{\s*")', re.MULTILINE)
_MOST_NAMES = 1000
_SHOWN_LINES = 15


class Printout:
    """Takes a program's output in parts. The last of each name counts."""

    def __init__(self, wanted: Sequence[str]) -> None:
        self.found: dict[str, Any] = {}
        self._wanted = {name.casefold() for name in wanted}

    def take(self, printed: bytes) -> None:
        if not self._wanted:
            return
        text = text_of(printed)
        pairs = [(at.start(), at[1].strip(), _numbers(at[2])) for at in _ASSIGNMENT.finditer(text)]
        for start in _OBJECT_START.finditer(text):
            with contextlib.suppress(ValueError, RecursionError):
                document = json.JSONDecoder().raw_decode(text, start.end())[0]
                pairs += [(start.end(), name, _numeric(one)) for name, one in document.items()]
        for _, name, value in sorted(pairs, key=lambda pair: pair[0]):
            if name.casefold() in self._wanted or (
                value is not None and len(self.found) < _MOST_NAMES
            ):  # an unreadable value must not leave an earlier one
                self.found[name] = value

    def outputs(self, names: Sequence[str]) -> dict[str, Any]:
        """A name in another case counts if nothing else could be meant."""
        outputs = {}
        for name in names:
            printed, asked = (
                [other for other in group if other.casefold() == name.casefold()]
                for group in (self.found, names)
            )
            match = printed[0] if len(printed) == len(asked) == 1 else name
            if self.found.get(match) is not None:
                outputs[name] = self.found[match]
        return outputs


def text_of(printed: bytes) -> str:
    return (
        _COLOURS.sub("", decode(printed, errors="replace"))
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )


def last_lines(printed: bytes) -> list[str]:
    return [line.strip() for line in text_of(printed).splitlines() if line.strip()][-_SHOWN_LINES:]


def number_in(word: str) -> float | None:
    text = re.sub(r"(?i)^[+-]?nan\(.*\)$", "nan", word.replace("−", "-"))
    try:
        return float(_FORTRAN_EXPONENT.sub("e", text))
    except ValueError:
        return None


def _numbers(text: str) -> float | list[float] | None:
    """One number or several. What follows them, such as a unit, is passed over."""
    text = text.strip()
    is_list = text.startswith(("[", "("))
    # Outside brackets, 1,5 may be one number or two, so it is neither.
    words = re.split(r"[\s,;\])]+" if is_list else r"[,;]?\s+|;|,$", text.lstrip("[( "))
    values = []
    for word in words:
        if (value := number_in(word)) is None:
            break
        values.append(value)
    return values[0] if len(values) == 1 and not is_list else values or None


def _numeric(value: Any) -> Any:
    if isinstance(value, list):
        return [float("nan") if one is None else one for one in value]
    if isinstance(value, str):
        return number_in(value)
    return float("nan") if value is None else None if isinstance(value, dict) else value
