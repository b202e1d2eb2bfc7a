"""A file that holds every evaluation of a run, so that none is paid for twice.

It is JSON Lines: a header that describes the run, and then one line per evaluation. The lines
fall into legs. A leg is replayed in order. A new one begins where a run cannot follow the last, as
on another processor or for a changed limit, and builds on all evaluations before it.
"""

import contextlib
import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import filelock
import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import InputError
from problems.files import StrPath, refuse_newer
from problems.models.identity import upgraded_description
from problems.platforms import sync_folder
from problems.sizes import MAX_FILE_BYTES
from problems.statement.readings import Reading
from problems.statement.specification import ONLY_OUTPUT

FORMAT = 5
# A plain problem's value, which is infinite for a failure, or a design problem's outputs by name.
Entry = float | Reading
_KIND = "robust-tuner journal"
_OPENING = json.dumps({"kind": _KIND})[:-1].encode()


class Stored(NamedTuple):
    """The run's seed and the evaluation's number decide the seed that a noisy model got."""

    point: Floats
    entry: Entry
    seed: int
    number: int


class PathDiffersError(Exception):
    """The run asks for another point than the one on record."""


class Journal:
    """Reads what the file holds. Nothing in it changes before `begin`."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        self.header: dict[str, Any] = {}
        self.leg: dict[str, Any] = {}  # what sets the present leg apart from the header's run
        self.is_inexact = False  # whether a point on record was taken for one very near it
        self.entries: list[Stored] = []
        self._leg_start = 0
        self._unplayed: dict[int, tuple[Floats, Entry]] = {}
        self._unwritten_leg: dict[str, Any] | None = None
        self._whole_bytes = self._seed = 0
        self._tolerance: Floats | float = 0.0
        real = self.path.resolve()
        lock = filelock.FileLock(real.with_name(f".{real.name}.lock"), blocking=False)
        with contextlib.ExitStack() as stack:
            try:
                self._file = stack.enter_context(self.path.open("a+b"))
                stack.enter_context(lock)
            except filelock.Timeout:
                raise InputError(f"Another run is writing to the journal {self.path}.") from None
            except OSError as error:
                message = f"Cannot open the journal {self.path}: {error.strerror}."
                raise InputError(message) from None
            self.written_at = self.path.stat().st_mtime
            self._read()
            self._held = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def begin(self, header: dict[str, Any], tolerance: Floats) -> None:
        """Drop a torn last line, and write the header if there is none."""
        if any(one.point.shape != tolerance.shape for one in self.entries):
            raise InputError(f"{self.path} is damaged: a point has too few or too many numbers.")
        self._tolerance = tolerance
        if self.path.stat().st_size > self._whole_bytes:  # a refused call leaves `written_at`
            self._file.truncate(self._whole_bytes)
        if not self.header:
            self.header = {"kind": _KIND, "format": FORMAT} | header
            self._seed = header["run"]["seed"]
            self._append([self.header])
            sync_folder(self.path.parent)

    @property
    def earlier(self) -> tuple[Floats, list[Entry]]:
        """The points and values before the present leg."""
        entries = self.entries[: self._leg_start]
        return np.array([one.point for one in entries]), [one.entry for one in entries]

    @property
    def has_unplayed(self) -> bool:
        return bool(self._unplayed)

    def begin_leg(self, leg: dict[str, Any]) -> None:
        """`leg["moved"]` has the new positions of choices whose list has changed, and
        `leg["forgotten"]` the places, among what is then left, of failures that are tried again.
        """
        forgotten = set(leg.get("forgotten", ()))
        entries = with_choices_moved(self.entries, leg.get("moved", {}))
        self.entries = [one for k, one in enumerate(entries) if k not in forgotten]
        self.leg = {key: value for key, value in leg.items() if key not in ("moved", "forgotten")}
        self._leg_start, self._unplayed, self._unwritten_leg = len(self.entries), {}, leg
        self._seed = leg.get("seed", self._seed)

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
        each = zip(points.copy(), values, numbers.tolist(), strict=True)
        self.entries += [Stored(point, value, self._seed, n) for point, value, n in each]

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
                self.begin_leg(_upgraded_leg(dict(entry["leg"]), self.entries))
                self._unwritten_leg = None
            self._unplayed[number] = point, value
            self.entries.append(Stored(point, value, self._seed, number))
        else:
            refuse_newer(entry, FORMAT, self.path)
            self.header = _upgraded_header(entry)
            self._seed = self.header["run"]["seed"]


def with_choices_moved(entries: list[Stored], moved: dict[str, list[int]]) -> list[Stored]:
    """By entry of a point, `moved` has each choice's new position, or -1 if it has gone."""
    for place, positions in moved.items():
        entries = [one._replace(point=one.point.copy()) for one in entries]
        for one in entries:
            one.point[int(place)] = positions[round(one.point[int(place)])]
        entries = [one for one in entries if one.point[int(place)] >= 0]
    return entries


def _upgraded_header(header: dict[str, Any]) -> dict[str, Any]:
    """Before format 5, a run had no doubts about its model, and the command was stored."""
    if header["format"] >= 5:
        return header
    run = header["run"] | {"is_wary": False}
    return header | {"problem": upgraded_description(header["problem"]), "run": run}


def _upgraded_leg(leg: dict[str, Any], entries: list[Stored]) -> dict[str, Any]:
    """Before format 5, a leg forgot each evaluation that lacked an output named in `retry`."""
    if "problem" in leg:
        leg["problem"] = upgraded_description(leg["problem"])
    if names := leg.pop("retry", None):
        kept = with_choices_moved(entries, leg.get("moved", {}))
        leg["forgotten"] = [k for k, one in enumerate(kept) if not has_all(one.entry, names)]
    return leg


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
