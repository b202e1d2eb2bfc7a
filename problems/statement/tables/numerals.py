"""The numbers of a table. Whether 1,200 is 1.2 or 1200 is decided from all of its cells."""

import re
from collections.abc import Iterable

# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dDqQ]|(?=[+-]\d{3}$))")
_NAN = re.compile(r"(?i)^[+-]?nan\(.*\)$")
_SPACE_IN_NUMBER = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_OTHER = {".": ",", ",": "."}


def number_in(word: str) -> float | None:
    """As a program prints it."""
    try:
        return float(word)
    except ValueError:
        pass
    try:
        return float(_FORTRAN_EXPONENT.sub("e", _NAN.sub("nan", word.replace("−", "-"))))
    except ValueError:
        return None


def value_of(cell: str) -> float | None:
    """As a program or a spreadsheet writes it. The mark of an ambiguous cell counts as decimal."""
    if (value := number_in(cell)) is not None:
        return value
    cell = _SPACE_IN_NUMBER.sub("", cell)
    if not is_ambiguous(cell) and (grouped := _GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    return None if cell.endswith(",") else number_in(cell.replace(",", "."))


def is_ambiguous(cell: str) -> bool:
    return cell[-4:-3] in _OTHER and bool(_AMBIGUOUS.fullmatch(cell))


class Marks:
    """What some cells show about the point and the comma."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self.ambiguous: dict[str, str] = {}  # an example for each mark
        self.has_whole_numbers = False
        self.note_numbers_among(cells)

    def note_numbers_among(self, cells: Iterable[str]) -> None:
        for cell in cells:
            if value_of(cell) is not None:
                self.note(cell)

    def note(self, cell: str) -> None:
        """Of a cell that is a number."""
        if is_ambiguous(cell):
            self.ambiguous.setdefault(cell[-4], cell)
        elif "," not in cell and cell.count(".") == 1:
            self.decimal.add(".")
        elif grouped := _GROUPED.fullmatch(cell):
            self.grouping.add(grouped[1])
            self.decimal.add(_OTHER[grouped[1]])
        elif "," in cell:
            self.decimal.add(",")
        else:
            self.has_whole_numbers = True

    def factor_for(self, table: "Marks", separator: str) -> int:
        """By which the ambiguous cells of this column are to be multiplied, or a ValueError."""
        if len(self.decimal) > 1 or len(self.ambiguous) > 1:
            if len(self.decimal) > 1 or not self.grouping:
                raise ValueError("mixes decimal points and commas. Save it with one decimal mark")
            raise ValueError(_two_meanings(self.ambiguous[min(self.grouping)]))
        for mark, cell in self.ambiguous.items():
            decimal = self.decimal or table.decimal
            if decimal == {mark}:
                return 1
            if decimal == {_OTHER[mark]} and mark in {separator, *self.grouping, *table.grouping}:
                return 1000
            # Semicolons stand where the comma is decimal, so either mark may group thousands there.
            is_usual = not self.has_whole_numbers if separator == ";" else mark == "."
            if decimal or not is_usual:
                raise ValueError(_two_meanings(cell))
        return 1


def _two_meanings(cell: str) -> str:
    decimal, whole = cell.replace(",", "."), re.sub(r"[.,]", "", cell)
    return (
        f"has {cell}, which may be {decimal} or {whole}. Save it with one decimal mark, and none "
        "between thousands"
    )
