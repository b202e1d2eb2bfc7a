"""The user's folder over many evaluations: what the program writes there, and what is stale."""

import contextlib
import os
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from problems.doubts import Doubt
from problems.errors import InputError
from problems.models.programs.inventory import (
    inventory_of,
    linked_folders,
    rewritten,
    stamps_in,
    through_links,
)
from problems.models.programs.printout import Found
from problems.models.programs.references import named_files, text_in
from problems.models.programs.sources import NotFoundError, Source
from problems.models.programs.workspace import Workspace, shows_reading

_WATCHING_SHARE = 0.1  # of the time; a very large folder is not looked at after each evaluation
_LARGEST_RESULT = 2**20
_CODE = (".py", ".sh", ".m", ".jl", ".r", ".awk")


class CaseFolder:
    def __init__(
        self, home: Path, command: Sequence[str], templates: Sequence[str], results: Sequence[str]
    ) -> None:
        """`results` are the files from which outputs are read. They are never taken over."""
        self.home = Path(os.path.abspath(home))  # noqa: PTH100
        self._command = command
        self._named = named_files(self.home, command, templates)
        self._templates = [self.home / name for name in templates]
        self._left_out = {*self._templates, *(self.home / name for name in results)}
        self._linked = linked_folders(self.home)
        self._left_out = {through_links(path, self._linked) for path in self._left_out}
        self._written: set[Path] | None = None
        self._only_read: set[Path] = set()
        self._next_watch, self._lock = 0.0, threading.Lock()

    def workspace(self, values: Mapping[str, Any], doubts: list[Doubt]) -> Workspace:
        workspace = Workspace(self.home)
        try:
            must_copy = None if self._written is None else {*self._written, *self._named[:100]}
            inventory = inventory_of(
                self.home, [*self._named, *filter(Path.exists, self._left_out)], self._linked
            )
            workspace.fill(inventory, self._left_out, must_copy)
            for template in self._templates:
                for placeholder in workspace.write_template(template, values):
                    finding = (
                        f"In {template.name}, {placeholder} gives a text that is wider than its "
                        "field, so the program may read only a part of it. Change the format."
                    )
                    doubts.append(Doubt(placeholder, finding))
        except BaseException:
            workspace.remove()
            raise
        return workspace

    def local_copy(self, workspace: Workspace, path: Path) -> str | None:
        """Of a file that belongs to the problem, and not to the machine."""
        return str(workspace.copy_of(path)) if path in self._named else None

    @contextlib.contextmanager
    def watching(self, doubts: list[Doubt]) -> Iterator[None]:
        """A program can still reach the originals, by a link or by an absolute path."""
        started = time.monotonic()
        if started < self._next_watch:
            yield
            return
        before, seconds = stamps_in(self.home, self._named), time.monotonic() - started
        yield
        self._next_watch = started + 2 * seconds / _WATCHING_SHARE if seconds > 0.005 else 0
        for path in rewritten(before, stamps_in(self.home, self._named)):
            if self._is_mentioned(path):  # any other file is the user's own business
                finding = (
                    f"{self._name(path)} was rewritten in your own folder while the program ran, "
                    "so evaluations may read each other's results. Let the program use relative "
                    "paths, and edit its files only between runs."
                )
                doubts.append(Doubt(self._name(path), finding))

    def stale_file(self, workspace: Workspace, outputs: Mapping[str, Found]) -> str | None:
        """Why the outputs may stem from a result that a run by hand has left in the folder."""
        written, read = workspace.usage()
        with self._lock:
            known = self._written or set()
            self._written, earlier = known | written, self._only_read & written - known
            self._only_read |= read - known
        stale = sorted(read & known)
        advice = "Delete it if it is an old result, or name it as an output's file."
        if earlier:
            raise InputError(
                f"The program writes {self._name(min(earlier))}, but an earlier evaluation read "
                f"the one that lies in your folder instead. {advice}"
            )
        suspects = read if shows_reading() else set(workspace.copied) & known - written
        stale += [path for path in sorted(suspects) if self._holds(path, outputs)]
        if not stale:
            return None
        return f"read {self._name(stale[0])} from your folder, and did not write it. {advice}"

    def _holds(self, path: Path, outputs: Mapping[str, Found]) -> bool:
        """Whether a file has the very values that the program gave."""
        if path.suffix.lower() in _CODE or path.stat().st_size > _LARGEST_RESULT:
            return False
        with path.open("rb") as file:
            if file.read(2) == b"#!":
                return False
        for name, found in outputs.items():
            with contextlib.suppress(NotFoundError):
                old = Source(name).read(path).value
                if old is not None and np.any(old) and np.array_equal(old, found.value):
                    return True
        return False

    def _is_mentioned(self, path: Path) -> bool:
        texts = (*self._command, *map(text_in, self._named))
        return any(path.name in text for text in texts)

    def _name(self, path: Path) -> str:
        return os.path.relpath(path, self.home)
