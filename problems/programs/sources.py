"""Outputs that stand in a file, or that a pattern or a column picks out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from problems.errors import InputError
from problems.programs.printout import Found, Printout, last_lines, shortened, text_of
from problems.programs.tables import TableError, read_column
from problems.programs.values import number_in, value_at

_CHUNK = 2**20
_SPICE_SUFFIX = re.compile(r"\.?(Meg|[fpnuµkKMG])(?!\w)")
_NUMBER_GOES_ON = re.compile(r"\d|\.\d|\.?[eEdD][-+]?\d")


class NotFoundError(Exception):
    """Says why a file gives no value, in words that follow its name."""


@dataclass(frozen=True)
class Source:
    """Without a `file`, it is the printed output."""

    name: str
    file: str | None = None
    pattern: str | None = None
    column: str | int | None = None

    def check(self) -> None:
        place = f"outputs.{self.name}"
        if self.pattern is not None and self.column is not None:
            raise InputError(f"{place} has both pattern and column. Give one of them.")
        if self.pattern is None:
            return
        try:
            groups = re.compile(self.pattern).groups
        except re.error as error:
            raise InputError(f"{place}.pattern is no regular expression: {error}.") from None
        if groups != 1:
            raise InputError(
                f"{place}.pattern must have one group in parentheses, around the value, and has "
                f"{groups}. Write (?:...) for any other group, and \\( for the sign itself."
            )

    def read(self, path: Path) -> Found:
        if self.pattern is not None:
            return _last_match(self.pattern, text_of(path.read_bytes()))
        if self.column is None:
            return _as_printed(self.name, path)
        try:
            values = read_column(path, self.column)
        except TableError as error:
            raise NotFoundError(error) from None
        return Found(values, f"column {self.column!r}, {len(values):,} rows")


def scanned(path: Path, wanted: Sequence[str], fail_on: Sequence[str] = ()) -> Printout:
    printout = Printout(wanted, fail_on)
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            printout.take(chunk)
    printout.take(b"", is_last=True)
    return printout


def bare_number(lines: Sequence[str]) -> Found | None:
    """The last line, if it is a number. One that follows others may be the end of a list."""
    if not lines or (last := number_in(lines[-1])) is None:
        return None
    if len(lines) > 1 and all(number_in(word) is not None for word in lines[-2].split()):
        return Found(None, f"{shortened(lines[-2])}, and below it {lines[-1]}")
    return Found(last, lines[-1])


def _as_printed(name: str, path: Path) -> Found:
    printout = scanned(path, [name])
    if found := printout.outputs([name]).get(name):
        return found
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _CHUNK) // 4 * 4)
        lines = last_lines(file.read())
    if not printout.found and (found := bare_number(lines)):
        return found
    raise NotFoundError(f"has no line `{name} = value`. Give a pattern or a column for it")


def _last_match(pattern: str, text: str) -> Found:
    match = None
    for match in re.finditer(pattern, text, re.MULTILINE):  # noqa: B007
        pass
    if match is None:
        raise NotFoundError(f"has no match for the pattern '{pattern}'")
    (start, end), group = match.span(1), match[1] or ""
    first, last = text.rfind("\n", 0, start) + 1, text.find("\n", end)
    source = shortened(
        text[max(first, start - 80) : min(end + 40, len(text) if last < 0 else last)]
    )
    value = value_at(group.strip())
    # A pattern such as ([\d.]+) would take 1.5 out of -1.5e+03.
    is_cut = bool(group[-1:].strip() and _NUMBER_GOES_ON.match(text, end))
    is_cut |= match.end() == end and bool(_SPICE_SUFFIX.match(text, end))
    before = text[max(0, start - 1) : start] if group[:1].isdigit() or group[:1] == "." else ""
    is_cut |= before.isdigit() or before == "." or (before in ("-", "−") and "-(" not in pattern)
    if is_cut:
        return Found(None, f"{source}, of which the pattern takes only {shortened(group)}")
    is_whole = not group.strip()[value.end :].split()[1:]
    return Found(value.numbers if is_whole else None, source, value.unit or _unit_at(text, end))


def _unit_at(text: str, end: int) -> str:
    """The word after a number, if the line ends with it."""
    word = re.compile(r"[ \t]*([^\W\d]\S{0,9})[ \t]*$", re.MULTILINE).match(text, end)
    return word[1] if word else ""
