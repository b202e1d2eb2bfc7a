"""One column of a table of results. The file is never in memory as a whole."""

import array
import collections
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from problems.inputs.names import unknown
from problems.native.compilation import Floats
from problems.tables.cells import SPACES, Dialect
from problems.tables.layout import Layout, TableError, layout_below, layout_of_numbers, places_of
from problems.tables.numerals import Marks, is_ambiguous, value_of
from problems.tables.scanner import Line, Scanner
from problems.tables.vocabulary import COMMENT, COMPONENTS, HAS_NUMBER, SUMMARY

_SAMPLE = 400  # lines, from which the layout is told


class Column(NamedTuple):
    values: Floats
    summary: str  # the rows that were read, and the lines that were not


def read_column(path: Path, column: str | int, with_totals: bool = False) -> Column:
    """`column` is a heading, or counts from 1. Tables with the same headings are joined.

    A row such as `Total` or `Mean` is no data, unless it is asked for or is the only one.
    """
    layouts = [_numbered(path, column)] if isinstance(column, int) else _headed(path, column)
    first, *others = (
        table for layout in layouts for table in _tables(path, layout, column, with_totals)
    )
    # A wide table may be printed in parts, each of which repeats its axis.
    if not all(np.array_equal(first.values, one.values, equal_nan=True) for one in others):
        raise TableError(f"has several tables with a column {column!r}. Give a pattern instead")
    return first


def _tables(path: Path, layout: Layout, column: str | int, with_totals: bool) -> Iterator[Column]:
    """The column of each table of this layout."""
    scanner, own, others = Scanner(layout, column), Marks(), Marks()
    tables: dict[tuple[str, ...], tuple[array.array[float], bytearray]] = {}
    for count, (number, cells) in enumerate(scanner.rows(_lines_of(path))):
        if not count:
            labels = _label_columns(cells, layout)
        elif not with_totals and any(SUMMARY.fullmatch(cells[k]) for k in labels):
            scanner.leave_out(number)
            continue
        cell = cells[scanner.places[0]]
        if len(scanner.places) > 1 and any(cells[place] != cell for place in scanner.places):
            raise TableError(f"has several columns {column!r}. Give the number of one")
        if scanner.headings not in tables:
            tables[scanner.headings] = array.array("d"), bytearray()
        values, ambiguous = tables[scanner.headings]
        values.append(cast(float, value_of(cell)))
        ambiguous.append(is_ambiguous(cell))
        own.note(cell)
        if count < _SAMPLE:
            others.note_numbers_among(cells)
    if not tables:
        raise TableError(f"has no rows of numbers in the column {column!r}")
    try:
        factor = own.factor_for(others, layout.dialect.separator)
    except ValueError as error:
        raise TableError(error) from None
    for values, ambiguous in tables.values():
        numbers, is_grouped = np.array(values), np.array(ambiguous, bool) & (factor > 1)
        numbers[is_grouped] = np.rint(factor * numbers[is_grouped])
        if not cells[layout.first] and not with_totals and _ends_in_its_sum(numbers):
            raise TableError("ends in a row without a name that may be a total. Call it Total")
        yield Column(numbers, scanner.summary)


def _label_columns(first_row: list[str], layout: Layout) -> set[int]:
    """Where a row would say that it is a total: at its start, or in the first column of words."""
    words = (k for k, cell in enumerate(first_row) if cell and value_of(cell) is None)
    k = next(words, layout.first)
    return {layout.first} if SUMMARY.fullmatch(first_row[k]) else {layout.first, k}


def _ends_in_its_sum(numbers: Floats) -> bool:
    return len(numbers) > 2 and bool(np.isclose(numbers[:-1].sum(), numbers[-1], 1e-3, 0))


def _numbered(path: Path, column: int) -> Layout:
    lines = [line for _, line in itertools.islice(_lines_of(path), _SAMPLE)]
    if column > (layout := layout_of_numbers(lines, column)).width:
        raise TableError(f"has only {layout.width} columns, and no column {column}")
    return layout


def _headed(path: Path, column: str) -> list[Layout]:
    """Those of the tables that have this heading."""
    lines, wanted = (line for _, line in _lines_of(path)), column.lower()
    ahead, words = collections.deque(itertools.islice(lines, _SAMPLE)), list[str]()
    layouts, is_mentioned = list[Layout](), False
    while ahead:
        if wanted in (line := ahead[0]).lower() and _may_name(line, column):
            is_mentioned, is_known = True, any(one.headings_in(line) for one in layouts)
            if not is_known and (found := layout_below(list(ahead), column)):
                layouts.append(found)
        elif not (is_mentioned or HAS_NUMBER.search(line)) and line.strip("-=+| \t"):
            words = re.findall(r'[^\s,;|"#]+', line)[:30]
        ahead.popleft()
        ahead.extend(itertools.islice(lines, 1))
    if layouts:
        return layouts
    if is_mentioned:
        raise TableError(
            f"has no rows with as many cells as headings. Give the number of column {column!r}"
        )
    raise TableError(f"has no such heading. {unknown(column, words, 'column').rstrip('.')}")


def _may_name(line: str, column: str) -> bool:
    """A quick test, since a log may mention the column in every line."""
    if not re.search(rf"(?i)(?<!\w){re.escape(column)}(?!\w)(?!\s*=)", line):
        return False
    if COMPONENTS.match(line.strip()):
        return True
    text = line[comment.end() :] if (comment := COMMENT.match(line)) else line
    ways = (cells for mark in (SPACES, *",;|\t") for cells in Dialect(mark).headings(text))
    return any(
        places_of(column, cells) and value_of(cells[0]) is None for cells in ways
    ) and not re.search(r"[=:]\s*[-+]?\.?\d", text)


def _lines_of(path: Path) -> Iterator[Line]:
    with path.open("rb") as file:
        start = file.read(2**16)
    encoding: str = json.detect_encoding(start)
    if encoding == "utf-8" and "\ufffd" in start.decode(errors="replace")[:-1]:
        encoding = "cp1252"
    with path.open(encoding=encoding, errors="replace") as text:
        for number, line in enumerate(text, 1):
            yield number, line.strip("\n\f\x1a")
