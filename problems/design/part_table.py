"""A table of parts, as a spreadsheet saves it: a name in each row, a property in each column."""

import csv
import io
import re

from problems.design.quantities import number
from problems.errors import InputError
from problems.inputs.delimited import SPACES, separator_of, with_point
from problems.inputs.files import StrPath, read_text

_Rows = dict[int, list[str]]  # by their number in the spreadsheet
_UNIT = re.compile(r"\s*[(\[\uff08].*[)\]\uff09]$", re.DOTALL)
_SPACE_IN_NUMBER = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NO_VALUE = re.compile(r"(?i)[-–—?]*|n/?a|nan|#.*")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|average|mean):?")
# A file of names alone may or may not have a heading, and only the word can tell.
_HEADING = re.compile(r"(?i)(name|part|choice|designation|section|profile|material|type|id)s?")


def read_part_table(path: StrPath) -> dict[str, dict[str, float | str]]:
    rows = _rows_in(read_text(path))
    if not rows:
        raise InputError(f"{path} is empty.")
    headings, body = _split(rows, path)
    first_rows: dict[str, int] = {}
    for row, (name, *cells) in body.items():
        if not name:
            raise InputError(f"Row {row} of {path} has no name.")
        if _SUMMARY.fullmatch(name) and row == max(body) and any(map(_number, cells)):
            raise InputError(f"Row {row} of {path} is called {name}, so it is no part. Delete it.")
        if first_rows.setdefault(name, row) != row:
            raise InputError(f"Row {row} of {path} repeats {name}, from row {first_rows[name]}.")
        if any(_number(cell) is not None for cell in cells[len(headings) :]):
            raise InputError(f"Row {row} of {path} has more numbers than there are headings.")
    if not body:
        raise InputError(f"{path} has no parts below its heading.")
    has_commas = any(with_point(cell) != cell for cells in body.values() for cell in cells[1:])
    columns: dict[str, list[float] | list[str]] = {}
    for k, heading in enumerate(headings, 1):
        cells_by_row = {row: "".join(cells[k : k + 1]) for row, cells in body.items()}
        if heading in columns:
            raise InputError(f"{path} has two columns called {heading}.")
        if heading:
            columns[heading] = _column(cells_by_row, heading, has_commas, path)
    return {
        name: {heading: column[k] for heading, column in columns.items()}
        for k, name in enumerate(first_rows)
    }


def _rows_in(text: str) -> _Rows:
    """Without empty rows, comments, and the empty columns at the left."""
    separator = separator_of([line for line in text.splitlines() if line.strip()][-200:])
    if separator == SPACES:  # a name may hold spaces
        separator = next((mark for mark in "\t;" if mark in text), ",")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = {row: [cell.strip() for cell in cells] for row, cells in enumerate(reader, 1)}
    except csv.Error as error:
        raise InputError(f"Row {reader.line_num} is no valid CSV: {error}.") from None
    rows = {row: cells for row, cells in rows.items() if any(cells) and cells[0][:2] != "# "}
    filled = [[k for k, cell in enumerate(cells) if cell] for cells in rows.values()]
    margin = min((ks[0] for ks in filled if len(ks) > 1), default=0)
    rows = {row: cells[margin:] for row, cells in rows.items()}
    return {row: cells for row, cells in rows.items() if any(cells)}


def _split(rows: _Rows, path: StrPath) -> tuple[list[str], _Rows]:
    """The heading is the fullest row before any number, since a title or units may be there."""
    if not any(any(cells[1:]) for cells in rows.values()):
        top = [row for row in list(rows)[:2] if _HEADING.fullmatch(rows[row][0])]
        return [], {row: cells for row, cells in rows.items() if row > max(top, default=0)}
    widths = {row: sum(map(bool, cells[1:])) for row, cells in rows.items()}
    numeric = {
        row for row, cells in rows.items() if any(_number(cell) is not None for cell in cells[1:])
    }
    full = min((row for row in numeric if 2 * widths[row] > max(widths.values())), default=None)
    above = [row for row in rows if row not in numeric and (full is None or row < full)]
    if not any(widths[row] for row in above):
        raise InputError(f"{path} needs a row with a heading for each column.")
    top_row = max(above, key=widths.__getitem__)
    body = {
        row: cells
        for row, cells in rows.items()
        if row > top_row and cells != rows[top_row] and (cells[0] or row in numeric)
    }
    return [_UNIT.sub("", cell) for cell in rows[top_row][1:]], body


def _column(
    cells: dict[int, str], heading: str, has_commas: bool, path: StrPath
) -> list[float] | list[str]:
    numbers = {row: _number(cell) for row, cell in cells.items()}
    count = sum(value is not None for value in numbers.values())
    if count < max(1, sum(not _NO_VALUE.fullmatch(cell) for cell in cells.values()) / 2):
        return list(cells.values())
    for row, cell in cells.items():
        if numbers[row] is None:
            found = f", but {cell!r:.40}" if cell else ""
            raise InputError(f"Row {row} of {path} has no number for {heading}{found}.")
        if has_commas and "." in cell:
            raise InputError(
                f"Row {row} of {path} has {cell} for {heading}, and other numbers have a comma. "
                "Save it with one decimal mark, and none between thousands."
            )
    return [value for value in numbers.values() if value is not None]


def _number(cell: str) -> float | None:
    try:
        return number(with_point(_SPACE_IN_NUMBER.sub("", cell)), "")
    except InputError:
        return None
