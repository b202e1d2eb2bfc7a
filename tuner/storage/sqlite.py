"""Studies in an SQLite file, with locks in hidden files beside it."""

import hashlib
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import quote

import filelock

from problems import InputError
from tuner.storage.store import Store

BUSY_SECONDS = 60.0
# Another `tuner list` may be looking at the same lock.
_SECONDS_TO_LOOK = 0.1


class SqliteFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._held: dict[str, filelock.BaseFileLock] = {}

    def __str__(self) -> str:
        return str(self._path)

    def tables(self) -> set[str]:
        if not self._path.exists():
            raise InputError(f"There is no database at {self}; `tuner tune` creates one.")
        with closing(_connection(self._path)) as connection:
            return {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}

    @contextmanager
    def creating(self) -> Iterator[None]:
        path = self._path
        if not path.parent.is_dir():
            raise InputError(f"Cannot create {path}: there is no folder {path.parent}.")
        if not all(os.access(item, os.W_OK) for item in (path.parent, path) if item.exists()):
            raise InputError(f"There is no permission to write {path} and its folder.")
        if path.exists():
            self.tables()  # What is no database gets no lock file either.
        with self._file_lock("create"):
            if not path.exists():
                _create_file(path)
            with closing(_connection(path)) as connection:
                # With a write-ahead log, readers such as the dashboard never hold up tuning.
                connection.execute("PRAGMA journal_mode=WAL")
            yield

    def connect(self, create: bool) -> Store:
        return _store(self._path, create)

    def lock(self, study: str, seconds: float) -> bool:
        lock = self._study_lock(study)
        try:
            lock.acquire(timeout=seconds)
        except filelock.Timeout:
            return False
        self._held[study] = lock
        return True

    def unlock(self, study: str) -> None:
        self._held.pop(study).release()

    def is_locked(self, study: str) -> bool:
        lock = self._study_lock(study)
        # Only taking a lock shows whether it is free, and that needs a file which we may write.
        if not os.access(lock.lock_file, os.W_OK):
            return False
        try:
            with lock.acquire(timeout=_SECONDS_TO_LOOK):
                return False
        except filelock.Timeout:
            return True

    def _study_lock(self, study: str) -> filelock.BaseFileLock:
        return self._file_lock(hashlib.sha256(study.encode()).hexdigest()[:12])

    def _file_lock(self, purpose: str) -> filelock.BaseFileLock:
        return filelock.FileLock(self._path.with_name(f".{self._path.name}.{purpose}.lock"))


def _create_file(path: Path) -> None:
    """Build the tables under another name, so that nobody ever finds half of them."""
    draft = path.with_name(f"{path.name}-new")
    for leftover in (draft, draft.with_name(f"{draft.name}-journal")):
        leftover.unlink(missing_ok=True)
    _store(draft, create=True).close()
    draft.replace(path)


def _store(path: Path, create: bool) -> Store:
    # The connection is made from the path itself: in a URL, %, ? and braces all mean something.
    return Store(
        f"sqlite:///{quote(path.as_posix())}",
        {"creator": partial(_connection, path)},
        skip_table_creation=not create,
    )


def _connection(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=BUSY_SECONDS, check_same_thread=False)
