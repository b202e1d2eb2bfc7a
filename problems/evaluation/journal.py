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
from typing import Any, BinaryIO, Self

import filelock
import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import InputError
from problems.evaluation.entries import Entry, Stored, entry_of, with_choices_moved, written
from problems.evaluation.upgrade import upgraded_header, upgraded_leg
from problems.files import StrPath, refuse_newer
from problems.platforms import sync_folder
from problems.sizes import MAX_FILE_BYTES

FORMAT = 5
_KIND = "robust-tuner journal"
_OPENING = json.dumps({"kind": _KIND})[:-1].encode()


class PathDiffersError(Exception):
    """The run asks for another point than the one on record."""


class Journal:
    """Reads what the file holds. Nothing in it changes before `begin`.

    Without a path, it lives in memory only.
    """

    def __init__(self, path: StrPath | None) -> None:
        self.path = Path("in memory") if path is None else Path(path).absolute()
        self._file: BinaryIO | None = None
        self._held, self.written_at = contextlib.ExitStack(), math.inf
        self.header: dict[str, Any] = {}
        self.leg: dict[str, Any] = {}  # what sets the present leg apart from the header's run
        self.is_inexact = False  # whether a point on record was taken for one very near it
        self.entries: list[Stored] = []
        self._leg_start = 0
        self._unplayed: dict[int, tuple[Floats, Entry]] = {}
        self._unwritten_leg: dict[str, Any] | None = None
        self._whole_bytes = self._seed = 0
        self._tolerance: Floats | float = 0.0
        self._is_torn = False
        if path is not None:
            self._open()

    def _open(self) -> None:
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
            self._read(self._file)
            self._held = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._held.close()

    def begin(self, header: dict[str, Any], tolerance: Floats) -> None:
        """Drop a torn last line, and write the header if there is none."""
        if any(one.point.shape != tolerance.shape for one in self.entries):
            raise InputError(f"{self.path} is damaged: a point has too few or too many numbers.")
        self._tolerance = tolerance
        if self._file and self._is_torn:  # not before, so that a refused call leaves `written_at`
            self._file.truncate(self._whole_bytes)
            self._is_torn = False
        if not self.header:
            self.header = {"kind": _KIND, "format": FORMAT} | header
            self._seed = header["run"]["seed"]
            self._append([self.header])
            if self._file:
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

    def tell(self, points: Floats, values: Sequence[Entry], is_loose: bool) -> None:
        """Evaluations that no run has asked for, and that none replays. The next builds on them."""
        leg = {"recorded": self._leg_start} | self.leg
        self.begin_leg(leg | {"is_loose": is_loose or leg.get("is_loose", False)})
        if len(points):
            self.record(self._leg_start + np.arange(len(points)), points, values, told=True)
        self._leg_start = len(self.entries)

    def halted(self, is_loose: bool) -> "Journal":
        """A copy in memory, for a run that must answer from what is on record."""
        other = Journal(None)
        other.header, other.entries = self.header, self.entries
        other.begin_leg(self.leg | {"is_halted": True} | ({"is_loose": True} if is_loose else {}))
        return other

    def record(self, numbers: Ints, points: Floats, values: Sequence[Entry], **notes: bool) -> None:
        rows = zip(numbers.tolist(), points.tolist(), values, strict=True)
        lines = [{"n": n, "x": x, **written(value), **notes} for n, x, value in rows]
        if self._unwritten_leg is not None:
            lines[0]["leg"], self._unwritten_leg = self._unwritten_leg, None
        self._append(lines)
        each = zip(points.copy(), values, numbers.tolist(), strict=True)
        self.entries += [Stored(point, value, self._seed, n) for point, value, n in each]

    def _append(self, entries: list[dict[str, Any]]) -> None:
        if self._file is None:
            return
        self._file.write("".join(json.dumps(entry) + "\n" for entry in entries).encode())
        self._file.flush()
        os.fsync(self._file.fileno())

    def _read(self, file: BinaryIO) -> None:
        file.seek(0)
        first = file.readline(MAX_FILE_BYTES)
        if not _OPENING.startswith(first[: len(_OPENING)]):
            raise InputError(f"{self.path} is not a journal. Name a new file.")
        line, number = first, 1
        while line:
            following = file.readline(MAX_FILE_BYTES)
            try:
                self._take(line)
            except InputError:
                raise
            except (ValueError, LookupError, TypeError):
                if following:
                    raise InputError(f"Line {number} of {self.path} is damaged.") from None
                self._is_torn = True  # by a crash
                return
            self._whole_bytes += len(line)
            line, number = following, number + 1

    def _take(self, line: bytes) -> None:
        if not line.endswith(b"\n"):
            raise ValueError("torn")
        entry = json.loads(line)
        if self.header:
            value = entry_of(entry)
            number, point = int(entry["n"]), np.array(entry["x"], dtype=np.float64)
            if "leg" in entry:
                self.begin_leg(upgraded_leg(dict(entry["leg"]), self.entries))
                self._unwritten_leg = None
            self._unplayed[number] = point, value
            self.entries.append(Stored(point, value, self._seed, number))
            if entry.get("told"):
                self._leg_start, self._unplayed = len(self.entries), {}
        else:
            refuse_newer(entry, FORMAT, self.path)
            self.header = upgraded_header(entry)
            self._seed = self.header["run"]["seed"]
