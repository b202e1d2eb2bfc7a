"""A fresh folder for one evaluation, with the templates filled in."""

import collections
import contextlib
import itertools
import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from problems.models.placeholders import filled_template

# Copies are safe from a simulator that overwrites a file. What is larger is linked.
_MOST_COPIED_BYTES = 8 * 2**20
_MOST_COPIED_FILES = 100
_MOST_KEPT = 10
_kept: collections.deque[Path] = collections.deque()


class Workspace:
    def __init__(self, source: Path, templates: Sequence[str], values: Mapping[str, float]) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="robust-tuner-")).resolve()
        try:
            _mirror(source, self.path, [Path(name).parts for name in templates])
            for name in templates:
                (self.path / name).write_bytes(
                    filled_template((source / name).read_bytes(), values)
                )
                shutil.copymode(source / name, self.path / name)
        except BaseException:
            self.remove()
            raise

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def keep(self) -> None:
        """For the user to inspect. Only the latest few stay, lest failures fill the disk."""
        _kept.append(self.path)
        while len(_kept) > _MOST_KEPT:
            with contextlib.suppress(IndexError):
                shutil.rmtree(_kept.popleft(), ignore_errors=True)


def _mirror(source: Path, target: Path, templates: Sequence[tuple[str, ...]]) -> None:
    entries = []
    for entry in source.iterdir():
        if below := [parts[1:] for parts in templates if parts[0] == entry.name]:
            if all(below):
                (target / entry.name).mkdir()
                _mirror(entry, target / entry.name, below)
        elif not entry.name.startswith("robust-tuner-"):
            entries.append((_size_of(entry), entry))
    size, files = 0.0, 0
    for (its_size, its_files), entry in sorted(entries):
        size, files = size + its_size, files + its_files
        with contextlib.suppress(FileNotFoundError):  # it has just been deleted
            is_small = size <= _MOST_COPIED_BYTES and files <= _MOST_COPIED_FILES
            _bring(entry, target / entry.name, is_small)


def _size_of(entry: Path) -> tuple[float, int]:
    """Bytes and files. Code is never copied, since it may look for things beside itself."""
    try:
        if entry.is_file():
            is_code = entry.suffix == ".py" or (os.name == "posix" and entry.stat().st_mode & 0o100)
            return float("inf") if is_code else entry.stat().st_size, 1
        if entry.is_dir() and not entry.name.startswith((".", "__")):
            inside = list(itertools.islice(entry.rglob("*"), _MOST_COPIED_FILES))
            if len(inside) < _MOST_COPIED_FILES:
                return sum(file.stat().st_size for file in inside), 1 + len(inside)
    except OSError:
        pass
    return float("inf"), 1


def _bring(entry: Path, target: Path, is_copied: bool) -> None:
    if not is_copied:
        with contextlib.suppress(OSError):  # Windows allows links only in developer mode
            return target.symlink_to(entry, entry.is_dir())
    with contextlib.suppress(PermissionError, shutil.Error):
        if entry.is_file():
            shutil.copy(entry, target)
        elif not entry.name.startswith("."):
            shutil.copytree(entry, target)
