"""A file that holds every evaluation of a run, so that none is paid for twice.

It is JSON Lines: a header that describes the run, and then one line per evaluation. The lines
fall into legs. A leg is replayed in order. A new one begins where a run cannot follow the last, as
on another processor or for a changed limit, and builds on all evaluations before it.
"""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from problems.design.readings import Reading
from problems.design.specification import ONLY_OUTPUT
from problems.errors import InputError
from problems.inputs.files import StrPath, refuse_newer
from problems.inputs.sizes import MAX_FILE_BYTES
from problems.native.compilation import Floats, Ints
from problems.platforms import sync_folder, try_to_lock

FORMAT = 4
# A plain problem's value, which is infinite for a failure, or a design problem's outputs by name.
Entry = float | Reading
_LEAST_FOR_A_MISTAKE = 20  # evaluations of which none has an output
_KIND = "robust-tuner journal"
_OPENING = json.dumps({"kind": _KIND})[:-1].encode()


class PathDiffersError(Exception):
    """The run asks for another point than the one on record."""


class Journal:
    """Reads what the file holds. Nothing in it changes before `begin`."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        self.header: dict[str, Any] = {}
        self.leg: dict[str, Any] = {}  # what sets the present leg apart from the header's run
        self.is_inexact = False  # whether a point on record was taken for one very near it
        self.warnings: list[str] = []
        self.entries: list[tuple[Floats, Entry]] = []
        self._leg_start = 0
        self._unplayed: dict[int, tuple[Floats, Entry]] = {}
        self._unwritten_leg: dict[str, Any] | None = None
        self._whole_bytes = 0
        self._tolerance: Floats | float = 0.0
        try:
            self._file: IO[bytes] = self.path.open("a+b")
        except OSError as error:
            raise InputError(f"Cannot open the journal {self.path}: {error.strerror}.") from None
        try:
            if not try_to_lock(self._file):
                raise InputError(f"Another run is writing to the journal {self.path}.")
            self._read()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def begin(self, header: dict[str, Any], tolerance: Floats) -> None:
        """Drop a torn last line, and write the header if there is none."""
        if any(point.shape != tolerance.shape for point, _ in self.entries):
            raise InputError(f"{self.path} is damaged: a point has too few or too many numbers.")
        self._tolerance = tolerance
        self._file.truncate(self._whole_bytes)
        if not self.header:
            self.header = {"kind": _KIND, "format": FORMAT} | header
            self._append([self.header])
            sync_folder(self.path.parent)

    @property
    def earlier(self) -> tuple[Floats, list[Entry]]:
        """The points and values before the present leg."""
        entries = self.entries[: self._leg_start]
        return np.array([x for x, _ in entries]), [value for _, value in entries]

    @property
    def has_unplayed(self) -> bool:
        return bool(self._unplayed)

    def has_failures(self, names: Sequence[str]) -> bool:
        return not all(_has_all(entry, names) for _, entry in self.entries)

    def lacks(self, names: Sequence[str]) -> bool:
        """Whether a model that works has never given one of these, which points to a mistake."""
        readings = [entry for _, entry in self.entries if isinstance(entry, Reading)]
        is_given = (any(_has_all(one, [name]) for one in readings) for name in names)
        return len(readings) >= _LEAST_FOR_A_MISTAKE - 1 and not all(is_given)

    def begin_leg(self, leg: dict[str, Any]) -> None:
        """Earlier evaluations that lack one of the outputs in `leg["retry"]` are forgotten.

        `leg["moved"]` has the new positions of choices whose list has changed.
        """
        for place, positions in leg.get("moved", {}).items():
            for point, _ in self.entries:
                point[int(place)] = positions[round(point[int(place)])]
            self.entries = [one for one in self.entries if one[0][int(place)] >= 0]
        self.entries = [one for one in self.entries if _has_all(one[1], leg.get("retry", ()))]
        self.leg = {key: value for key, value in leg.items() if key != "moved"}
        self._leg_start, self._unplayed, self._unwritten_leg = len(self.entries), {}, leg

    def replay(self, first: int, points: Floats, is_exact: bool) -> dict[int, Entry]:
        """The entries on record, by row. Their points replace those that are only very near."""
        known = {}
        for row in range(len(points)):
            if first + row in self._unplayed:
                recorded, known[row] = self._unplayed.pop(first + row)
                if (abs(recorded - points[row]) > (0 if is_exact else self._tolerance)).any():
                    raise PathDiffersError
                self.is_inexact |= bool((recorded != points[row]).any())
                points[row] = recorded
        return known

    def record(self, numbers: Ints, points: Floats, values: Sequence[Entry]) -> None:
        rows = zip(numbers.tolist(), points.tolist(), values, strict=True)
        lines = [{"n": n, "x": x, **_written(value)} for n, x, value in rows]
        if self._unwritten_leg is not None:
            lines[0]["leg"], self._unwritten_leg = self._unwritten_leg, None
        self._append(lines)
        self.entries += zip(points.copy(), values, strict=True)

    def _append(self, entries: list[dict[str, Any]]) -> None:
        self._file.write("".join(json.dumps(entry) + "\n" for entry in entries).encode())
        self._file.flush()
        os.fsync(self._file.fileno())

    def _read(self) -> None:
        self._file.seek(0)
        first = self._file.readline(MAX_FILE_BYTES)
        if not _OPENING.startswith(first[: len(_OPENING)]):
            raise InputError(f"{self.path} is not a journal. Name a new file.")
        line, number = first, 1
        while line:
            following = self._file.readline(MAX_FILE_BYTES)
            try:
                self._take(line)
            except InputError:
                raise
            except (ValueError, LookupError, TypeError):
                if following:
                    raise InputError(f"Line {number} of {self.path} is damaged.") from None
                return  # torn by a crash
            self._whole_bytes += len(line)
            line, number = following, number + 1

    def _take(self, line: bytes) -> None:
        if not line.endswith(b"\n"):
            raise ValueError("torn")
        entry = json.loads(line)
        if self.header:
            value = _entry_of(entry)
            number, point = int(entry["n"]), np.array(entry["x"], dtype=np.float64)
            if "leg" in entry:
                self.begin_leg(dict(entry["leg"]))
                self._unwritten_leg = None
            self._unplayed[number] = point, value
            self.entries.append((point, value))
        else:
            refuse_newer(entry, FORMAT, self.path)
            self.header = entry


def _has_all(entry: Entry, names: Sequence[str]) -> bool:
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


def _written(entry: Entry) -> dict[str, Any]:
    """A model's one number has no name."""
    if not isinstance(entry, Reading):
        return {"value": entry if entry < math.inf else None}
    outputs = {name: values[0].tolist() for name, values in entry.items()}
    if outputs.keys() <= {ONLY_OUTPUT} and not entry.others:
        value = outputs.get(ONLY_OUTPUT, math.nan)
        if isinstance(value, float) and not math.isinf(value):
            return _written(value)
    units = {name: unit for name, unit in entry.units.items() if unit}
    notes = {"others": _in_json(dict(entry.others)), "units": units}
    return {"outputs": _in_json(outputs)} | {key: one for key, one in notes.items() if one}


def _in_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _in_json(one) for name, one in value.items()}
    if isinstance(value, list):
        return [_in_json(one) for one in value]
    return value if math.isfinite(value) else None if math.isnan(value) else str(value)


def _entry_of(line: dict[str, Any]) -> Entry:
    if "outputs" not in line:
        return math.inf if line["value"] is None else float(line["value"])
    outputs, others = dict(line["outputs"]), dict(line.get("others", {}))
    reading = Reading({name: np.array([value], float) for name, value in outputs.items()})
    reading.others = {name: np.array(value, float).tolist() for name, value in others.items()}
    reading.units = dict.fromkeys(outputs, "") | dict(line.get("units", {}))
    return reading
