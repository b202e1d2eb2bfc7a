"""A thread that writes once a second. A coordinator could not: it may wait an hour for a run."""

import threading
from collections.abc import Callable

SECONDS_BETWEEN_WRITES = 1.0
# Ctrl-C must end the command even when the database does not answer.
SECONDS_TO_CLOSE = 1.5
# The first attempt may only have met a server's restart.
_ATTEMPTS = 2


class PeriodicWriter:
    """When `write` fails, it must keep what it had for the next call."""

    def __init__(self, write: Callable[[], None]) -> None:
        self._write = write
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._failures: list[Exception] = []

    def keep_going(self) -> None:
        """Start if need be, or raise the error that keeps writes from succeeding."""
        if self._thread is None:
            thread = threading.Thread(target=self._keep_writing, name="writer", daemon=True)
            thread.start()
            self._thread = thread
        if len(failures := self._failures) >= _ATTEMPTS:
            raise failures[-1]

    def close(self) -> None:
        """Write what is left."""
        self._closing.set()
        if self._thread is not None:
            self._thread.join(SECONDS_TO_CLOSE)

    def _keep_writing(self) -> None:
        last = False
        while not last:
            last = self._closing.wait(SECONDS_BETWEEN_WRITES)
            try:
                self._write()
                self._failures = []
            except Exception as error:
                self._failures = [*self._failures, error][-_ATTEMPTS:]
