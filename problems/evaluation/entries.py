"""One evaluation, as a journal keeps it in memory and in a line of JSON."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.statement.readings import Reading
from problems.statement.specification import ONLY_OUTPUT

# A plain problem's value, which is infinite for a failure, or a design problem's outputs by name.
Entry = float | Reading


class Stored(NamedTuple):
    """The run's seed and the evaluation's number decide the seed that a noisy model got."""

    point: Floats
    entry: Entry
    seed: int
    number: int


def with_choices_moved(entries: list[Stored], moved: dict[str, list[int]]) -> list[Stored]:
    """By entry of a point, `moved` has each choice's new position, or -1 if it has gone."""
    for place, positions in moved.items():
        entries = [one._replace(point=one.point.copy()) for one in entries]
        for one in entries:
            one.point[int(place)] = positions[round(one.point[int(place)])]
        entries = [one for one in entries if one.point[int(place)] >= 0]
    return entries


def has_all(entry: Entry, names: Sequence[str]) -> bool:
    reading = as_reading(entry, names)
    return all(name in reading and not np.isnan(reading[name]).any() for name in names)


def as_reading(entry: Entry, required: Sequence[str]) -> Reading:
    """With those of a program's other printed values that are now required."""
    if not isinstance(entry, Reading):
        return Reading({ONLY_OUTPUT: np.array([entry])} if entry < math.inf else {})
    others = {name.casefold(): value for name, value in entry.others.items()}
    found = {
        name: np.array([others[name.casefold()]]) for name in required if name.casefold() in others
    }
    reading = Reading(found | entry)
    reading.units = entry.units
    return reading


def as_number(entry: Entry) -> float:
    """A plain problem's value."""
    value = float(entry.get(ONLY_OUTPUT, [math.nan])[0]) if isinstance(entry, Reading) else entry
    return value if math.isfinite(value) else math.inf


def written(entry: Entry) -> dict[str, Any]:
    """A model's one number has no name."""
    if not isinstance(entry, Reading):
        return {"value": entry if entry < math.inf else None}
    outputs = {name: values[0].tolist() for name, values in entry.items()}
    if outputs.keys() <= {ONLY_OUTPUT} and not entry.others:
        value = outputs.get(ONLY_OUTPUT, math.nan)
        if isinstance(value, float) and not math.isinf(value):
            return written(value)
    units = {name: unit for name, unit in entry.units.items() if unit}
    notes = {"others": _in_json(dict(entry.others)), "units": units}
    return {"outputs": _in_json(outputs)} | {key: one for key, one in notes.items() if one}


def _in_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _in_json(one) for name, one in value.items()}
    if isinstance(value, list):
        return [_in_json(one) for one in value]
    return value if math.isfinite(value) else None if math.isnan(value) else str(value)


def entry_of(line: dict[str, Any]) -> Entry:
    if "outputs" not in line:
        return math.inf if line["value"] is None else float(line["value"])
    outputs, others = dict(line["outputs"]), dict(line.get("others", {}))
    reading = Reading({name: np.array([value], float) for name, value in outputs.items()})
    reading.others = {name: np.array(value, float).tolist() for name, value in others.items()}
    reading.units = dict.fromkeys(outputs, "") | dict(line.get("units", {}))
    return reading
