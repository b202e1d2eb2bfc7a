"""Tables of evaluations: a row for each, with its inputs and its outputs by name.

A list is one entry of a row. In a file it has a column for each element, as in `stress[0]`.
"""

import functools
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError
from problems.evaluation.output_table import OutputTable
from problems.names import unknown
from problems.statement.design import DesignProblem
from problems.statement.part_table import numbers_of, unit_in
from problems.statement.problem import real_array
from problems.statement.quantities import listed
from problems.statement.readings import Reading
from problems.statement.tables.layout import places_of
from problems.statement.tables.numerals import Marks
from problems.statement.tables.vocabulary import is_missing
from problems.statement.units import differ_in_scale
from problems.statement.variables import Condition, Variable

_ELEMENT = re.compile(r".*\[(\d+)\]")
_FAILURE = re.compile(r"(?i)fail|error|diverge|converge|timeout")


class Evaluations(NamedTuple):
    """Those of a run. It holds no model, so a result can be pickled."""

    names: Sequence[str]  # of the inputs
    points: Floats
    outputs: dict[str, Floats]  # by point, a number or a list
    discrete: Mapping[str, Variable | Condition] = {}

    @classmethod
    def among(cls, table: OutputTable, rows: list[int]) -> "Evaluations":
        outputs, space = {}, table.space
        for name, columns in table.columns.items():
            if name not in table.specification.constraints:
                outputs[name] = table.values[:, columns if name in table.lists else columns[0]][
                    rows
                ]
        discrete = {one.name: one for one in space.inputs if one.is_discrete}
        return cls(space.names, table.points[rows], outputs, discrete)

    def rows(self) -> list[dict[str, Any]]:
        """What has failed is NaN."""
        columns = dict(zip(self.names, self.points.T.tolist(), strict=True))
        for name, one in self.discrete.items():
            columns[name] = [one.value_at(entry) for entry in columns[name]]
        for name, values in self.outputs.items():
            columns[heading_of(name, self.names)] = values.tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


class Results(NamedTuple):
    """A reading lacks the outputs that its row lacks. That of a failure is empty."""

    points: Floats
    readings: list[Reading]
    due: dict[int, Floats]  # by row number, the points that have no result yet


def heading_of(output: str, inputs: Sequence[str]) -> str:
    return f"{output} output" if output in inputs else output


class Cells:
    """A table as the user gave it, with `rows` by their number. A cell is a text or an object."""

    def __init__(
        self, source: str, headings: Sequence[str], rows: dict[int, list[Any]], separator: str = ","
    ) -> None:
        self.source, self.headings, self.rows, self.separator = source, headings, rows, separator
        self.units: Sequence[str] = ()  # by column, from a row of their own

    @classmethod
    def of_objects(cls, given: Any, source: str) -> "Cells":
        """From a list of dicts, or a data frame of pandas or Polars."""
        if hasattr(given, "to_dicts"):
            given = given.to_dicts()
        elif hasattr(given, "to_dict"):
            given = given.to_dict("records")
        rows: Any = listed(given)
        if rows is None or not all(isinstance(row, Mapping) for row in rows):
            raise InputError(
                f"{source} must be a list of dicts or a data frame, not {given!r:.80}."
            )
        keys = list(dict.fromkeys(key for row in rows for key in row))
        cells = {k: [row.get(key) for key in keys] for k, row in enumerate(rows)}
        return cls(source, list(map(str, keys)), cells)

    def results(self, problem: DesignProblem, is_guide: bool) -> Results:
        """A table that `is_guide` may have parts that are no longer among the choices."""
        specification, names = problem.specification, problem.space.names
        points = self.points(problem, is_guide)
        readings, places = {row: Reading() for row in self.rows}, []
        for name in specification.required:
            own = self.places(heading_of(name, names))
            places += own
            columns = [self._numbers(place, specification.unit_of(name)) for place in own]
            for row in self.rows if own else ():
                values = np.hstack([column.get(row, math.nan) for column in columns])
                if not np.isnan(values).all():
                    readings[row][name] = values[None] if len(values) > 1 else values
        if self.rows and not places:
            raise self.lack(specification.needed[0])
        failed = [
            row
            for row, cells in self.rows.items()
            if any(isinstance(cells[k], str) and _FAILURE.search(cells[k]) for k in places)
        ]
        readings |= {row: Reading() for row in failed}  # whatever else was measured there
        done = [
            row
            for row, point in points.items()
            if (readings[row] or row in failed) and not np.isnan(point).any()
        ]
        due = {row: points[row] for row in sorted(self.rows.keys() - set(done))}
        table = np.reshape([points[row] for row in done], (-1, len(names)))
        return Results(table, [readings[row] for row in done], due)

    def points(self, problem: DesignProblem, is_guide: bool = False) -> dict[int, Floats]:
        """By row. A fixed part may be left out."""
        usual = problem.space.nominal(problem.lower)
        points = {row: usual.copy() for row in self.rows}
        for i, one in enumerate(problem.inputs if self.rows else ()):
            if not (places := self.places(one.name)):
                if one.lower < one.upper:
                    raise self.lack(one.name)
                continue
            values = {row: cells[places[0]] for row, cells in self.rows.items()}
            if not one.choices or one.choices.are_numbers:
                values = self._numbers(places[0], one.unit)
            for row, point in points.items():
                if row not in values:
                    advice = " Begin a note with #." * self.source.lower().endswith(".csv")
                    raise InputError(
                        f"Row {row} of {self.source} has no number for {one.name}.{advice}"
                    )
                try:
                    value = values[row]
                    value = value.removeprefix("'") if isinstance(value, str) else value
                    point[i] = one.entry_for(value, f"{one.name} in row {row} of {self.source}")
                except InputError:
                    if not (is_guide and one.choices):
                        raise
                    point[i] = math.nan
        return points

    def places(self, name: str) -> list[int]:
        """The column with this heading, or those of a list's elements in their order."""
        places = places_of(name, [heading.removeprefix("'") for heading in self.headings])
        elements = {int(m[1]): k for k in places if (m := _ELEMENT.fullmatch(self.headings[k]))}
        if len(places) > max(1, len(elements)):
            raise InputError(f"{self.source} has several columns called {name}.")
        return [elements[k] for k in sorted(elements)] or places

    def lack(self, name: str) -> InputError:
        return InputError(
            f"{self.source} needs a column {name}. {unknown(name, self.headings, 'column')}"
        )

    @functools.cached_property
    def marks(self) -> Marks:
        return Marks(
            cell for cells in self.rows.values() for cell in cells if isinstance(cell, str)
        )

    def _numbers(self, place: int, unit: str) -> dict[int, Any]:
        """By row, the number or the list in that column, where there is one."""
        heading, found, texts = self.headings[place], dict[int, Any](), dict[int, str]()
        stated = unit_in(heading) or "".join(self.units[place : place + 1]).strip("()[]")
        if unit and stated and differ_in_scale(unit, stated):
            raise InputError(
                f"{self.source} has {heading} in {stated}, but the problem has it in {unit}. "
                "Nothing is converted, so use one unit."
            )
        for row, cells in self.rows.items():
            cell = cells[place]
            if is_missing(text := str(cell).strip()) or text.lower() in ("nan", "<na>"):
                continue
            values = real_array(_as_list(cell) if isinstance(cell, str) else cell)
            if values is None:
                texts[row] = text
            else:
                found[row] = values.ravel() if values.ndim else float(values)
        try:
            numbers = numbers_of(texts, heading, unit or stated, self.marks, self.separator)
        except ValueError as error:
            raise InputError(str(error).replace("{path}", self.source)) from None
        return found | dict(zip(texts, numbers, strict=True))


def _as_list(text: str) -> Any:
    """As pandas writes one, or else the text itself."""
    try:
        return (
            json.loads(text.replace("nan", "NaN").replace("inf", "Infinity"))
            if text.startswith("[")
            else text
        )
    except ValueError:
        return text
