"""Studies in an SQLite file, with locks in hidden files beside it."""

import hashlib
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote

import filelock
import sqlalchemy

from problems import InputError
from tuner.errors import TuningError
from tuner.storage.file_systems import is_on_network
from tuner.storage.store import Store

BUSY_SECONDS = 60.0
# Another `tuner list` may be looking at the same lock.
_SECONDS_TO_LOOK = 0.1
# SQLite finds these by name alone, and applies them to whatever database has that name.
_COMPANIONS = ("-wal", "-shm", "-journal")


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
        if _has_content(path):
            self.tables()  # What is no database gets no lock file either.
        with self._file_lock("create"):
            if not _has_content(path):
                _refuse_leftovers(path)
            if not path.exists():
                _create_file(path)
            _choose_journal(path)
            yield

    @contextmanager
    def watching(self, store: Store) -> Iterator[None]:
        """SQLite would go on writing to a file that has lost its name, and report success."""
        path = self._path
        # While this is open, no other file can get the identity of ours or of its companions.
        with closing(_connection(path)) as witness:
            witness.execute("SELECT count(*) FROM sqlite_master").fetchall()
            ours = {file: _identity(file) for file in (path, *_companions(path))}

            def check(*_: object) -> None:
                if _identity(path) != ours[path]:
                    raise TuningError(
                        f"The database {self} was deleted, moved or replaced while in use, "
                        "so it does not hold this command's results."
                    )

            sqlalchemy.event.listen(store.engine, "begin", check)
            try:
                yield
            except Exception:
                check()
                raise
            else:
                check()
            finally:
                sqlalchemy.event.remove(store.engine, "begin", check)
                if _identity(path) != ours[path]:
                    _withdraw(witness, ours)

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


def _has_content(path: Path) -> bool:
    """A reader that connects after the deletion leaves an empty file."""
    return path.exists() and path.stat().st_size > 0


def _companions(path: Path) -> list[Path]:
    named = (path.with_name(path.name + ending) for ending in _COMPANIONS)
    return [file for file in named if file.exists()]


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _refuse_leftovers(path: Path) -> None:
    """They are not ours to delete: if the database was moved, they hold its latest results."""
    if names := ", ".join(file.name for file in _companions(path)):
        raise InputError(
            f"Cannot create {path}: what an earlier database left there would corrupt it "
            f"({names}). Close any dashboard on it, and delete those files, or move them to "
            "that database if you kept it."
        )


def _withdraw(witness: sqlite3.Connection, ours: dict[Path, tuple[int, int] | None]) -> None:
    """Empty our log into the file that has gone, and keep it from a successor of that name."""
    with suppress(sqlite3.Error, OSError):
        witness.execute("PRAGMA busy_timeout=1000")
        (is_busy, *_) = witness.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        for file, identity in ours.items():
            if not is_busy and _identity(file) == identity:
                file.unlink()


def _choose_journal(path: Path) -> None:
    """A write-ahead log keeps readers from holding up tuning, but they must share its memory."""
    with closing(_connection(path)) as connection:
        if not is_on_network(path):
            connection.execute("PRAGMA journal_mode=WAL")
            return
        try:
            connection.execute("PRAGMA journal_mode=DELETE")
        except sqlite3.OperationalError as error:
            raise InputError(
                f"{path} is on a network file system, and cannot leave its write-ahead log, "
                f"which is unsafe there ({error}). Close other programs that have it open."
            ) from None


def _create_file(path: Path) -> None:
    """Build the tables under another name, so that nobody ever finds half of them."""
    draft = path.with_name(f"{path.name}-new")
    for leftover in (draft, *_companions(draft)):
        leftover.unlink(missing_ok=True)
    draft.touch(0o644)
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
    # In this mode, a database that has been deleted does not come back as an empty file.
    uri = f"file://{quote(os.fsencode('/' + path.as_posix().removeprefix('/')))}?mode=rw"
    return sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, check_same_thread=False)
