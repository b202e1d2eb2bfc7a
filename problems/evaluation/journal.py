"""A file that holds every evaluation of a run, so that none is paid for twice.

It is JSON Lines: a header that describes the run, and then one line per evaluation. The lines
fall into legs. A leg is replayed in order. A new one begins where a run cannot follow the last, as
on another processor, and builds on all evaluations before it.
"""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, Self

import numpy as np
import numpy.typing as npt

from problems.errors import InputError
from problems.inputs.files import StrPath, refuse_newer
from problems.inputs.sizes import MAX_FILE_BYTES
from problems.native.compilation import Floats, Ints
from problems.platforms import sync_folder, try_to_lock

FORMAT = 3
# A plain problem's value, which is infinite for a failure, or a design problem's outputs by name.
Entry = float | dict[str, Any]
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
        self.entries: list[tuple[Floats, Entry]] = []
        self._leg_start = 0
        self._unplayed: dict[int, tuple[Floats, Entry]] = {}
        self._is_leg_new = False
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

    def begin_leg(self, leg: dict[str, Any]) -> None:
        self.leg, self._leg_start, self._unplayed = leg, len(self.entries), {}
        self._is_leg_new = True

    def replay(
        self, first: int, points: Floats, values: npt.NDArray[Any], is_exact: bool = False
    ) -> Ints:
        """Fill in the points and values on record, and return the rows that still need a value."""
        is_known = np.array([first + row in self._unplayed for row in range(len(points))], bool)
        for row in np.flatnonzero(is_known).tolist():
            recorded, values[row] = self._unplayed.pop(first + row)
            if (abs(recorded - points[row]) > (0 if is_exact else self._tolerance)).any():
                raise PathDiffersError
            self.is_inexact |= bool((recorded != points[row]).any())
            points[row] = recorded
        return np.flatnonzero(~is_known)

    def record(self, numbers: Ints, points: Floats, values: Sequence[Entry]) -> None:
        rows = zip(numbers.tolist(), points.tolist(), values, strict=True)
        lines = [{"n": n, "x": x, **_written(value)} for n, x, value in rows]
        if self._is_leg_new:
            lines[0]["leg"], self._is_leg_new = self.leg, False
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
            except (ValueError, KeyError, TypeError):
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
                self._is_leg_new = False
            self._unplayed[number] = point, value
            self.entries.append((point, value))
        else:
            refuse_newer(entry, FORMAT, self.path)
            self.header = entry


def _written(entry: Entry) -> dict[str, Any]:
    if isinstance(entry, dict):
        return {"outputs": {name: _in_json(value) for name, value in entry.items()}}
    return {"value": entry if entry < math.inf else None}


def _in_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_in_json(one) for one in value]
    return value if math.isfinite(value) else None if math.isnan(value) else str(value)


def _entry_of(line: dict[str, Any]) -> Entry:
    if "outputs" not in line:
        return math.inf if line["value"] is None else float(line["value"])
    return {name: np.array(value, float).tolist() for name, value in dict(line["outputs"]).items()}
