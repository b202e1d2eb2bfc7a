"""What a child prints, in bounded memory."""

import contextlib
import os
import secrets
import threading
from collections.abc import Callable

_KEPT_BYTES = 2**20


class Capture:
    """Keeps the end of what is written to `descriptor`. Earlier lines go to `on_dropped`."""

    def __init__(self, on_dropped: Callable[[bytes], None] = lambda lines: None) -> None:
        self._reading, self.descriptor = os.pipe()
        self._on_dropped = on_dropped
        self._kept = bytearray()
        # A stray grandchild may hold the pipe open, so we mark the end ourselves.
        self._mark = secrets.token_bytes(16)
        self._is_complete = threading.Event()
        threading.Thread(target=self._read, daemon=True).start()

    def finish(self) -> bytes:
        """Call once, after the child has ended."""
        with contextlib.suppress(OSError):
            os.write(self.descriptor, self._mark)
        os.close(self.descriptor)
        self._is_complete.wait()
        return bytes(self._kept)

    def _read(self) -> None:
        try:
            while chunk := os.read(self._reading, 2**16):
                if not self._is_complete.is_set():
                    self._take(chunk)
        finally:
            self._is_complete.set()
            os.close(self._reading)

    def _take(self, chunk: bytes) -> None:
        kept = self._kept
        kept += chunk
        end = kept.find(self._mark, max(0, len(kept) - len(chunk) - len(self._mark)))
        if end >= 0:
            del kept[end:]
            self._is_complete.set()
        elif len(kept) > 2 * _KEPT_BYTES:
            cut = kept.rfind(b"\n", 0, _KEPT_BYTES) + 1 or _KEPT_BYTES
            cut += kept[cut] == 0  # the second byte of a line end in UTF-16
            self._on_dropped(bytes(kept[:cut]))
            del kept[:cut]
