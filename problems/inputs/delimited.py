"""Cutting the lines of a table into cells, as simulators and spreadsheets write them."""

import csv
import re
from collections.abc import Sequence

SPACES = " "
_QUOTED = re.compile(r'"[^"]*"')
_COMMA_IN_NUMBER = re.compile(r"[-+−]?\d*,\d+([eEdD][-+]?\d+)?")
_DECIMAL = re.compile(r"(?<!\S)[-+−]?\d+,\d+([eEdD][-+]?\d+)?(?!\S)")


def separator_of(rows: Sequence[str]) -> str:
    """The one that most rows have. A semicolon or a tab leaves the comma free for decimals."""
    bare = [_QUOTED.sub("", row).strip(" \r\n") for row in rows]
    for mark in ";|":
        if 2 * sum(mark in row for row in bare) > len(bare):
            return mark
    # In `1,5  2,5` the spaces separate, and the commas are decimal.
    spaced = [_DECIMAL.sub("0", row) if len(row.split()) > 1 else row for row in bare]
    if 2 * sum("," in row for row in spaced) > len(bare):
        return ","
    widths = {len(cells_of(row, "\t")) for row in bare}
    is_tabbed = 2 * sum("\t" in row.strip() for row in bare) > len(bare)
    return "\t" if is_tabbed and len(widths) <= 1 + len(bare) // 10 else SPACES


def cells_of(line: str, separator: str) -> list[str]:
    """Without quotes, the spaces around each cell, and the empty cells at the end."""
    if '"' in line:
        text = " ".join(line.split()) if separator == SPACES else line
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    elif separator == SPACES:
        return line.split()
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def with_point(cell: str) -> str:
    """A number with a decimal comma, as one with a point. Anything else stays."""
    return cell.replace(",", ".") if _COMMA_IN_NUMBER.fullmatch(cell) else cell
