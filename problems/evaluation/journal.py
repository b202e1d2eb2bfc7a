"""A file that holds every evaluation of a run, so that none is paid for twice.

It is JSON Lines: a header that describes the run, and then one line per evaluation.
"""

import json
import math
import os
import sys
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from problems.errors import InputError
from problems.inputs.files import StrPath, refuse_newer
from problems.inputs.sizes import MAX_FILE_BYTES
from problems.native.compilation import Floats, Ints

FORMAT = 1
_KIND = "robust-tuner journal"
_OPENING = json.dumps({"kind": _KIND})[:-1].encode()


class Journal:
    """Reads what the file holds. Nothing in it changes before `begin`."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        self.header: dict[str, Any] = {}
        self._records: dict[int, tuple[Floats, float]] = {}
        self._whole_bytes = 0
        self._tolerance: Floats | float = 0.0
        try:
            self._file: IO[bytes] = self.path.open("a+b")
        except OSError as error:
            raise InputError(f"Cannot open the journal {self.path}: {error.strerror}.") from None
        try:
            self._lock()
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
        self._tolerance = tolerance
        self._file.truncate(self._whole_bytes)
        if not self.header:
            self.header = {"kind": _KIND, "format": FORMAT} | header
            self._append([self.header])
            _sync_folder(self.path.parent)

    def replay(self, first: int, points: Floats, values: Floats) -> Ints:
        """Fill in the values on record, and return the rows that still need one."""
        missing = []
        for row, point in enumerate(points):
            if first + row not in self._records:
                missing.append(row)
                continue
            recorded, values[row] = self._records.pop(first + row)
            if recorded.shape != point.shape or (abs(recorded - point) > self._tolerance).any():
                raise InputError(
                    f"Evaluation {first + row + 1} in {self.path} is at another point than this "
                    "run asks for, so the journal cannot be replayed. It is left as it is."
                )
        return np.array(missing, dtype=np.int64)

    def record(self, numbers: Ints, points: Floats, values: Floats) -> None:
        rows = zip(numbers.tolist(), points.tolist(), values.tolist(), strict=True)
        self._append(
            [{"n": n, "x": x, "value": value if value < math.inf else None} for n, x, value in rows]
        )

    def _append(self, entries: list[dict[str, Any]]) -> None:
        self._file.write("".join(json.dumps(entry) + "\n" for entry in entries).encode())
        self._file.flush()
        os.fsync(self._file.fileno())

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"Another run is writing to the journal {self.path}.") from None
            except OSError:
                pass  # some network file systems have no locks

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
            value = math.inf if entry["value"] is None else float(entry["value"])
            self._records[int(entry["n"])] = np.array(entry["x"], dtype=np.float64), value
        else:
            refuse_newer(entry, FORMAT, self.path)
            self.header = entry


def _sync_folder(folder: Path) -> None:
    """A new file's name, too, must survive a power cut."""
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
