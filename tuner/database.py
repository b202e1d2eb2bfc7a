"""Finding, checking, creating and locking the database that holds the studies."""

import hashlib
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

import filelock
import sqlalchemy
from optuna.storages import RDBStorage

from problems import InputError
from tuner.errors import TuningError

BUSY_SECONDS = 60.0
_OPTUNA_TABLES = {"studies", "trials", "version_info", "alembic_version"}


@dataclass(frozen=True)
class Database:
    """An SQLite file, or a server's URL. As text it never shows a password."""

    place: Path | sqlalchemy.URL

    @classmethod
    def at(cls, storage: str | os.PathLike[str]) -> "Database":
        text = os.fspath(storage)
        if "://" in text:
            url = _parse_url(text)
            if url.get_backend_name() != "sqlite":
                return cls(url)
            text = url.database or ""
        if text in ("", ":memory:"):
            raise InputError("The storage must name a file, such as tuning.db.")
        return cls(Path(text).expanduser().resolve())

    def __str__(self) -> str:
        if isinstance(self.place, Path):
            return str(self.place)
        return self.place.set(query={}).render_as_string(hide_password=True)

    @contextmanager
    def reading(self) -> Iterator[RDBStorage]:
        """Open a database that holds Optuna's tables already. Nothing is created."""
        if isinstance(self.place, Path) and not self.place.exists():
            raise InputError(f"There is no database at {self}; `tuner tune` creates one.")
        if not self._tables() >= _OPTUNA_TABLES:
            raise InputError(f"{self} is not a database of studies.")
        with _disposing(self.connect()) as storage:
            yield storage

    @contextmanager
    def writing(self) -> Iterator[RDBStorage]:
        """Open the database, after creating it if need be."""
        if isinstance(self.place, Path):
            self._prepare_file(self.place)
        else:
            self._tables()
        with _disposing(self.connect(create=True)) as storage:
            yield storage

    def connect(self, create: bool = False) -> RDBStorage:
        if isinstance(self.place, Path):
            return _sqlite_storage(self.place, create)
        url = self.place.render_as_string(hide_password=False)
        return RDBStorage(url, {"pool_pre_ping": True}, skip_table_creation=not create)

    @contextmanager
    def claim(self, study: str) -> Iterator[None]:
        """Be a study's only writer. The system frees the lock however the process ends."""
        if not isinstance(self.place, Path):
            # On a server, a second writer is stopped when it appends trials.
            yield
            return
        lock = _lock(self.place, hashlib.sha256(study.encode()).hexdigest()[:12])
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise TuningError(f"Another process is tuning {study} in {self}.") from None
        try:
            yield
        finally:
            lock.release()

    def _prepare_file(self, path: Path) -> None:
        if not path.parent.is_dir():
            raise InputError(f"Cannot create {path}: there is no folder {path.parent}.")
        if not all(os.access(item, os.W_OK) for item in (path.parent, path) if item.exists()):
            raise InputError(f"There is no permission to write {path} and its folder.")
        if path.exists():
            self._tables()
        with _lock(path, "create"):
            if not path.exists():
                _create_file(path)
            with closing(_sqlite_connection(path)) as connection:
                # With a write-ahead log, readers such as the dashboard never hold up tuning.
                connection.execute("PRAGMA journal_mode=WAL")

    def _tables(self) -> set[str]:
        try:
            if isinstance(self.place, Path):
                with closing(_sqlite_connection(self.place)) as connection:
                    return {
                        name for (name,) in connection.execute("SELECT name FROM sqlite_master")
                    }
            engine = sqlalchemy.create_engine(self.place, poolclass=sqlalchemy.NullPool)
            return set(sqlalchemy.inspect(engine).get_table_names())
        except (sqlite3.Error, sqlalchemy.exc.SQLAlchemyError, ImportError) as error:
            cause = getattr(error, "orig", error)
            raise InputError(f"Cannot open {self} as a database: {cause}.") from None


def _parse_url(text: str) -> sqlalchemy.URL:
    try:
        return sqlalchemy.make_url(text)
    except (sqlalchemy.exc.ArgumentError, ValueError):
        # The text is not quoted, since it may hold a password.
        raise InputError("The storage is no valid URL, such as sqlite:///tuning.db.") from None


def _create_file(path: Path) -> None:
    """Build the tables under another name, so that nobody ever finds half of them."""
    draft = path.with_name(f"{path.name}-new")
    for leftover in (draft, draft.with_name(f"{draft.name}-journal")):
        leftover.unlink(missing_ok=True)
    _sqlite_storage(draft, create=True).engine.dispose()
    draft.replace(path)


def _sqlite_storage(path: Path, create: bool) -> RDBStorage:
    # The connection is made from the path itself: in a URL, %, ? and braces all mean something.
    return RDBStorage(
        f"sqlite:///{quote(path.as_posix())}",
        {"creator": partial(_sqlite_connection, path)},
        skip_table_creation=not create,
    )


def _sqlite_connection(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=BUSY_SECONDS, check_same_thread=False)


def _lock(path: Path, purpose: str) -> filelock.BaseFileLock:
    return filelock.FileLock(path.with_name(f".{path.name}.{purpose}.lock"))


@contextmanager
def _disposing(storage: RDBStorage) -> Iterator[RDBStorage]:
    try:
        yield storage
    finally:
        storage.engine.dispose()
