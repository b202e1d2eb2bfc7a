"""A fresh copy of the user's folder for one evaluation, with the templates filled in.

The folders above it are there too, as links, so that relative paths work as they do by hand.
"""

import collections
import contextlib
import functools
import os
import shutil
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from problems.models.programs.inventory import PREFIX, Inventory, Stamp, stamp_of
from problems.models.programs.placeholders import filled_template

# Copies are safe from a simulator that overwrites a file. What is larger is linked, once a first
# evaluation has shown that the program leaves it alone.
_MOST_COPIED_BYTES, _MOST_COPIED_AT_FIRST = 8 * 2**20, 512 * 2**20
_MOST_KEPT = 10
_NEVER_READ = 10**9  # a time of access, in nanoseconds
_kept: collections.deque[Path] = collections.deque()


class Workspace:
    def __init__(self, home: Path) -> None:
        self._root = Path(tempfile.mkdtemp(prefix=PREFIX)).resolve()
        self.path = self.copy_of(home)
        self._copies: dict[Path, Stamp] = {}  # by original
        self._brought: dict[Path, Stamp] = {}  # by copy, and with the templates

    def copy_of(self, original: Path) -> Path:
        return self._root.joinpath(*original.parts[1:])

    def fill(
        self, inventory: Inventory, left_out: Collection[Path], must_copy: Collection[Path] | None
    ) -> None:
        """`must_copy` is None while nobody knows which files the program writes."""
        for folder in inventory.folders:
            self.copy_of(folder).mkdir(exist_ok=True)
        for original in inventory.links:
            with contextlib.suppress(OSError):
                self.copy_of(original).symlink_to(original, original.is_dir())
        for link, target in inventory.redirected.items():
            with contextlib.suppress(OSError):
                self.copy_of(link).symlink_to(self.copy_of(target), True)
        room = _MOST_COPIED_AT_FIRST if must_copy is None else _MOST_COPIED_BYTES
        for original, (size, _) in sorted(inventory.files.items(), key=lambda item: item[1]):
            if original not in left_out:
                room -= size
                self._bring(original, is_copied=room >= 0 or original in (must_copy or ()))

    def write_template(self, original: Path, values: Mapping[str, Any]) -> list[str]:
        """Returns the placeholders whose text is too wide for its field."""
        content, too_wide = filled_template(original.read_bytes(), values)
        self.copy_of(original).write_bytes(content)
        shutil.copymode(original, self.copy_of(original))
        self._brought[self.copy_of(original)] = stamp_of(self.copy_of(original).stat())
        return too_wide

    def usage(self) -> tuple[set[Path], set[Path]]:
        """The originals of the copies that were written, and of those that were only read.

        Where the file system keeps no times of access, none counts as read.
        """
        written, read = set(), set()
        for original, stamp in self._copies.items():
            try:
                status = self.copy_of(original).stat()
            except OSError:
                continue
            if stamp_of(status) != stamp:
                written.add(original)
            elif status.st_atime_ns != _NEVER_READ:
                read.add(original)
        return written, read

    def new_files(self) -> list[Path]:
        """Those that the program has written, in the folder or one level below it."""
        own = [path for path in self.path.glob("*") if not path.is_symlink()]
        own += [path for one in own if one.is_dir() for path in one.glob("*")]
        files = [path for path in own if path.is_file() and not path.is_symlink()]
        return [path for path in files if stamp_of(path.stat()) != self._brought.get(path)]

    @property
    def copied(self) -> Collection[Path]:
        return self._copies.keys()

    def remove(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)

    def keep(self) -> None:
        """For the user to inspect. Only the latest few stay, lest failures fill the disk."""
        _kept.append(self._root)
        while len(_kept) > _MOST_KEPT:
            with contextlib.suppress(IndexError):
                shutil.rmtree(_kept.popleft(), ignore_errors=True)

    def _bring(self, original: Path, is_copied: bool) -> None:
        copy = self.copy_of(original)
        if not is_copied:
            with contextlib.suppress(OSError):  # Windows allows links only in developer mode
                return copy.symlink_to(original)
        with contextlib.suppress(PermissionError, FileNotFoundError):
            shutil.copy(original, copy)
            # `make` goes by the time of the last change.
            os.utime(copy, ns=(_NEVER_READ, original.stat().st_mtime_ns))
            self._copies[original] = self._brought[copy] = stamp_of(copy.stat())


@functools.cache
def shows_reading() -> bool:
    """Whether the file system of temporary folders notes that a file has been read."""
    with tempfile.TemporaryDirectory(prefix=PREFIX) as folder:
        probe = Path(folder, "probe")
        probe.write_text("?")
        os.utime(probe, ns=(_NEVER_READ, probe.stat().st_mtime_ns))
        probe.read_text()
        return probe.stat().st_atime_ns != _NEVER_READ
