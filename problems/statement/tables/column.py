"""One column of a table of results. The file is never in memory as a whole."""

import array
import collections
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from problems.arrays import Floats
from problems.files import encoding_of
from problems.names import unknown
from problems.statement.tables.cells import SPACES, Dialect
from problems.statement.tables.layout import (
    Layout,
    TableError,
    layout_below,
    layout_of_numbers,
    places_of,
)
from problems.statement.tables.numerals import Marks, is_ambiguous, value_of
from problems.statement.tables.scanner import Line, Scanner
from problems.statement.tables.totals import (
    LIKE_A_TOTAL,
    ends_in_its_sum,
    label_columns,
    totals_among,
)
from problems.statement.tables.vocabulary import COMMENT, COMPONENTS, HAS_NUMBER

_SAMPLE = 400  # lines, from which the layout is told


class Column(NamedTuple):
    values: Floats
    summary: str  # the rows that were read, and the lines that were not
    units: tuple[str, ...]  # the different entries of a column called `unit`


def read_column(path: Path, column: str | int, with_totals: bool = False) -> Column:
    """`column` is a heading, or counts from 1. Tables with the same headings are joined.

    A row of totals is no data, unless it is asked for.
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
    tables: dict[tuple[str, ...], tuple[array.array[float], bytearray, dict[int, str]]] = {}
    units = dict[str, None]()
    for count, (_, cells) in enumerate(scanner.rows(_lines_of(path))):
        if not count:
            named_in = () if with_totals else label_columns(cells, layout.first)
            headings = scanner.headings[: len(cells)]
            unit_in = [k for k, one in enumerate(headings) if one.lower() in ("unit", "units")]
        cell = cells[scanner.places[0]]
        if len(scanner.places) > 1 and any(cells[place] != cell for place in scanner.places):
            raise TableError(f"has several columns {column!r}. Give the number of one")
        if scanner.headings not in tables:
            tables[scanner.headings] = array.array("d"), bytearray(), {}
        values, ambiguous, labels = tables[scanner.headings]
        for k in named_in:
            if values and LIKE_A_TOTAL.fullmatch(cells[k]):
                labels[len(values)] = cells[k]
        if unit_in and cells[unit_in[0]][:1].isalpha() and len(units) < _SAMPLE:
            units[cells[unit_in[0]]] = None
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
    for values, ambiguous, labels in tables.values():
        numbers, is_grouped = np.array(values), np.array(ambiguous, bool) & (factor > 1)
        numbers[is_grouped] = np.rint(factor * numbers[is_grouped])
        has_name = cells[layout.first] or len(values) - 1 in labels
        if not has_name and not with_totals and ends_in_its_sum(numbers):
            raise TableError("ends in a row without a name that may be a total. Call it Total")
        totals = totals_among(numbers, labels)
        left_out = f", without {labels[totals[-1]]}" if totals else ""
        yield Column(np.delete(numbers, totals), scanner.summary + left_out, tuple(units))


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
        encoding = encoding_of(file.read(2**16))
    with path.open(encoding=encoding, errors="replace") as text:
        for number, line in enumerate(text, 1):
            yield number, line.strip("\n\f\x1a")
