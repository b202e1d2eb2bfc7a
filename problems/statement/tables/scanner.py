"""Accounting for every line: it is a row, or plainly none, or else the table is refused."""

import enum
import re
from collections.abc import Iterable, Iterator

from problems.statement.tables.cells import SPACES, trimmed
from problems.statement.tables.layout import Layout, TableError, places_of
from problems.statement.tables.numerals import value_of
from problems.statement.tables.vocabulary import (
    COMMENT,
    FOOTER,
    RULE,
    STATEMENT,
    SUMMARY,
    TIMING,
    is_missing,
    is_unit,
    stands_for_a_number,
)

Line = tuple[int, str]
_SHOWN_RANGES, _SHOWN_LETTERS = 8, 160


class _Place(enum.Enum):
    ABOVE = "above a table that is not known by a heading"
    BELOW_HEADINGS = "between the headings and the first row"
    INSIDE = "after a row"
    BELOW = "after a text that seems to end the table"
    ELSEWHERE = "in a log, or in another table"


class Scanner:
    """`column` is a heading, or counts from 1. Without it, the table is one of parts, all of whose
    cells count, and whose headings are in the line `top`.
    """

    def __init__(self, layout: Layout, column: str | int | None, top: int = 0) -> None:
        self.headings: tuple[str, ...] = ()
        self.units: list[str] = []
        self.places = [column - 1] if isinstance(column, int) else []
        self._layout, self._column, self._top = layout, column, top
        self._at = _Place.ABOVE if self.places else _Place.ELSEWHERE
        self._titles: set[str] = set()
        self._suspect: Line | None = None  # the line to blame if a row follows
        self._is_set_off = False  # by a blank line or a rule
        self._count, self._skipped = 0, list[list[int]]()

    def rows(self, lines: Iterable[Line]) -> Iterator[tuple[int, list[str]]]:
        for number, line in lines:
            cells = self._layout.cells(line)
            if self._at is not _Place.ELSEWHERE and self._is_row(cells, line):
                if self._suspect:
                    raise self._refusal(*self._suspect)
                self._at, self._is_set_off = _Place.INSIDE, False
                self._count += 1
                yield number, cells
            elif RULE.fullmatch(line):
                self._is_set_off = True
            else:
                self._account_for(number, line, cells)
                self._is_set_off &= self._at is not _Place.BELOW_HEADINGS
                self._note_skipped(number)

    @property
    def summary(self) -> str:
        ranges = [f"{a} to {b}" if a < b else str(a) for a, b in self._skipped[:_SHOWN_RANGES]]
        ranges += ["and more"] * (len(self._skipped) > _SHOWN_RANGES)
        is_one = len(ranges) == 1 and ranges[0].isdigit()
        skipped = f", passing over {'line' if is_one else 'lines'} {', '.join(ranges)}"
        return f"{self._count:,} row{'s' * (self._count != 1)}{skipped * bool(ranges)}"

    def _is_row(self, cells: list[str], line: str) -> bool:
        layout = self._layout
        if self._column is None:
            return self._is_part(cells, line)
        if len(cells) != layout.width or value_of(cells[self.places[0]]) is None:
            return False
        if not layout.has_names:
            first = cells[layout.first]
            if value_of(first) is not None:
                return True
            return not self._is_comment(line) and (
                is_missing(first) or bool(SUMMARY.fullmatch(first))
            )
        is_timing = layout.dialect.separator == SPACES and TIMING.fullmatch(line)
        return not (is_timing or self._is_comment(line))

    def _is_part(self, cells: list[str], line: str) -> bool:
        layout, own = self._layout, cells[self._layout.first :]
        if not any(own) or self._is_comment(line) or tuple(cells) == self.headings:
            return False
        if not any(layout.is_number):
            return any(own[1:]) or not (FOOTER.fullmatch(own[0]) or STATEMENT.fullmatch(own[0]))
        return not self._are_units(cells) and any(cell[:1].isdigit() for cell in _bare(own[1:]))

    def _account_for(self, number: int, line: str, cells: list[str]) -> None:
        """Of a line that is no row of ours."""
        layout, at, title = self._layout, self._at, _title_of(line)
        headings = layout.headings_in(line)
        if self._column is None and number == self._top:
            self.headings, self._at = tuple(cells), _Place.BELOW_HEADINGS
        elif headings and self._takes(tuple(headings), line):
            self._at, self._suspect = _Place.BELOW_HEADINGS, None
        elif at is _Place.ELSEWHERE:
            if len(self._titles) < 1000 and not self._count:
                self._titles.add(title)
        elif at is _Place.BELOW_HEADINGS and self._are_units(cells, line):
            self.units = cells
            self._titles.add(title)
        elif headings and self._begins_another(headings, line):
            self._at, self._suspect = _Place.ELSEWHERE, None
        elif at is _Place.ABOVE:
            self._titles.add(title)
            if self._looks_like_a_row(cells, line) and not _is_setting(cells, layout):
                self._suspect = self._suspect or (number, line)
        elif self._looks_like_a_row(cells, line):
            raise self._refusal(number, line, is_row=True)
        elif at is _Place.BELOW_HEADINGS:
            self._titles.add(title)
        elif not (COMMENT.match(line) or title in self._titles):
            self._at, self._suspect = _Place.BELOW, self._suspect or (number, line)

    def _takes(self, headings: tuple[str, ...], line: str) -> bool:
        """Whether these are the headings of our table, and if so where its column is."""
        if isinstance(self._column, str):
            if not (places := places_of(self._column, headings)):
                return False
            self.places = places
        elif self._column is None or self._count or self._at is _Place.BELOW_HEADINGS:
            if self._count or not COMMENT.match(line):
                return headings == self.headings
        elif any(map(stands_for_a_number, filter(None, headings))):
            return False
        elif self._suspect and sum(map(str.isalpha, self._suspect[1].replace("E", ""))) < 2:
            return False  # numbers stand above, which may be the table that is meant
        self.headings = headings
        self._titles.add(_title_of(line))
        return True

    def _begins_another(self, headings: list[str], line: str) -> bool:
        """A row may lack its numbers, so words alone are not enough to tell."""
        if not isinstance(self._column, str) or any(map(stands_for_a_number, _bare(headings))):
            return False
        is_akin = headings[self._layout.first] == self.headings[self._layout.first]
        is_plain = self._is_set_off and not self._layout.has_names and not COMMENT.match(line)
        return bool(self._count) and (is_akin or is_plain) and self._layout.width > 1

    def _are_units(self, cells: list[str], line: str = "") -> bool:
        layout = self._layout
        if self._at is not _Place.BELOW_HEADINGS or any(value_of(c) is not None for c in cells):
            return False
        cells = layout.headings_in(line) or cells
        pairs = zip(cells, layout.is_number, strict=False)
        given = [cell for cell, is_number in pairs if is_number and cell.strip("-–")]
        if layout.has_names:
            if "".join(cells[layout.first : layout.first + 1]).strip("-–"):
                return bool(given) and all(map(is_unit, given))
            return not any(map(is_missing, given))
        is_alone = layout.width == 1 and not all(map(is_unit, cells))
        if not given:  # the units of ratios, unless a lone dash stands for a missing value
            return layout.width > 1 and any(cells)
        return not is_alone and not any(map(is_missing, given))

    def _is_comment(self, line: str) -> bool:
        """A name such as #8 is none."""
        comment = COMMENT.match(line)
        return comment is not None and not line[comment.end() : comment.end() + 1].strip()

    def _looks_like_a_row(self, cells: list[str], line: str) -> bool:
        layout, is_adjacent = self._layout, self._at is not _Place.BELOW and not self._is_set_off
        own = trimmed(cells[layout.first :])
        if not own:
            return len(cells) <= layout.first or layout.width == 1
        is_as_wide = len(cells) == layout.width
        has_number = any(value_of(cell) is not None for cell in own[1:])
        if comment := COMMENT.match(line):
            if not layout.has_names:
                return is_missing(own[0]) and len(own[0]) > 1 and (has_number or layout.width == 1)
            is_as_wide |= len(layout.cells(line[comment.end() :])) == layout.width
            return is_as_wide and has_number and self._at is not _Place.ABOVE
        if (is_missing(own[-1]) or is_missing(line.split()[-1])) and (is_as_wide or is_adjacent):
            return True
        is_text = layout.dialect.separator == SPACES or len(own) == 1
        if is_text and (FOOTER.fullmatch(text := " ".join(own)) or STATEMENT.fullmatch(text)):
            return False
        if self._at is _Place.BELOW and isinstance(self._column, str) and not is_as_wide:
            return False  # a log, or another table
        if self._at is _Place.ABOVE and not (is_as_wide or value_of(own[0]) is not None):
            return False
        if not layout.has_names and stands_for_a_number(own[0]):
            return True
        is_whole = is_as_wide and (len(own) > 1 or layout.width == 1)
        if is_whole and (is_adjacent or has_number) and self._at is not _Place.ABOVE:
            return True
        if not layout.has_names:
            return 2 * sum(value_of(cell) is not None for cell in own) >= len(own)
        may_be_a_name = layout.dialect.separator != SPACES and len(line.split()) < 3
        is_within = (is_adjacent or may_be_a_name) and self._at is not _Place.ABOVE
        return (is_within and _title_of(line) not in self._titles) or (
            len(own) > 1 and any(map(stands_for_a_number, own[1:]))
        )

    def _note_skipped(self, number: int) -> None:
        if self._skipped and self._skipped[-1][1] == number - 1:
            self._skipped[-1][1] = number
        elif len(self._skipped) <= _SHOWN_RANGES:
            self._skipped.append([number, number])

    def _refusal(self, number: int, line: str, is_row: bool = False) -> TableError:
        quoted = f"line {number}: {' '.join(line.split())[:_SHOWN_LETTERS]}"
        if self._at is _Place.BELOW and not is_row:
            advice = ". Name the column by its heading" * isinstance(self._column, int)
            return TableError(f"seems to go on with another table after {quoted}{advice}")
        advice = ". Delete it, or put its name in quotes" * bool(COMMENT.match(line))
        return TableError(f"has a row that cannot be read in {quoted}{advice}")


def _title_of(line: str) -> str:
    """The titles of one table's parts differ in their numbers, and share their first word."""
    return word[0] if (word := re.search(r"[^\W\d]{2,}", line)) else line


def _is_setting(cells: list[str], layout: Layout) -> bool:
    """Some formats begin with their length, or with a line such as `points 61`."""
    return len(cells) == 1 < layout.width or (not layout.has_names and cells[0][:1].isalpha())


def _bare(cells: Iterable[str]) -> list[str]:
    return [cell.lstrip("-+−.") for cell in cells if cell]
