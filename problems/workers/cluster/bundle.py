"""Users' files, packed for machines that cannot see the folder that holds them."""

import functools
import io
import itertools
import logging
import ntpath
import os
import pickle
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import Any

import cloudpickle

from problems.models.local_files import files_of
from problems.models.programs.inventory import inventory_of
from problems.models.programs.program import ExternalProgram
from problems.models.user_code import FileFunction

LARGEST_FILE_BYTES = 64 * 2**20
_CASE_BYTES = 8 * 2**20
_OUR_RESULTS = (".jsonl", ".db", ".db-wal", ".db-shm", ".html")
_SMALL_BYTES = 2**15

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Bundle:
    files: dict[str, tuple[bytes, int]]  # content and permissions, by absolute path
    folders: list[str]  # of the problems and heuristics
    code: bytes  # the objectives and heuristics themselves, from `dumps`
    setting: bytes  # what else a worker needs once, such as the problem

    @classmethod
    def of(cls, user_code: Sequence[object], setting: object = None) -> "Bundle":
        files = {}
        for path in sorted(set().union(*map(files_of, user_code), *map(_case_of, user_code))):
            status = path.stat()
            if status.st_size > LARGEST_FILE_BYTES:
                _log.warning("%s is too large to send, so workers must share its folder.", path)
            else:
                files[str(path)] = path.read_bytes(), status.st_mode & 0o777
        folders = [code.folder for code in user_code if isinstance(code, ExternalProgram)]
        folders += [code.path.parent for code in user_code if isinstance(code, FileFunction)]
        return cls(files, list(map(str, folders)), dumps(list(user_code)), dumps(setting))

    @property
    def is_small(self) -> bool:
        sizes = [len(content) for content, _ in self.files.values()]
        return len(self.code) + len(self.setting) + sum(sizes) < _SMALL_BYTES

    def is_in_place(self) -> bool:
        """Whether this machine shares the folders, and so also the data that was not packed."""
        try:
            return all(Path(folder).is_dir() for folder in self.folders) and all(
                Path(path).read_bytes() == content for path, (content, _) in self.files.items()
            )
        except OSError:
            return False

    def unpack(self, root: Path) -> None:
        for folder in self.folders:
            _under(root, folder).mkdir(parents=True, exist_ok=True)
        for path, (content, permissions) in self.files.items():
            copy = _under(root, path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            # Windows has no permission to execute that it could pass on.
            is_script = _as_written(path).drive and content.startswith(b"#!")
            copy.chmod(permissions | 0o100 if is_script else permissions)


def _case_of(code: object) -> set[Path]:
    """OpenFOAM reads files that nothing names, so a small folder travels whole."""
    if not isinstance(code, ExternalProgram) or not (code.templates or code.outputs):
        return set()
    files = inventory_of(code.folder, ()).files
    paths = sorted(files, key=lambda path: files[path])
    totals = itertools.accumulate(files[path][0] for path in paths)
    chosen = {path for path, total in zip(paths, totals, strict=True) if total <= _CASE_BYTES}
    return {path for path in chosen if path.suffix not in _OUR_RESULTS}


@dataclass(frozen=True)
class Deferred:
    """Arrives as a function that unpickles the value, so that another process can do that."""

    value: Any

    def __call__(self) -> Any:
        return self.value


def dumps(value: object) -> bytes:
    """Pickle a value so that `loads` can point the users' code in it at unpacked files."""
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def loads(content: bytes, root: Path | None) -> Any:
    """`root` is where the bundle was unpacked, or None if its files are in place."""
    return _Unpickler(content, root).load()


def _as_written(path: str) -> PurePath:
    """An absolute path, by the rules of the coordinator's system, which need not be ours."""
    if path.startswith("/"):
        return PurePosixPath(posixpath.normpath(path))
    return PureWindowsPath(ntpath.normpath(path))


def _under(root: Path | None, path: str) -> Path:
    """Whole paths are mirrored, so that `../tools/run.py` still leads to its file."""
    if root is None:
        return Path(path)
    original = _as_written(path)
    return root.joinpath(re.sub(r"\W", "", original.drive).upper(), *original.parts[1:])


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def persistent_id(self, value: object) -> tuple[object, ...] | None:
        if isinstance(value, Deferred):
            return "deferred", dumps(value.value)
        if isinstance(value, FileFunction):
            return "function", str(value.path), value.attribute
        if isinstance(value, ExternalProgram):
            rest = value.timeout, value.templates, value.outputs, value.sources, value.fail_on
            return (
                "program",
                str(value.folder),
                value.command,
                value.variables,
                *rest,
                value.examples,
            )
        return None


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, root: Path | None) -> None:
        super().__init__(io.BytesIO(content))
        self._root = root

    def persistent_load(self, description: Any) -> object:
        kind, path, *details = description
        if kind == "deferred":
            return functools.partial(loads, path, self._root)
        if kind == "function":
            return FileFunction(_under(self._root, path), *details)
        command, variables, *rest = details
        words = tuple(self._redirected(word, _as_written(path)) for word in command)
        return ExternalProgram(words, variables, _under(self._root, path), *rest)

    def _redirected(self, word: str, folder: PurePath) -> str:
        """A word that names a packed file is spelled so that this machine finds the copy."""
        option, sign, name = word.rpartition("=")
        copy = _under(self._root, str(folder / name))
        if self._root is None or not os.path.isfile(copy):  # noqa: PTH113
            return word
        if type(folder)(name).is_absolute():
            return f"{option}{sign}{copy}"
        return option + sign + name.replace("\\", "/")
