"""Treating a request to end, as from Slurm, `timeout` or a closed terminal, like Ctrl-C."""

import signal
import threading
from typing import Self

_NAMES = ("SIGTERM", "SIGHUP", "SIGBREAK")  # each where the platform has it


class EndingSignals:
    """Within it, they raise KeyboardInterrupt, so that logs are written and children ended."""

    def __init__(self) -> None:
        self.received: signal.Signals | None = None
        self._handled: list[signal.Signals] = []

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            known = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
            # What `nohup` ignores stays ignored.
            self._handled = [one for one in known if signal.getsignal(one) == signal.SIG_DFL]
        for number in self._handled:
            signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *details: object) -> None:
        for number in self._handled:
            signal.signal(number, signal.SIG_DFL)

    def _interrupt(self, number: int, frame: object) -> None:
        # `timeout` and shells send theirs twice, and the second must not cut the saving short.
        if self.received is None:
            self.received = signal.Signals(number)
            raise KeyboardInterrupt
