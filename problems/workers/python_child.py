"""A child that runs a function of ours, and exchanges pickles with its parent.

No pool of processes would do: it cannot tell which task killed a worker, cannot end just one, and
cannot be started by Dask's daemonic workers.
"""

import contextlib
import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import cloudpickle

from problems.models.processes.child import Child, described

_PROGRAM = (
    "import json, sys; sys.path[:], *rest = json.loads(sys.argv.pop());"
    f"from {__name__} import main; main(*rest)"
)
_STDOUT, _STDERR = 1, 2


class ChildEndedError(Exception):
    """The child will send no more. The message says how it ended."""


class Parent:
    """The child's end of the pipes. It takes them over, so users' code cannot touch them."""

    def __init__(self, printing: int) -> None:
        pipes = os.dup(0), os.dup(_STDOUT)
        nothing = os.open(os.devnull, os.O_RDWR)
        os.dup2(nothing, 0)
        os.dup2(printing, _STDOUT)
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]

        def let_go() -> None:
            for pipe in pipes:
                os.dup2(nothing, pipe)

        if hasattr(os, "register_at_fork"):  # a fork that kept the pipes open would hide our death
            os.register_at_fork(after_in_child=let_go)
        self._requests, self._replies = os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")
        self._sending = threading.Lock()

    def receive(self) -> Any:
        return pickle.load(self._requests)

    def send(self, reply: object) -> None:
        content = cloudpickle.dumps(reply)
        with self._sending:
            self._replies.write(content)
            self._replies.flush()


class PythonChild(Child):
    """Runs `serve(parent)`. What it prints goes to standard error, unless it `shares_stdout`."""

    def __init__(
        self,
        serve: Callable[[Parent], None],
        folders: Sequence[Path] = (),
        siblings: int = 1,
        shares_stdout: bool = False,
    ) -> None:
        with contextlib.ExitStack() as stack:
            kept: list[int] = []
            if shares_stdout and os.name == "posix":  # elsewhere no descriptor can be passed on
                with contextlib.suppress(OSError):
                    kept.append(os.dup(_STDOUT))
                    stack.callback(os.close, kept[0])
            search_path = [*map(str, sys.path), *map(str, folders)]
            settings = json.dumps([search_path, *kept])
            arguments = [sys.executable, "-P", "-c", _PROGRAM, settings]
            super().__init__(
                arguments, siblings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=kept
            )
        self._requests = cast(IO[bytes], self.process.stdin)
        self._replies: SimpleQueue[object] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self.send(serve)

    def send(self, request: object) -> None:
        content = cloudpickle.dumps(request)
        with contextlib.suppress(OSError, ValueError):  # it has died, which `receive` reports
            self._requests.write(content)
            self._requests.flush()

    def receive(self, seconds: float | None = None) -> Any:
        """The next reply, or a TimeoutError after so many seconds."""
        try:
            reply = self._replies.get(timeout=seconds)
        except Empty:
            raise TimeoutError from None
        if reply is ChildEndedError:
            raise ChildEndedError(described(self.end()))
        return reply

    def end(self) -> int:
        status = super().end()
        with contextlib.suppress(OSError):
            self._requests.close()
        return status

    def _listen(self) -> None:
        with cast(IO[bytes], self.process.stdout) as replies, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(ChildEndedError)


def main(printing: int = _STDERR) -> None:
    parent = Parent(printing)
    with contextlib.suppress(EOFError, BrokenPipeError):  # the parent has gone
        parent.receive()(parent)
    os._exit(0)
