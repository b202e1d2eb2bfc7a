"""A table of evaluations as a CSV file, which people type and spreadsheets save."""

import csv
import io
import itertools
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.evaluation.tables import Cells, Results, heading_of
from problems.files import StrPath, as_spreadsheet_text, encoding_of, read_text, write_atomically
from problems.statement.choices import spelling
from problems.statement.design import DesignProblem
from problems.statement.limits import Limit
from problems.statement.part_table import rows_of
from problems.statement.tables.cells import SPACES, Dialect, trimmed
from problems.statement.tables.numerals import is_ambiguous, value_of
from problems.statement.tables.vocabulary import COMMENT, SUMMARY, is_unit

_COUNTERS = "run", "evaluation"  # the headings of our first column: by hand, and of a model
_QUANTITY = re.compile(r"[-+−$€£\[]*\.?\d[\d.,' ]*\S*")
_STATISTIC = re.compile(rf"{SUMMARY.pattern}|(max|min)(imum)?|median|std?\.? ?(dev\w*)?")


def read_earlier(problem: DesignProblem, given: Any) -> Results:
    """From a path, a list of dicts or a data frame."""
    if isinstance(given, Results):
        return given
    if isinstance(given, str | os.PathLike):
        return read_cells(problem, given).results(problem, is_guide=True)
    return Cells.of_objects(given, "earlier").results(problem, is_guide=True)


def read_cells(problem: DesignProblem, path: StrPath) -> Cells:
    """The headings are the line that names most inputs and outputs. Notes may stand anywhere."""
    lines, space = rows_of(read_text(path)), problem.space
    names = [
        *space.names,
        *(heading_of(one, space.names) for one in problem.specification.required),
    ]
    trials = (
        (Cells(str(path), trimmed(Dialect(mark).cells(line)), {}, mark), top)
        for top, line in enumerate(lines, 1)
        if any(name.casefold() in line.casefold() for name in names)
        for mark in (*",;\t|", SPACES)
    )
    table, top = max(
        trials,
        key=lambda trial: sum(bool(trial[0].places(name)) for name in names),
        default=(Cells(str(path), (), {}), 0),
    )
    places, width = [k for name in names for k in table.places(name)], len(table.headings)
    if not places:
        raise InputError(f"{path} needs a row of headings, with {', '.join(names):.200}.")
    choices = {spelling(name) for one in space.inputs if one.choices for name in one.choices.names}
    for number, line in enumerate(lines[top:], top + 1):
        cells = Dialect(table.separator).cells(line)
        cells, beyond = [*cells, *[""] * width][:width], cells[width:]
        own = [cells[k] for k in places if cells[k]]
        if not table.rows and own and all(is_unit(cell) or cell == "-" for cell in own):
            table.units = cells
        elif _is_a_row(line, cells, own, choices):
            if any(value_of(cell) is not None for cell in beyond):
                raise InputError(
                    f"Row {number} of {path} has more numbers than there are headings."
                )
            table.rows[number] = cells
    return table


def _is_a_row(line: str, cells: list[str], own: list[str], choices: set[str]) -> bool:
    """And no note, comment, repeated heading or statistic. `own` are the cells that we read."""
    first = next(filter(None, cells), "")
    is_comment = (mark := COMMENT.match(line)) and not line[mark.end() : mark.end() + 1].strip()
    if is_comment or (_STATISTIC.fullmatch(first) and first not in choices):
        return False
    return any(_QUANTITY.fullmatch(cell) or cell.removeprefix("'") in choices for cell in own)


def write_table(path: Path, rows: Sequence[dict[str, Any]]) -> Path | None:
    """Of `result.table`. If that would lose evaluations, it returns where the old file now is."""
    lines: list[list[Any]] = []
    for number, row in enumerate(rows, 1):
        cells = {_COUNTERS[1]: number}
        for name, value in row.items():
            if isinstance(value, list):
                cells |= {f"{name}[{k}]": element for k, element in enumerate(value)}
            else:
                cells[name] = value
        lines += [list(cells), list(cells.values())] if number == 1 else [list(cells.values())]
    content, kept = _in_lines(lines, ",", "\n").encode(_encoding_for(str(lines[:1]))), None
    if set(_content_of(path).splitlines()) - set(content.splitlines()):
        others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(1))
        kept = next(one for one in others if not one.exists())
        write_atomically(kept, path.read_bytes())
    write_atomically(path, content)
    return kept


class Logbook:
    """The table of a process that is run by hand. Rows are only ever appended to its file.

    So neither a kill nor another program that holds the file can cost a result.
    """

    def __init__(self, problem: DesignProblem, path: Path) -> None:
        self._problem, self._path, self._content = problem, path, _content_of(path)
        names = problem.space.names
        outputs = [heading_of(one, names) for one in problem.specification.required]
        if self._content.strip():
            self._cells = read_cells(problem, path)
        else:
            columns = [one for name in outputs for one in _columns_for(name, problem)]
            self._cells = Cells(
                str(path), list(dict.fromkeys([_COUNTERS[0], *names, *columns])), {}
            )
        for name in (*names, *outputs):
            if not self._cells.places(name):
                raise self._cells.lack(name)
        self.results = self._cells.results(problem, is_guide=False)
        for name, values in (pair for one in self.results.readings for pair in one.items()):
            if values.size < len(columns := _columns_for(name, problem)):
                raise InputError(f"{path} needs the columns {columns[0]} to {columns[-1]}.")

    def add(self, points: Sequence[dict[str, Any]]) -> None:
        """In the file's own columns, separator, decimal mark, line ends and encoding."""
        cells, content = self._cells, self._content
        lines: list[Any] = [] if content.strip() else [cells.headings]
        for number, point in enumerate(points, len(cells.rows) + 1):
            row = dict.fromkeys(cells.places(_COUNTERS[0]), number)
            row |= {cells.places(name)[0]: value for name, value in point.items()}
            lines.append([row.get(k, "") for k in range(len(cells.headings))])
        encoding = encoding_of(content) if content.strip() else _encoding_for(str(lines))
        before = content.decode(encoding)
        end = next(
            (one for one in ("\r\n", "\r") if one in before[: before.find("\n") + 1 or None]), "\n"
        )
        marks = cells.marks.decimal or set(cells.marks.ambiguous)
        has_commas = marks == {","} if marks else cells.separator == ";"
        text = _in_lines(lines, cells.separator, end, has_commas)
        if before.strip() and not before.endswith(("\n", "\r")):
            text = end + text
        try:
            # Encoding both parts leaves out a second byte-order mark.
            added = (before + text).encode(encoding)[
                len(before.encode(encoding)) if content else 0 :
            ]
            if content.startswith(b"\xfe\xff"):
                added = text.encode("utf-16-be")
            if _content_of(self._path) != content:
                raise InputError(f"{self._path} was saved meanwhile. Run the command again.")
            with self._path.open("ab", buffering=0) as file:
                file.write(added)
                os.fsync(file.fileno())
        except (OSError, UnicodeError) as error:
            raise InputError(
                f"Cannot add rows to {self._path}: {error}. If it is open in a spreadsheet, save "
                "it as UTF-8, close it, and run the command again."
            ) from None


def _columns_for(output: str, problem: DesignProblem) -> list[str]:
    """One for each element, if a mask tells how many the output has."""
    segments = problem.specification.limits.get(output, Limit()).segments
    sizes = [len(end) for one in segments if not one.over for end in one if isinstance(end, tuple)]
    return [f"{output}[{k}]" for k in range(max(sizes, default=0))] or [output]


def _content_of(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def _encoding_for(text: str) -> str:
    """Excel needs a byte-order mark to see UTF-8."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def _in_lines(
    rows: Iterable[Sequence[Any]], separator: str, end: str, has_commas: bool = False
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end)
    writer.writerows([_written(cell, has_commas) for cell in row] for row in rows)
    return text.getvalue()


def _written(cell: Any, has_commas: bool) -> str:
    if isinstance(cell, str | bool):
        return as_spreadsheet_text(spelling(cell))
    if math.isnan(cell):
        return "failed"
    text = repr(cell + 0).removesuffix(".0")
    if has_commas:  # 1,234 could be taken for a thousand
        return text.replace(".", ",") + "0" * is_ambiguous(text)
    return text
