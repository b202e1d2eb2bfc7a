"""One column of a table of results. A row that cannot be read refuses the whole column."""

import array
import collections
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from problems.inputs.delimited import SPACES, cells_of, separator_of, with_point
from problems.inputs.names import unknown
from problems.native.compilation import Floats
from problems.programs.printout import shortened
from problems.programs.values import number_in

_SAMPLE = 400  # lines, from which the layout is told
_COMMENT = re.compile(r"\s*(?:[#!%$]+|//|\*{1,2}(?!\*))")
_RULE = re.compile(r"[-=_+|:;,\s\x1a]*")
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$")
_LONE_COMMA = re.compile(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*")
_HAS_NUMBER = re.compile(r"(?<![\w(])[-+]?\.?\d")

_Line = tuple[int, str]


class TableError(Exception):
    """Says what is wrong with the table, in words that follow its name."""


def read_column(path: Path, column: str | int) -> Floats:
    """`column` is a heading, or counts from 1. The file is never in memory as a whole."""
    lines = _lines_of(path)
    if isinstance(column, str):
        lines = _from_heading(lines, column)
    sample = list(itertools.islice(lines, _SAMPLE))
    table = _Table(sample, column)
    for number, line in itertools.chain(sample, lines):
        table.take(number, line)
    if not table.values:
        raise TableError(
            f"has no row with as many numbers as headings. Give the number of column {column!r}"
        )
    return np.array(table.values)


class _Table:
    def __init__(self, sample: list[_Line], column: str | int) -> None:
        self.values, self._column = array.array("d"), column
        rows = [line for _, line in sample if not _COMMENT.match(line) and _HAS_NUMBER.search(line)]
        self._separator = self._separator_of(rows, [line for _, line in sample])
        # The usual row: for each cell, whether it is a number.
        layouts = collections.Counter(filter(any, map(self._layout_of, rows)))
        if not layouts:
            raise TableError("has no rows of numbers")
        self._layout = max(layouts, key=lambda layout: (layouts[layout] * sum(layout), len(layout)))
        self._places = [column - 1] if isinstance(column, int) else []
        if self._places and self._places[0] >= len(self._layout):
            raise TableError(f"has only {len(self._layout)} columns, and no column {column}")
        self._headings: list[str] = []
        self._preamble: set[str] = set()
        self._stranger, self._marks = "", set[str]()

    def take(self, number: int, line: str) -> None:
        comment = _COMMENT.match(line)
        cells = [] if comment else cells_of(line, self._separator)
        if self._places and len(cells) == len(self._layout) and self._take_row(number, cells):
            return
        text = line[comment.end() :] if comment else line
        if isinstance(self._column, str) and self._take_headings(text):
            return
        if comment or not self._places or line.strip() in self._preamble:
            return
        layout = self._layout_of(line)
        is_as_wide = len(layout) == len(self._layout)
        is_like_a_row = 2 * sum(layout) >= len(layout) or (layout[0] and self._layout[0])
        # Some formats begin with their length, or with settings such as `points 61`.
        is_count = not self.values and (
            len(layout) == 1 or (self._layout[0] and cells[0][:1].isalpha())
        )
        lacks_cell = len(cells) > 0 and _is_missing([*cells, ""][min(self._places[0], len(cells))])
        if (is_like_a_row and not is_count) or (lacks_cell and self._is_in_a_row(layout)):
            raise TableError(f"has a row that cannot be read in line {number}: {shortened(line)}")
        if not self.values:
            self._preamble.add(line.strip())
        elif is_as_wide:
            self._stranger = f"line {number}: {shortened(line)}"

    def _is_in_a_row(self, layout: tuple[bool, ...]) -> bool:
        """Where rows begin with a name, one that lacks its numbers is only that name."""
        return len(layout) == len(self._layout) or (
            bool(self.values) and not self._layout[0] and len(layout) == 1
        )

    def _take_row(self, number: int, cells: list[str]) -> bool:
        cell = cells[self._places[0]]
        value = number_in(with_point(cell) if "," in cell else cell)
        if value is None or (self._layout[0] and number_in(with_point(cells[0])) is None):
            return False
        if self._stranger:
            raise TableError(f"seems to go on with another table after {self._stranger}")
        if len(self._places) > 1 and any(cells[place] != cell for place in self._places):
            raise TableError(f"has several columns {self._column!r}. Give the number of one")
        self._marks.add("," if "," in cell else "." if "." in cell else "")
        if "," in self._marks and "." in self._marks:
            raise TableError(f"mixes decimal points and commas, as in line {number}: {cell}")
        self.values.append(value)
        return True

    def _take_headings(self, line: str) -> bool:
        """Whether the line holds headings. A wide table may be printed in several parts."""
        headings = self._headings_in(line)
        places = _places_of(str(self._column), headings)
        if not places:
            is_another_part = len(headings) > 1 and headings[:1] == self._headings[:1]
            if is_another_part:
                self._places = []
            return is_another_part
        if len(headings) != len(self._layout):
            return False
        self._headings, self._places, self._stranger = headings, places, ""
        return True

    def _headings_in(self, line: str) -> list[str]:
        headings = cells_of(line, self._separator)
        if len(headings) != len(self._layout) and self._separator in (SPACES, "\t"):
            # A heading may have spaces of its own, as in `Gain (dB)`.
            for pattern in (r"\s+", r"\s+(?![(\[\s])", r"\s{2,}|\t", r"\s*,\s*"):
                if len(parts := re.split(pattern, line.strip())) == len(self._layout):
                    return parts
        return headings

    def _layout_of(self, line: str) -> tuple[bool, ...]:
        cells = cells_of(line, self._separator)
        return tuple(number_in(with_point(cell)) is not None for cell in cells)

    def _separator_of(self, rows: list[str], lines: list[str]) -> str:
        separator = separator_of(rows)
        if separator != "," or not all(map(_LONE_COMMA.fullmatch, rows)):
            return separator
        headings = [line for line in lines if not _LONE_COMMA.fullmatch(line)]
        if not headings and self._column == 1:
            raise TableError(
                f"has rows such as {rows[0].strip()}, which may be one number or two. "
                "Give it a row of headings"
            )
        return "," if not headings or "," in headings[-1] else SPACES


def _is_missing(cell: str) -> bool:
    """Whether a cell that is no number stands for one, unlike a heading or a unit such as 1/s."""
    if re.match(r"[-+(\[]*\.?\d(?!/)", cell):
        return number_in(with_point(cell)) is None
    return not cell or set(cell) == {"*"} or cell.casefold() in ("n/a", "na", "#n/a", "failed")


def _places_of(column: str, headings: list[str]) -> list[int]:
    """As written, or else in any case, or else without a unit in brackets."""
    folded = [heading.casefold() for heading in headings]
    for wanted, known in (
        (column, headings),
        (column.casefold(), folded),
        (column.casefold(), [_UNIT.sub("", heading) for heading in folded]),
    ):
        if places := [k for k, heading in enumerate(known) if heading == wanted]:
            return places
    return []


def _from_heading(lines: Iterator[_Line], column: str) -> Iterator[_Line]:
    """A log may stand before the table."""
    pattern, words = re.compile(rf"(?<!\w){re.escape(column)}(?!\w)", re.IGNORECASE), list[str]()
    for number, line in lines:
        if pattern.search(line):
            yield number, line
            yield from lines
            return
        if not _HAS_NUMBER.search(line):
            words = re.findall(r'[^\s,;|"#]+', line)[:30]
    raise TableError(f"has no such heading. {unknown(column, words, 'column').rstrip('.')}")


def _lines_of(path: Path) -> Iterator[_Line]:
    with path.open("rb") as file:
        start = file.read(2**16)
    encoding: str = json.detect_encoding(start)
    if encoding == "utf-8" and "\ufffd" in start.decode(errors="replace")[:-1]:
        encoding = "cp1252"
    with path.open(encoding=encoding, errors="replace") as text:
        for number, line in enumerate(text, 1):
            if not _RULE.fullmatch(line):
                yield number, line.strip("\n\f\x1a")
