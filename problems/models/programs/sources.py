"""Outputs that stand in a file, or that a pattern or a column picks out."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from problems.errors import InputError
from problems.models.programs.printout import (
    Found,
    Printout,
    last_lines,
    shortened,
    text_of,
    widened,
)
from problems.models.programs.values import value_at
from problems.statement.tables.column import read_column
from problems.statement.tables.layout import TableError
from problems.statement.tables.numerals import number_in
from problems.statement.units import differ_in_scale

_CHUNK = 2**20
_SPICE_SUFFIX = re.compile(r"\.?(Meg|[fpnuµkKMG])(?!\w)")
_NUMBER_GOES_ON = re.compile(r"\d|\.\d|\.?[eEdD][-+]?\d")
# What a group such as ([\d.]+) passes over: no number at all, one with a sign, or a blank.
_PASSED_OVER = re.compile(
    r"(?i)(?<![\w.])[-+]?(?:nan(?:\(\w*\))?|inf(?:inity)?|n/a|none|null|undefined|failed)(?!\w)"
    r"|\*{3,}|-?1\.#[a-z]+\d*|(?<![\w.])[-+]\.?\d[\d.]*(?:[ed][-+]?\d+)?"
    r"|(?<=[:=]) *(?=\n|$)"
)
# Beside a whole number, a comma or an apostrophe between digits may be a part of it.
_MARK_AFTER, _MARK_BEFORE = (
    re.compile(r"[,']\d+(\.\d+)?(?![\d,.])|[,']\d{3},\d{3}"),
    re.compile(r"(?<![\d.])\d+[,']$"),
)


class NotFoundError(Exception):
    """Says why a file gives no value, in words that follow its name."""


@dataclass(frozen=True)
class Source:
    """Without a `file`, it is the printed output."""

    name: str
    file: str | None = None
    pattern: str | None = None
    column: str | int | None = None
    take: str | None = field(default=None, repr=False)  # stored digests hold the repr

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
        if self.column is not None:
            return self._in_column(path, self.column)
        if self.pattern is not None:
            found = _matched(self.pattern, text_of(path.read_bytes()), self.take)
        else:
            found = _as_printed(self.name, path, self.take == "all")
        return found._replace(earlier=None) if self.take else found

    def _in_column(self, path: Path, column: str | int) -> Found:
        try:
            values, summary, units = read_column(path, column, with_totals=self.take == "last")
        except TableError as error:
            raise NotFoundError(error) from None
        if self.take == "last":
            return Found(float(values[-1]), f"column {column!r}, the last of {summary}")
        for other in units[1:]:
            if differ_in_scale(units[0], other):
                raise NotFoundError(f"has rows in {units[0]} and in {other}. Nothing is converted")
        unit = units[0] if len(units) == 1 else ""
        source = f"column {column!r}{f' in {unit}' * bool(unit)}, {summary}"
        return Found(values, source, unit, is_by_default=self.take is None)


def scanned(
    path: Path,
    wanted: Sequence[str],
    fail_on: Sequence[str] = (),
    measured: Sequence[str] = (),
    keeps_all: bool = False,
    harmless: Sequence[str] = (),
) -> Printout:
    printout = Printout(wanted, fail_on, measured, keeps_all, harmless)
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


def _as_printed(name: str, path: Path, takes_all: bool) -> Found:
    printout = scanned(path, [name], keeps_all=takes_all)
    if found := printout.outputs([name]).get(name):
        return _joined(printout.every[name.casefold()]) if takes_all else found
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _CHUNK) // 4 * 4)
        lines = last_lines(file.read())
    if not printout.found and (found := bare_number(lines)):
        return found
    raise NotFoundError(f"has no line `{name} = value`. Give a pattern or a column for it")


def _joined(each: Iterable[Found]) -> Found:
    """All values as one list. One that cannot be read, or that has another unit, refuses it."""
    values, first, count = list[float](), None, 0
    for found in each:
        first, count = first or found, count + 1
        if found.value is None or differ_in_scale(found.unit, first.unit):
            return found._replace(value=None)
        values += found.value if isinstance(found.value, list) else [found.value]
    assert first is not None
    return Found(values, f"{first.source} (the first of {count:,}, which all count)", first.unit)


def _matched(pattern: str, text: str, take: str | None) -> Found:
    matches = re.finditer(pattern, text, re.MULTILINE)
    if (last := next(matches, None)) is None:
        raise NotFoundError(f"has no match for the pattern '{pattern}'")
    if take == "all":
        each = [last, *matches]
        ends, starts = (
            [0, *(one.end() for one in each)],
            [*(one.start() for one in each), len(text)],
        )
        gaps = (text[end:start] for end, start in zip(ends, starts, strict=True))
        skipped = next(filter(None, (_passed_over(last, gap) for gap in gaps)), None)
        return skipped or _joined(_in_match(one, text) for one in each)
    low, high = math.inf, -math.inf
    for match in matches:
        if (earlier := number_in(last[1] or "")) is not None:
            low, high = widened((low, high), [earlier])
        last = match
    if skipped := _passed_over(last, text[last.end() :]):
        return skipped
    return _in_match(last, text)._replace(earlier=(low, high) if low <= high else None)


def _passed_over(match: re.Match[str], gap: str) -> Found | None:
    """A value in a text without matches, where the pattern would match an ordinary number."""
    ordinary = (match[1] or "").strip()
    if number_in(ordinary) is None or not _PASSED_OVER.search(gap):
        return None
    for stand_in in (ordinary, f" {ordinary}"):  # a field that overflows leaves no space before it
        mended = _PASSED_OVER.sub(stand_in, gap)
        for other in match.re.finditer(mended):
            if (other[1] or "").strip() == ordinary:
                line = gap.split("\n")[mended.count("\n", 0, other.end(1))]
                return Found(None, f"{shortened(line)}, which the pattern passes over")
    return None


def _in_match(match: re.Match[str], text: str) -> Found:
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
    is_cut |= (
        before.isdigit() or before == "." or (before in ("-", "−") and "-(" not in match.re.pattern)
    )
    if group.lstrip("-+").isdigit() and match.end() == end:
        is_cut |= bool(_MARK_AFTER.match(text, end))
    if re.match(r"\d{3}(?!\d)", group) and ",(" not in match.re.pattern:
        is_cut |= bool(_MARK_BEFORE.search(text[max(first, start - 20) : start]))
    if is_cut:
        return Found(None, f"{source}, of which the pattern takes only {shortened(group)}")
    is_whole = not group.strip()[value.end :].split()[1:]
    return Found(value.numbers if is_whole else None, source, value.unit or _unit_at(text, end))


def _unit_at(text: str, end: int) -> str:
    """The word after a number, if the line ends with it."""
    word = re.compile(r"[ \t]*([^\W\d]\S{0,9})[ \t]*$", re.MULTILINE).match(text, end)
    return word[1] if word else ""
