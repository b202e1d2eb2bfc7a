"""Studies on a PostgreSQL server, through psycopg 3."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import sqlalchemy

from problems import InputError
from tuner.storage.advisory_locks import StudyLocks, creation_lock
from tuner.storage.store import Store

SECONDS_FOR_A_RESTART = 30.0
_SECONDS_BETWEEN_ATTEMPTS = 0.25
# The URL's query overrides these.
_DEFAULTS = {"connect_timeout": "10", "client_encoding": "utf8", "keepalives_idle": "30"}


class PostgresServer:
    def __init__(self, url: sqlalchemy.URL) -> None:
        _require_driver()
        # The query can hold a password too.
        self._shown = url.set(query={}).render_as_string(hide_password=True)
        self._url = url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query})
        try:
            self._engine = sqlalchemy.create_engine(
                self._url, poolclass=sqlalchemy.NullPool, isolation_level="AUTOCOMMIT"
            )
        except sqlalchemy.exc.ArgumentError:
            raise InputError(f"The hosts and ports in the URL of {self} are not valid.") from None
        self._locks = StudyLocks(self._engine)

    def __str__(self) -> str:
        return self._shown

    def tables(self) -> set[str]:
        return set(sqlalchemy.inspect(self._engine).get_table_names())

    @contextmanager
    def creating(self) -> Iterator[None]:
        # Optuna's tables are made in one transaction, and it adds missing version rows later on.
        with creation_lock(self._engine):
            yield

    def watching(self, store: Store) -> AbstractContextManager[None]:
        return nullcontext()  # The server fails every statement on what has been dropped.

    def connect(self, create: bool) -> Store:
        url = self._url.render_as_string(hide_password=False)
        # Optuna takes the URL for a template.
        template = url.replace("{", "{{").replace("}", "}}")
        store = Store(template, {"pool_pre_ping": True}, skip_table_creation=not create)
        sqlalchemy.event.listen(store.engine, "connect", _ask_for_exact_floats)
        if create:
            sqlalchemy.event.listen(store.engine, "do_connect", _connect_patiently)
        store.engine.dispose()  # The connections so far were made without the listeners.
        return store

    def lock(self, study: str, seconds: float) -> bool:
        return self._locks.take(study, seconds)

    def unlock(self, study: str) -> None:
        self._locks.release(study)

    def is_locked(self, study: str) -> bool:
        return self._locks.is_taken(study)


def _require_driver() -> None:
    try:
        import psycopg  # noqa: F401
    except ImportError:
        raise InputError(
            "PostgreSQL needs the extra `postgres`. In a clone of robust-tuner, run: "
            "pip install '.[postgres]'"
        ) from None


def _ask_for_exact_floats(connection: Any, record: object) -> None:
    """A server can be set to round to 15 digits, and a resumed study would then breed others."""
    connection.execute("SET extra_float_digits = 3")
    connection.commit()


def _connect_patiently(dialect: Any, record: object, arguments: Any, keywords: Any) -> Any:
    deadline = time.monotonic() + SECONDS_FOR_A_RESTART
    while True:
        try:
            return dialect.connect(*arguments, **keywords)
        except dialect.loaded_dbapi.OperationalError as error:
            # No wait brings back a dropped database. A failure to connect has only its text.
            if time.monotonic() >= deadline or "does not exist" in str(error):
                raise
        time.sleep(_SECONDS_BETWEEN_ATTEMPTS)
