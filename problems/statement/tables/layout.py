"""The shape of a table, decided once from its first lines."""

import collections
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from problems.statement.tables.cells import SPACES, Dialect, dialects_of, separator_of, trimmed
from problems.statement.tables.numerals import value_of
from problems.statement.tables.vocabulary import COMMENT, COMPONENTS, FOOTER, HAS_NUMBER, RULE

_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$")
_LONE_COMMA = re.compile(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*")
_MOST_BELOW_HEADINGS = 4  # lines before the first row, such as units


class TableError(Exception):
    """Says what is wrong with the table, in words that follow its name."""


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    is_number: tuple[bool, ...]  # by column, in most rows
    first: int  # the first column that is not empty
    has_index: bool = False  # a first column without a heading, as pandas and R write it

    @cached_property
    def width(self) -> int:
        return len(self.is_number)

    @cached_property
    def has_names(self) -> bool:
        return not self.is_number[self.first]

    def cells(self, line: str) -> list[str]:
        cells = self.dialect.cells(line)
        return cells if len(cells) <= self.width else trimmed(cells, self.width)

    def headings_in(self, line: str) -> list[str] | None:
        """One for each column, if the line has them."""
        text = line[comment.end() :] if (comment := COMMENT.match(line)) else line
        if title := COMPONENTS.match(text.strip()):
            names = [name.strip() for name in title[1].split(",")]
            return [""] * (self.width - len(names)) + names if len(names) <= self.width else None
        for cells in self.dialect.headings(text):
            cells = [""] * self.has_index + cells
            is_text = 2 * sum(value_of(cell) is not None for cell in cells) < sum(map(bool, cells))
            if len(cells) == self.width and "=" not in cells:
                # Above rows of numbers, one word is enough, as in `time,20,40`.
                first = cells[self.first]
                if is_text or (
                    not self.has_names and first[:1].isalpha() and value_of(first) is None
                ):
                    return cells
        return None


def layout_of_numbers(lines: Sequence[str], column: int) -> Layout:
    """Of the commonest rows."""
    rows = [line for line in lines if _may_be_a_row(line)]
    dialect = dialects_of(rows)[0]
    if dialect.separator == "," and all(map(_LONE_COMMA.fullmatch, rows)):
        texts = [
            line for line in lines if not (_LONE_COMMA.fullmatch(line) or RULE.fullmatch(line))
        ]
        if not texts and column == 1:
            raise TableError(
                f"has rows such as {rows[0].strip()}, which may be one number or two. "
                "Give it a row of headings"
            )
        dialect = dialect if not texts or "," in texts[-1] else Dialect(SPACES)
    for layout in _layouts(rows, dialect):
        return layout
    raise TableError("has no rows of numbers")


def layout_below(lines: Sequence[str], heading: str) -> Layout | None:
    """Of the table that begins with the first line, if that has this heading."""
    below = [line for line in lines[1:] if not (COMMENT.match(line) and line.split()[1:])]
    start = next((k for k, line in enumerate(below) if _may_be_a_row(line)), len(below))
    if sum(not RULE.fullmatch(line) for line in below[:start]) > _MOST_BELOW_HEADINGS:
        return None
    # A row of units may hold numbers, and a blank line may follow it.
    rows = below[start : start + 1]
    rows += itertools.takewhile(_may_be_a_row, below[start + 1 :])
    for dialect in dialects_of(rows):
        for plain in _layouts(rows, dialect, len(trimmed(dialect.cells(lines[0])))):
            is_indexed = dialect.separator == SPACES and _has_index(lines[0], rows[0], plain)
            for layout in [plain, *[replace(plain, has_index=True)] * is_indexed]:
                if places_of(heading, layout.headings_in(lines[0]) or []):
                    return layout
    return None


def layout_of_parts(lines: Sequence[str]) -> tuple[Layout, int | None]:
    """With the place of the headings: the fullest line before the numbers, if there is one."""
    separator = separator_of([line for line in lines if line.strip()][-200:])
    if separator == SPACES:  # a name may hold spaces
        separator = next((mark for mark in "\t;" if any(mark in line for line in lines)), ",")
    elif _only_parts_notes(separator, lines):
        separator = ","
    dialect = Dialect(separator)
    rows = {k: trimmed(dialect.cells(line)) for k, line in enumerate(lines) if line[:2] != "# "}
    filled = {k: [i for i, cell in enumerate(cells) if cell] for k, cells in rows.items()}
    first = min((places[0] for places in filled.values() if len(places) > 1), default=None)
    if first is None:
        return Layout(dialect, (False,), 0), None
    widths = {k: sum(map(bool, cells[first + 1 :])) for k, cells in rows.items()}
    numeric = [k for k, cells in rows.items() if any(map(_is_quantity, cells[first + 1 :]))]
    widest = max(widths.values())
    full = next((k for k in numeric if 2 * widths[k] > widest), len(lines))
    above = [k for k in rows if k < full and k not in numeric and widths[k]]
    if not numeric and 2 * sum(map(bool, widths.values())) <= sum(map(bool, filled.values())):
        raise TableError(f"has a separator in only some rows, such as {lines[above[0]]}. Quote it")
    if not above:
        raise TableError("needs a row with a heading for each column")
    top = max(above, key=widths.__getitem__)
    is_number = tuple(
        place > first and any(_is_quantity("".join(rows[k][place : place + 1])) for k in numeric)
        for place in range(len(rows[top]))
    )
    return Layout(dialect, is_number, first), top


def _only_parts_notes(mark: str, lines: Sequence[str]) -> bool:
    """Whether the rows with this mark belong to a table with commas, whose headings lack it."""
    commas, marked = Dialect(","), [k for k, line in enumerate(lines) if mark in line]
    above = [line for line in lines[: marked[0]] if line.strip()]
    if not above or (width := len(commas.cells(above[-1]))) < 2:
        return False
    first = lines[marked[0]]
    is_no_heading = f"{mark} " in first or any(map(_is_quantity, commas.cells(first)))
    return is_no_heading and all(len(commas.cells(lines[k])) == width for k in marked)


def places_of(column: str, headings: Sequence[str]) -> list[int]:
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


def _layouts(rows: Sequence[str], dialect: Dialect, headings: int = 0) -> Iterator[Layout]:
    """The one that fits the most numbers comes first."""
    found = []
    for one in [dialect, *[dialect._replace(has_phrases=True)] * (dialect == Dialect(SPACES))]:
        by_width = collections.defaultdict(list)
        for row in rows:
            cells = one.cells(row)
            by_width[len(trimmed(cells, headings))].append(cells)
        if not headings and one.separator != SPACES and by_width:
            widest = max(by_width)  # the last cells of a row may be empty
            padded = (trimmed(one.cells(row), widest) for row in rows)
            by_width[widest] = [cells for cells in padded if len(cells) == widest]
        for width, table in by_width.items():
            # Words are one name only if another name is one word.
            if one.has_phrases and not headings and all(len(row.split()) > width for row in rows):
                continue
            columns = [[cell for cell in column if cell] for column in zip(*table, strict=True)]
            counts = [sum(value_of(cell) is not None for cell in column) for column in columns]
            is_number = tuple(2 * n >= max(len(c), 1) for n, c in zip(counts, columns, strict=True))
            if any(is_number) and not (one.has_phrases and all(is_number)):
                first = next(k for k, column in enumerate(columns) if column)
                found.append(((sum(counts), width), Layout(one, is_number, first)))
    return (layout for _, layout in sorted(found, key=lambda pair: pair[0], reverse=True))


def _has_index(headings: str, row: str, layout: Layout) -> bool:
    is_counted = layout.has_names or row.split()[0] == "0"
    return (headings.startswith(" ") and is_counted) or row.startswith('"')


def _may_be_a_row(line: str) -> bool:
    is_numeric = HAS_NUMBER.search(line) or re.search(r"(?i)\b(nan|inf)\b", line)
    is_comment = COMMENT.match(line) and not re.match(r"#\d", line)
    return bool(is_numeric and not is_comment and not FOOTER.fullmatch(line))


def _is_quantity(cell: str) -> bool:
    """A number, a fraction, or a number with a prefix or a symbol."""
    pattern = r"[-+−]?\.?\d[\d.,/ ]*(?:[pnuµμmkKMGR]|[mM]eg)?\d* ?(?:[FHVAWsΩ]|Hz|[oO]hms?)?"
    return value_of(cell) is not None or bool(re.fullmatch(pattern, cell))
