"""The outputs in what a program prints: a last number, `name = value` lines, or a JSON object."""

import collections
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from problems.files import decode
from problems.models.programs.troubles import Troubles
from problems.models.programs.values import value_at
from problems.statement.problem import real_array
from problems.statement.tables.numerals import number_in

# What simulators print when they give up, often with an exit status of 0.
KNOWN_FAILURES = (
    "simulation(s) aborted",  # ngspice
    "Simulation interrupted due to error",
    "*ERROR",  # CalculiX
    "FOAM FATAL",
    "Fortran runtime error",
    "Segmentation fault",
)
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_STATEMENT = re.compile(r'^[ \t]*(?:(?=\{\s*")|([^=\s][^=\n]{0,199})=)', re.MULTILINE)
_NEXT_ON_THE_LINE = re.compile(r"[^=\n]{0,20}?[ \t,;]+([^\W\d][\w.()\[\]#@-]*)[ \t]*=")
_MOST_NAMES = 1000
_MOST_HELD = 2**28  # characters of one value
_LONGEST_OTHER = 400
_LONGEST_LOG_LINE = 2**16
_SHOWN_LINES, _SHOWN_LETTERS = 15, 160


class Found(NamedTuple):
    """An output, and the text that it was read from."""

    value: Any  # a number or a list, or None if the text is refused
    source: str
    unit: str = ""
    earlier: tuple[float, float] | None = None  # the range of the values that the last replaced
    is_by_default: bool = False  # a whole column, though nobody has asked for all of it

    def after(self, before: "Found | None") -> "Found":
        if before is None or before.value is None:
            return self._replace(earlier=before.earlier if before else None)
        numbers = before.value if isinstance(before.value, list) else [before.value]
        return self._replace(earlier=widened(before.earlier or (math.inf, -math.inf), numbers))


def widened(known: tuple[float, float], numbers: Sequence[float]) -> tuple[float, float]:
    """A range, with these numbers in it. A NaN could have been anything."""
    if any(map(math.isnan, numbers)):
        return -math.inf, math.inf
    return min(known[0], *numbers), max(known[1], *numbers)


class Printout:
    """Takes a text in parts, and keeps only what an unfinished value needs.

    The last of each name counts. `failure` is the first line with one of the `fail_on` texts,
    and `troubles` are those that sound like a failure.
    """

    def __init__(
        self,
        wanted: Sequence[str],
        fail_on: Sequence[str] = (),
        measured: Sequence[str] = (),
        keeps_all: bool = False,
        harmless: Sequence[str] = (),
    ) -> None:
        self.found: dict[str, Found] = {}
        self.every = collections.defaultdict[str, list[Found]](list)  # if it `keeps_all`
        self.failure, self.troubles = "", Troubles(harmless, measured)
        self.failed: dict[str, str] = {}  # by measured name, the line that says that it failed
        names, self._keeps_all = "|".join(map(re.escape, measured)) or "(?!)", keeps_all
        self._failed_measure = re.compile(
            rf"(?im)^[ \t]*(\.?meas\w* +(\w+ +|\W)({names})\W.*|({names}) *= *)fail.*"
        )
        self._wanted, self._fail_on = {name.casefold() for name in wanted}, fail_on
        self._counts = collections.Counter[str]()
        self._held: list[str] = []
        self._length, self._next_look, self._tail = 0, 0, ""

    def take(self, printed: bytes, is_last: bool = False) -> None:
        text = text_of(printed)
        lower = (both := self._tail + text).lower()
        self.failure = self.failure or line_with(self._fail_on, both)
        self.troubles.look_in(both, lower)
        for match in self._failed_measure.finditer(both) if "fail" in lower else ():
            self.failed.setdefault((match[3] or match[4]).casefold(), shortened(match[0]))
        self._tail = text[-_SHOWN_LETTERS:]
        if not self._wanted:
            return
        self._held.append(text)
        self._length += len(text)
        if is_last or self._length >= self._next_look:
            rest = self._read("".join(self._held), is_last or self._length > _MOST_HELD)
            # Waiting for twice as much keeps the time for a long value linear.
            self._held, self._length, self._next_look = [rest], len(rest), 2 * len(rest)

    def outputs(self, names: Sequence[str]) -> dict[str, Found]:
        """A name in another case counts if nothing else could be meant."""
        outputs = {}
        for name in names:
            printed, asked = (
                [other for other in group if other.casefold() == name.casefold()]
                for group in (self.found, names)
            )
            match = printed[0] if len(printed) == len(asked) == 1 else name
            if match in self.found:
                outputs[name] = self.found[match]
        return outputs

    def _read(self, text: str, is_last: bool) -> str:
        """Returns the end of the text that has to be read again with what follows."""
        last_line = len(text) if is_last else text.rstrip().rfind("\n") + 1
        position = 0
        while statement := _STATEMENT.search(text, position):
            position = statement.end() + (statement[1] is None)
            for name, found, end in self._pairs(text, statement):
                is_wanted = name.casefold() in self._wanted
                if end + 1 >= last_line and not is_last and (is_wanted or not name):
                    return text[statement.start() :]
                # An unreadable value must not leave an earlier one.
                is_new = found.value is not None and len(self.found) < _MOST_NAMES
                if is_wanted or is_new or name in self.found:
                    self._counts[name] += 1
                    remark = f" (the last of {self._counts[name]:,})" * (self._counts[name] > 1)
                    if self._keeps_all and is_wanted:
                        self.every[name.casefold()].append(found)
                    found = found.after(self.found.get(name)) if is_wanted else found
                    self.found[name] = found._replace(source=found.source + remark)
                position = max(position, end if found.value is not None else 0)
        return text[last_line:][-_LONGEST_LOG_LINE:]

    def _pairs(self, text: str, statement: re.Match[str]) -> Iterator[tuple[str, Found, int]]:
        """Each name of a statement, with its value and the place where that ends."""
        if statement[1] is None:
            yield from _in_object(text, statement.end())
            return
        at: re.Match[str] | None = statement
        while at:
            name, value = at[1].strip(), value_at(text, at.end(), _reach(at[1], self._wanted))
            source = shortened(text[at.start(1) : min(value.end, at.end() + 4 * _SHOWN_LETTERS)])
            yield name, Found(value.numbers, source, value.unit), value.end
            at = _NEXT_ON_THE_LINE.match(text, value.end)


def _reach(name: str, wanted: set[str]) -> int | None:
    """A log has many names, and none of those is worth a long look."""
    return None if name.strip().casefold() in wanted else _LONGEST_OTHER


def _in_object(text: str, start: int) -> Iterator[tuple[str, Found, int]]:
    try:
        document, end = json.JSONDecoder().raw_decode(text, start)
    except json.JSONDecodeError as error:
        yield "", Found(None, ""), error.pos  # it may only be unfinished
    except (ValueError, RecursionError):
        return
    else:
        for name, given in document.items():
            yield name, Found(_numeric(given), shortened(json.dumps({name: given}))), end


def _numeric(value: Any) -> Any:
    if isinstance(value, str):
        return number_in(value)
    if isinstance(value, list):
        numbers = real_array([float("nan") if one is None else one for one in value])
        return None if numbers is None or numbers.size == 0 else numbers.ravel().tolist()
    return float("nan") if value is None else None if isinstance(value, dict) else value


def line_with(texts: Sequence[str], printed: str) -> str:
    for text in texts:
        if (at := printed.find(text)) >= 0:
            start = max(printed.rfind("\n", 0, at) + 1, at - _SHOWN_LETTERS // 2)
            rest = printed[at + len(text) : at + _SHOWN_LETTERS].partition("\n")[0]
            return (printed[start : at + len(text)] + rest).strip()
    return ""


def shortened(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _SHOWN_LETTERS else f"{line[:_SHOWN_LETTERS]} …"


def text_of(printed: bytes) -> str:
    return (
        _COLOURS.sub("", decode(printed, errors="replace"))
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )


def last_lines(printed: bytes) -> list[str]:
    return [line.strip() for line in text_of(printed).splitlines() if line.strip()][-_SHOWN_LINES:]
