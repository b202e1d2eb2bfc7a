"""A table of parts, as a spreadsheet saves it: a name in each row, a property in each column."""

import collections
import re
import unicodedata
from typing import NamedTuple

from problems.errors import InputError
from problems.files import StrPath, read_text
from problems.statement.quantities import number
from problems.statement.tables.layout import TableError, layout_of_parts
from problems.statement.tables.numerals import Marks, is_ambiguous, value_of
from problems.statement.tables.scanner import Scanner
from problems.statement.tables.vocabulary import RULE, SUMMARY, is_missing

_Cells = dict[int, str]  # by their row in the spreadsheet
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t])"(?:[^"]|"")*"(?![^\n,;\t])')
_BRACKETS = re.compile(r"\s*[(\[\uff08].*[)\]\uff09]$")
_LAST_BRACKET = re.compile(r"\s*[(\[\uff08]([^(\[\uff08]*)[)\]\uff09]$")
# A file of names alone may or may not have a heading, and only the word can tell.
_HEADING = re.compile(r"(?i)(name|part|choice|designation|section|profile|material|type|id)s?")
_FRACTION = re.compile(r"(?:(\d+)[\s-]+)?(\d+)[/⁄](2|4|8|16|32|64|128)")
_CURRENCY = r"(?:US|CA|AU)?[$€£¥₹]|USD|EUR|GBP|CHF|JPY|CNY|INR"
_PRICE = re.compile(rf"(-?)({_CURRENCY}) ?(-?[\d.,' ]+)|(-?[\d.,' ]+?) ?({_CURRENCY})")
_PREFIX_OR_UNIT = re.compile(r"[-+−]?[\d.,]+ ?([mKTG])")


class Count(float):
    """From a column of whole numbers. It is written without a point, and can index a list."""

    def __str__(self) -> str:
        return str(int(self))

    def __index__(self) -> int:
        return int(self)


class PartTable(NamedTuple):
    parts: dict[str, dict[str, float | str]]
    faults: dict[str, str]  # by property, why it cannot be used
    summary: str


def read_part_table(path: StrPath) -> PartTable:
    try:
        headings, units, rows, separator, summary = _rows_in(read_text(path), path)
    except TableError as error:
        raise InputError(f"{path} {error}.") from None
    columns = [{row: cells[k] for row, cells in rows.items()} for k in range(len(headings))]
    marks = Marks(cell for cells in rows.values() for cell in cells[1:])
    place = _place_of_names(columns)
    names = _checked_names(columns.pop(place), path)
    del headings[place], units[place]
    properties, faults = dict[str, list[float] | list[str]](), dict[str, str]()
    for name, heading, unit, cells in zip(_named(headings), headings, units, columns, strict=True):
        if name in properties or name in faults:
            raise InputError(f"{path} has two columns called {name}.")
        unit = unit_in(heading) or unit.strip("()[]")
        try:
            properties |= {name: _column(cells, name, unit, marks, separator)} if name else {}
        except ValueError as error:
            faults[name] = str(error).replace("{path}", str(path))
    parts = {
        name: {key: column[k] for key, column in properties.items()} for k, name in enumerate(names)
    }
    return PartTable(parts, faults, summary)


def rows_of(text: str) -> list[str]:
    """The lines of a spreadsheet's file. A quoted cell may have line breaks of its own."""
    text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text.replace("\xa0", " "))
    return text.split("\n")


def unit_in(heading: str) -> str:
    return bracket[1] if (bracket := _LAST_BRACKET.search(heading)) else ""


def _rows_in(
    text: str, path: StrPath
) -> tuple[list[str], list[str], dict[int, list[str]], str, str]:
    """The headings, their units, the rows, the separator and a summary."""
    lines = rows_of(text)
    filled = [k for k, line in enumerate(lines) if not RULE.fullmatch(line)]
    if not filled:
        raise TableError("is empty")
    layout, top = layout_of_parts(lines)
    if top is None:
        firsts = {k: "".join(layout.cells(lines[k])) for k in filled if lines[k][:2] != "# "}
        top = max((k for k in list(firsts)[:2] if _HEADING.fullmatch(firsts[k])), default=-1)
    scanner = Scanner(layout, None, top + 1)
    rows = dict(scanner.rows(enumerate(["name" * (top < 0), *lines])))
    if not rows:
        raise TableError("has no parts below its heading")
    for row, cells in rows.items():
        if any(value_of(cell) is not None for cell in cells[layout.width :]):
            raise InputError(f"Row {row} of {path} has more numbers than there are headings.")

    def whole(cells: list[str]) -> list[str]:
        return [*cells, *[""] * layout.width][layout.first : layout.width]

    rows = {row: whole(cells) for row, cells in rows.items()}
    headings, units = whole(list(scanner.headings)), whole(scanner.units)
    return headings, units, rows, layout.dialect.separator, scanner.summary


def _place_of_names(columns: list[_Cells]) -> int:
    """The first column, unless that only sorts the parts into a few kinds."""
    if not all(columns[0].values()) or 2 * len(set(columns[0].values())) > len(columns[0]):
        return 0
    for place, column in enumerate(columns):
        cells = set(column.values())
        if len(cells) == len(column) and all(re.search(r"[^\W\d]", cell) for cell in cells):
            return place
    return 0


def _checked_names(cells: _Cells, path: StrPath) -> list[str]:
    first_rows: dict[str, int] = {}
    for row, name in cells.items():
        if not name:
            raise InputError(f"Row {row} of {path} has no name.")
        if SUMMARY.fullmatch(name) and row == max(cells):
            raise InputError(f"Row {row} of {path} is called {name}, so it is no part. Delete it.")
        if first_rows.setdefault(name, row) != row:
            raise InputError(
                f"Row {row} of {path} repeats {name}, from row {first_rows[name]}. The first "
                "column must give each part a name of its own."
            )
    return list(first_rows)


def _named(headings: list[str]) -> list[str]:
    """Without their brackets, as far as that leaves them distinct."""
    names = list(headings)
    for pattern in (_LAST_BRACKET, _BRACKETS):
        shorter = [pattern.sub("", heading) for heading in headings]
        counts = collections.Counter(shorter)
        names = [new if counts[new] == 1 else old for old, new in zip(names, shorter, strict=True)]
    return names


def _column(
    cells: _Cells, name: str, unit: str, table: Marks, separator: str
) -> list[float] | list[str]:
    """Numbers if most cells are, and otherwise texts. A code such as 0603 is a text."""
    cells = _without_currency(cells, name)
    count = sum(_number(cell, unit) is not None for cell in cells.values())
    given = [cell for cell in cells.values() if not is_missing(cell)]
    if count < max(1, len(given) / 2) or any(re.fullmatch(r"0\d+", cell) for cell in given):
        return list(cells.values())
    return numbers_of(cells, name, unit, table, separator)


def numbers_of(cells: _Cells, name: str, unit: str, table: Marks, separator: str) -> list[float]:
    """Of one column. Otherwise it raises a ValueError, in whose text {path} stands for the file."""
    cells = _without_currency(cells, name)
    numbers, given = {row: _number(cell, unit) for row, cell in cells.items()}, cells.values()
    # 10m may be milli or metres, unless the column shows that it uses prefixes.
    has_prefixes = bool(unit) or any(re.search(r"\d ?[pnuµμkMR]", cell) for cell in given)
    for row, cell in cells.items():
        if numbers[row] is None:
            found = f", but {cell!r:.40}" if cell else ""
            raise ValueError(f"Row {row} of {{path}} has no number for {name}{found}.")
        letter = _PREFIX_OR_UNIT.fullmatch(cell)
        if letter and letter[1] != unit and not (has_prefixes and unit[-1:] not in ("m", "C", "t")):
            raise ValueError(
                f"Row {row} of {{path}} has {cell!r} for {name}, where {letter[1]} may be a unit "
                "or a prefix. Write plain numbers, and the unit in the heading."
            )
    try:
        factor = Marks(given).factor_for(table, separator)
    except ValueError as error:
        row = next((row for row, cell in cells.items() if f" {cell}, " in str(error)), min(cells))
        raise ValueError(f"Row {row} of {{path}}, for {name}, {error}.") from None
    values = [
        float(round(factor * value)) if factor > 1 and is_ambiguous(cell) else value
        for cell, value in zip(cells.values(), numbers.values(), strict=True)
        if value is not None
    ]
    are_counts = all(re.fullmatch(r"-?\d{1,15}", cell) for cell in given)
    return [Count(value) if are_counts else value for value in values]


def _without_currency(cells: _Cells, name: str) -> _Cells:
    prices = {row: price for row, cell in cells.items() if (price := _PRICE.fullmatch(cell))}
    if len(currencies := {price[2] or price[5] for price in prices.values()}) > 1:
        mixed = " and ".join(sorted(currencies))
        raise ValueError(f"In {{path}}, {name} mixes {mixed}. Give it in one currency.")
    return cells | {row: price[4] or price[1] + price[3] for row, price in prices.items()}


def _number(cell: str, unit: str) -> float | None:
    spelt = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", cell))
    if (fraction := _FRACTION.fullmatch(spelt)) and int(fraction[2]) < int(fraction[3]):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    bare = cell.removesuffix(unit).strip()
    try:
        return number(cell if (value := value_of(bare)) is None else value, "", unit)
    except InputError:
        return None
