"""Finding, checking, opening and locking the database that holds the studies."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Protocol

import sqlalchemy
from optuna.exceptions import StorageInternalError

from problems import InputError
from tuner.errors import TuningError
from tuner.storage.outcome_log import OUTCOMES
from tuner.storage.postgres import PostgresServer
from tuner.storage.sqlite import SqliteFile
from tuner.storage.store import Store

# Long enough for `tuner list` to look at a lock, and for a server to notice a kill.
SECONDS_TO_CLAIM = 1.0
_OPTUNA_TABLES = {"studies", "trials", "version_info", "alembic_version"}
_FAILURES = (sqlite3.Error, sqlalchemy.exc.SQLAlchemyError, StorageInternalError)
_ADVICE = "; once it works, run the same command to resume"
_URL_FORMS = "sqlite:///tuning.db or postgresql://user:password@host/database"


class Backend(Protocol):
    """What differs between SQLite and PostgreSQL. As text it never shows a password."""

    def tables(self) -> set[str]:
        """Name the tables, and create nothing."""

    def creating(self) -> AbstractContextManager[None]:
        """Be the only process that creates tables."""

    def connect(self, create: bool) -> Store: ...

    def watching(self, store: Store) -> AbstractContextManager[None]:
        """Fail if the database is taken away meanwhile."""

    def lock(self, study: str, seconds: float) -> bool:
        """Take a lock that is freed however this process ends, unless it stays taken so long."""

    def unlock(self, study: str) -> None: ...

    def is_locked(self, study: str) -> bool: ...


class Database:
    """An SQLite file or a PostgreSQL database. As text it never shows a password."""

    def __init__(self, place: Path | sqlalchemy.URL) -> None:
        self.place = place
        self._backend: Backend = (
            SqliteFile(place) if isinstance(place, Path) else PostgresServer(place)
        )

    @classmethod
    def at(cls, storage: str | os.PathLike[str]) -> "Database":
        text = os.fspath(storage)
        # A mistyped URL must not become the name of a file, password and all.
        if "://" in text or re.search(r"^postgres(ql)?(\+\w+)?:|\bpassword=", text):
            url = _parse_url(text)
            if url.get_backend_name() != "sqlite":
                return cls(url)
            text = url.database or ""
        if text in ("", ":memory:"):
            raise InputError("The storage must name a file, such as tuning.db.")
        return cls(Path(text).expanduser().resolve())

    @property
    def folder(self) -> Path:
        """From which the paths in it count."""
        return self.place.parent if isinstance(self.place, Path) else Path.cwd()

    def __str__(self) -> str:
        return str(self._backend)

    @contextmanager
    def reading(self) -> Iterator[Store]:
        """Open a database that holds Optuna's tables already. Nothing is created."""
        with self._refusing():
            if not self._backend.tables() >= _OPTUNA_TABLES:
                raise InputError(f"{self} is not a database of studies.")
            store = self._backend.connect(create=False)
        with self._explaining(), closing(store):
            yield store

    @contextmanager
    def writing(self, tables: sqlalchemy.MetaData = OUTCOMES.metadata) -> Iterator[Store]:
        """Open the database, after creating it and the tables if need be."""
        with self._refusing(), self._backend.creating():
            store = self._backend.connect(create=True)
            tables.create_all(store.engine)
        with self._explaining(_ADVICE), self._backend.watching(store), closing(store):
            yield store

    @contextmanager
    def rereading(self, store: Store) -> Iterator[None]:
        """After `writing`, connect anew to see what the next command will find."""
        with self._explaining(_ADVICE), closing(store):
            yield

    @contextmanager
    def claim(self, study: str) -> Iterator[None]:
        """Be a study's only writer."""
        if not self._backend.lock(study, SECONDS_TO_CLAIM):
            raise TuningError(f"Another process is tuning {study} in {self}.")
        try:
            yield
        finally:
            self._backend.unlock(study)

    def is_claimed(self, study: str) -> bool:
        return self._backend.is_locked(study)

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            raise InputError(f"Cannot open {self} as a database: {_cause(error)}.") from None

    @contextmanager
    def _explaining(self, advice: str = "") -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            raise TuningError(f"The database {self} failed: {_cause(error)}{advice}.") from None


def _parse_url(text: str) -> sqlalchemy.URL:
    # No message quotes the text, since it may hold a password.
    try:
        url = sqlalchemy.make_url(text)
    except (sqlalchemy.exc.ArgumentError, ValueError):
        raise InputError(f"The storage is no valid URL, such as {_URL_FORMS}.") from None
    if url.get_backend_name() == "sqlite":
        return url
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"The storage cannot be {url.drivername}: use a path, {_URL_FORMS}.")
    if re.search(r"[@?].*@", text):
        # Part of the password would be taken for the host, and shown.
        raise InputError("In the storage's user name and password, write @ as %40 and ? as %3F.")
    return url


def _cause(error: BaseException) -> str:
    """The driver's own first line, without the statement and its parameters."""
    if isinstance(error, StorageInternalError):
        error = error.__cause__ or error
    return " ".join(str(getattr(error, "orig", error)).partition("\n")[0].split()).rstrip(".")
