"""Cutting the lines of a table into cells, as simulators and spreadsheets write them."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

SPACES = " "
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL = re.compile(r"(?<!\S)[-+−]?\d+,\d+([eEdD][-+]?\d+)?(?!\S)")
_VECTOR = re.compile(r"\(\s*[-+\d.][^\s(),]*\s+[-+\d.]")
_WORD = re.compile(r"(?i)(?![-+]?(nan|inf))[^\W\d][^=]*")
_NO_PARENTHESES = str.maketrans("()", "  ")


class Dialect(NamedTuple):
    separator: str
    has_vectors: bool = False  # in parentheses, whose elements are columns
    has_phrases: bool = False  # names with spaces, where spaces also separate

    def cells(self, line: str) -> list[str]:
        """Without quotes, and without the spaces around each."""
        if self.has_vectors:
            line = line.translate(_NO_PARENTHESES)
        if '"' in line:
            text = " ".join(line.split()) if self.separator == SPACES else line
            reader = csv.reader([text], delimiter=self.separator, skipinitialspace=True)
            try:
                return [cell.strip() for cell in next(reader, [])]
            except csv.Error:
                return [line]
        if self.separator != SPACES:
            return [cell.strip() for cell in line.split(self.separator)]
        if not self.has_phrases:
            return line.split()
        runs = itertools.groupby(line.split(), lambda word: bool(_WORD.fullmatch(word)))
        return [cell for are_words, run in runs for cell in ([" ".join(run)] if are_words else run)]

    def headings(self, line: str) -> Iterator[list[str]]:
        """The ways to cut a line of headings, which may hold spaces as in `Gain (dB)`."""
        yield trimmed(Dialect(self.separator).cells(line))
        if self.separator in (SPACES, "\t"):
            for pattern in (r"\s+", r"\s+(?![(\[\s])", r"\s{2,}|\t", r"\s*,\s*"):
                yield [cell.strip('"') for cell in re.split(pattern, line.strip())]
            yield line.translate(_NO_PARENTHESES).split()


def dialects_of(rows: Sequence[str]) -> list[Dialect]:
    """The likeliest comes first."""
    if 2 * sum(bool(_VECTOR.search(row)) and "," not in row for row in rows) > len(rows):
        return [Dialect(SPACES, has_vectors=True), Dialect(separator_of(rows))]
    separators = dict.fromkeys([separator_of(rows), ",", ";", "\t", SPACES])
    return [Dialect(mark) for mark in separators]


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
    widths = {row.rstrip().count("\t") for row in bare}
    is_tabbed = 2 * sum("\t" in row.strip() for row in bare) > len(bare)
    return "\t" if is_tabbed and len(widths) <= 1 + len(bare) // 10 else SPACES


def trimmed(cells: list[str], width: int = 0) -> list[str]:
    """Without the empty cells beyond this width."""
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return cells
