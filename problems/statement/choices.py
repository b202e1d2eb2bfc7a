"""Named alternatives, between which there is nothing. In a point, a choice is its position."""

import functools
import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError, ReturnError
from problems.names import unknown
from problems.statement.part_table import Count, read_part_table
from problems.statement.quantities import listed, number

Choice = str | int | float | bool
_FAULTS = "__faults__"


class Part(str):
    """A name from a table, which has its properties as attributes."""

    def __getattr__(self, name: str) -> Any:
        if fault := vars(self).get(_FAULTS, {}).get(name):
            raise ReturnError(fault)  # a mistake, which must not pass for a failed design
        known = ", ".join(properties_of(self)) or "none"
        raise AttributeError(f"The part {self} has no property {name}. It has {known}.")


def properties_of(part: Part) -> dict[str, Choice]:
    return {name: value for name, value in vars(part).items() if name != _FAULTS}


@dataclass(frozen=True)
class Choices:
    names: tuple[Choice, ...]
    properties: tuple[str, ...] = ()
    rows: tuple[tuple[float | str, ...], ...] = ()  # for each name, a value of each property
    faults: tuple[tuple[str, str], ...] = ()  # the columns of a file that cannot be used, and why
    source: str = field(default="", compare=False)  # what was read of a file

    def __getitem__(self, position: int) -> Choice:
        if not (self.properties or self.faults):
            return self.names[position]
        part = Part(self.names[position])
        vars(part).update(
            zip(self.properties, self.rows[position] if self.rows else (), strict=True)
        )
        vars(part).update({_FAULTS: dict(self.faults)} if self.faults else {})
        return part

    @property
    def are_numbers(self) -> bool:
        return not any(isinstance(name, str | bool) for name in self.names)

    def position_of(self, given: object, what: str, unit: str = "") -> int:
        """A text may also spell a number or a boolean, as on the command line."""
        given = given.item() if isinstance(given, np.generic) else given
        if isinstance(given, Choice) and _key(given) in self._positions:
            return self._positions[_key(given)]
        spelled = {spelling(name): k for k, name in enumerate(self.names)}
        if isinstance(given, str):
            text = given.replace("\xa0", " ").strip()
            if text in spelled or (text in ("True", "False") and text.lower() in spelled):
                return spelled[text if text in spelled else text.lower()]
            if self.are_numbers:
                return self.position_of(number(text, what, unit), what)
            # A spreadsheet saves 0805 as 805.
            padded = [k for name, k in spelled.items() if name.lstrip("0") == text]
            if text.isdigit() and len(padded) == 1:
                return padded[0]
        raise InputError(f"in {what}: {unknown(given, spelled, 'choice')}")

    def described(self) -> list[list[Any]]:
        """As JSON: each name, followed by its properties."""
        rows = self.rows or [()] * len(self.names)
        return [[name, *row] for name, row in zip(self.names, rows, strict=True)]

    @functools.cached_property
    def _positions(self) -> dict[tuple[bool, Choice], int]:
        return {_key(name): k for k, name in enumerate(self.names)}


def spelling(choice: Choice) -> str:
    """As in a problem file, but without quotes."""
    return str(choice).lower() if isinstance(choice, bool) else str(choice)


def read_choices(given: object, place: str) -> Choices:
    if isinstance(given, str | os.PathLike):
        try:
            table = read_part_table(given)
            faults = tuple((name, f"in {place}: {why}") for name, why in table.faults.items())
            source = f"{Path(given).name}: {table.summary}"
            return replace(_from_mapping(table.parts, place), faults=faults, source=source)
        except InputError as error:
            raise InputError(f"in {place}: {error}") from None
    if isinstance(given, Mapping) and given:
        return _from_mapping(given, place)
    items = None if isinstance(given, set | frozenset) else listed(given)
    if not items:
        raise InputError(
            f"{place} must be a list, a table of parts or a CSV file, not {given!r:.80}."
        )
    names = tuple(_choice(item, place) for item in items)
    seen = set()
    for name in names:
        if _key(name) in seen:
            raise InputError(f"{place} has {name!r} twice.")
        seen.add(_key(name))
    return Choices(names)


def _choice(item: object, place: str) -> Choice:
    item = item.item() if isinstance(item, np.generic) else item
    if isinstance(item, str | int) or (isinstance(item, float) and math.isfinite(item)):
        return item
    raise InputError(f"{place} takes texts, numbers or booleans, not {item!r:.80}.")


def _from_mapping(parts: Mapping[Any, Any], place: str) -> Choices:
    for name, part in parts.items():
        if not isinstance(name, str) or not isinstance(part, Mapping):
            raise InputError(
                f"{place} must map each name, as a text, to a table of its properties, not "
                f"{name!r} to {part!r:.80}."
            )
    properties = tuple(dict.fromkeys(key for part in parts.values() for key in part))
    columns = []
    for key in properties:
        column = {name: part.get(key) for name, part in parts.items()}
        is_text = all(isinstance(one, str) for one in column.values())
        for name in (name for name, value in column.items() if value is None):
            raise InputError(f"{place}.{name} has no {key}, which other parts have.")
        columns.append(
            [
                one
                if is_text or isinstance(one, int | Count)
                else _number(one, f"{place}.{name}.{key}")
                for name, one in column.items()
            ]
        )
    return Choices(tuple(parts), tuple(map(str, properties)), tuple(zip(*columns, strict=True)))


def _number(given: object, what: str) -> float:
    return int(given) if isinstance(given, numbers.Integral) else number(given, what)


def _key(choice: Choice) -> tuple[bool, Choice]:
    return isinstance(choice, bool), choice  # Python takes True for 1
