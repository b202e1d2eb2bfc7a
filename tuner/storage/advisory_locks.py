"""PostgreSQL's advisory locks, which the server frees when their connection ends."""

import hashlib
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import SQLAlchemyError

SECONDS_BETWEEN_CHECKS = 1.0
_SECONDS_BETWEEN_ATTEMPTS = 0.05
# Ctrl-C must end the command even when a check waits for a server that does not answer.
_SECONDS_TO_RELEASE = 0.2

# By default, a server takes two hours to notice that a client's machine has gone.
_WATCH_THE_CLIENT = text(
    "SELECT set_config('tcp_keepalives_idle', '30', false),"
    " set_config('tcp_keepalives_interval', '10', false),"
    " set_config('tcp_keepalives_count', '3', false),"
    " set_config('tcp_user_timeout', '60000', false)"
)
_WAIT_FOR = text("SELECT pg_advisory_lock(:key)")
_TRY = text("SELECT pg_try_advisory_lock(:key)")
_RELEASE = text("SELECT pg_advisory_unlock(:key)")
_IS_TAKEN = text(
    "SELECT count(*) > 0 FROM pg_locks JOIN pg_database ON pg_database.oid = database"
    " WHERE datname = current_database() AND locktype = 'advisory' AND granted"
    " AND objsubid = 1 AND ((classid::bigint << 32) | objid::bigint) = :key"
)


@contextmanager
def creation_lock(engine: Engine) -> Iterator[None]:
    """Wait for the right to create tables. The engine must keep no pool."""
    with engine.connect() as connection:
        connection.execute(_WATCH_THE_CLIENT)
        connection.execute(_WAIT_FOR, _key("tables"))
        yield


class StudyLocks:
    """A command's locks. They share one connection, and are taken again after a restart.

    If another command is quicker then, both compute the same runs until `append_trials` stops one.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._connection: Connection | None = None
        self._wanted: set[str] = set()
        self._held: set[str] = set()
        self._keeper: threading.Thread | None = None
        self._turn = threading.Lock()

    def take(self, study: str, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        with self._turn:
            while study in self._wanted or not self._try(study):
                if time.monotonic() >= deadline:
                    self._hang_up_if_idle()
                    return False
                time.sleep(_SECONDS_BETWEEN_ATTEMPTS)
            self._wanted.add(study)
            if self._keeper is None:
                self._keeper = threading.Thread(target=self._keep, name="locks", daemon=True)
                self._keeper.start()
        return True

    def release(self, study: str) -> None:
        self._wanted.discard(study)
        # Failing this, the keeper releases it.
        if self._turn.acquire(timeout=0 if self._wanted else _SECONDS_TO_RELEASE):
            try:
                self._hang_up_if_idle()
            finally:
                self._turn.release()

    def is_taken(self, study: str) -> bool:
        with self._engine.connect() as connection:
            return bool(connection.scalar(_IS_TAKEN, _key(f"study {study}")))

    def _try(self, study: str) -> bool:
        if self._connection is None:
            self._connection = self._engine.connect()
            self._connection.execute(_WATCH_THE_CLIENT)
        # The server counts how often a lock is taken.
        if study in self._held or self._connection.scalar(_TRY, _key(f"study {study}")):
            self._held.add(study)
        return study in self._held

    def _keep(self) -> None:
        while True:
            time.sleep(SECONDS_BETWEEN_CHECKS)
            with self._turn:
                if not self._wanted:
                    self._hang_up()
                    self._keeper = None
                    return
                try:
                    self._hold_what_is_wanted()
                except SQLAlchemyError:
                    self._hang_up()

    def _hold_what_is_wanted(self) -> None:
        wanted = self._wanted.copy()
        if self._connection is not None:
            self._connection.execute(text("SELECT 1"))  # Fails once the server has restarted.
            for study in self._held - wanted:
                self._connection.execute(_RELEASE, _key(f"study {study}"))
            self._held &= wanted
        for study in wanted - self._held:
            self._try(study)

    def _hang_up_if_idle(self) -> None:
        if not self._wanted:
            self._hang_up()

    def _hang_up(self) -> None:
        connection, self._connection, self._held = self._connection, None, set()
        if connection is not None:
            with suppress(SQLAlchemyError):
                connection.invalidate()  # Unlike `close`, this sends nothing that could fail.
                connection.close()


def _key(purpose: str) -> dict[str, int]:
    digest = hashlib.sha256(f"robust-tuner {purpose}".encode()).digest()
    return {"key": int.from_bytes(digest[:8]) >> 1}
