"""Functions in users' own files, named like `model.py:stress`."""

import contextlib
import hashlib
import importlib.util
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from problems.errors import InputError
from problems.files import read_text
from problems.models.folders import Folder
from problems.names import unknown

_loading = threading.RLock()


class _Home:
    """A file's module, with the imports and the working folder that its code expects."""

    def __init__(self, module: ModuleType, folder: Folder) -> None:
        self.module, self._folder = module, folder
        self._moved_to: str | None = None

    def run(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """A `chdir` lasts for the file's code alone, so the user's paths keep their meaning."""
        ours = os.getcwd()  # noqa: PTH109
        try:
            if self._moved_to is not None:
                with contextlib.suppress(OSError):  # it may have been a temporary folder
                    os.chdir(self._moved_to)
            if not self._folder.clashes:
                return function(*arguments, **keywords)
            with self._folder.in_force():
                return function(*arguments, **keywords)
        finally:
            theirs = None
            with contextlib.suppress(OSError):
                theirs = os.getcwd()  # noqa: PTH109
            self._moved_to = None if theirs == ours else theirs
            if theirs != ours:
                os.chdir(ours)


_homes: dict[str, _Home] = {}


@dataclass(frozen=True)
class FileFunction:
    """Calls a function in a file. It pickles as the path, so any process can load it."""

    path: Path
    attribute: str

    @classmethod
    def named(cls, reference: str, folder: Path) -> "FileFunction":
        """Load `file.py:function` now, so that a mistake shows before any work is done."""
        file, _, attribute = reference.strip().rpartition(":")
        if not file.lower().endswith(".py") or not attribute.isidentifier():
            raise InputError(f"A function is named like 'model.py:stress', not {reference!r}.")
        found = cls((folder / file.replace("\\", "/")).resolve(), attribute)
        found.function  # noqa: B018
        return found

    @cached_property
    def _home(self) -> "_Home":
        return _load(self.path)

    @cached_property
    def function(self) -> Callable[..., Any]:
        members = vars(self._home.module)
        functions = {name: member for name, member in members.items() if callable(member)}
        if self.attribute not in functions:
            public = [name for name in functions if not name.startswith("_")]
            raise InputError(f"{self.path}: {unknown(self.attribute, public, 'function')}")
        function: Callable[..., Any] = functions[self.attribute]
        return function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._home.run(self.function, *arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self.path, self.attribute)


@cache
def _shared(path: Path, attribute: str) -> FileFunction:
    """A worker reads a file once, so an edit in the middle of its work changes nothing."""
    return FileFunction(path, attribute)


def _load(path: Path) -> _Home:
    source = read_text(path)
    # Two files called model.py, or two versions of one, must not be taken for each other.
    name = f"{path.stem}_{hashlib.sha256(f'{path}{source}'.encode()).hexdigest()[:12]}"
    name = name.replace(".", "_")
    with _loading:
        if name in _homes:
            return _homes[name]
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        module.__spec__ = importlib.util.spec_from_file_location(name, path)
        home = _Home(module, Folder.at(path.parent))
        try:
            home.run(exec, compile(source, path, "exec"), vars(module))
        except BaseException as error:
            del sys.modules[name]
            if not isinstance(error, Exception | SystemExit):
                raise
            raise InputError(f"Cannot load {path}: {type(error).__name__}: {error}") from error
        _homes[name] = home
        return home
