"""A script in a process of its own, without the seconds that importing the packages takes."""

import multiprocessing
import os
import runpy
import sys

import pytest


class Forked:
    """The part of `subprocess.Popen` that the tests use, with pipes to its input and errors."""

    def __init__(self, script, *arguments):
        if "forkserver" not in multiprocessing.get_all_start_methods():
            pytest.skip("this platform cannot fork")
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["preloaded"])
        (its_input, writing), (reading, its_errors) = context.Pipe(False), context.Pipe(False)
        given = [str(script), *arguments], dict(os.environ), its_input, its_errors
        self._process = context.Process(target=_run, args=given)
        with its_input, its_errors, writing, reading:
            self._process.start()
            self.stdin = os.fdopen(os.dup(writing.fileno()), "w")
            self.stderr = os.fdopen(os.dup(reading.fileno()))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.wait()
        self.stdin.close()
        self.stderr.close()

    def poll(self):
        return self._process.exitcode

    def wait(self):
        self._process.join()
        return self.poll()

    def kill(self):
        self._process.kill()

    def send_signal(self, number):
        os.kill(self._process.pid, number)


def _run(command, environment, its_input, its_errors):
    with its_input, its_errors, open(os.devnull, "w") as nothing:  # noqa: PTH123
        for number, file in enumerate((its_input, nothing, its_errors)):
            os.dup2(file.fileno(), number)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv, sys.stdin = command, os.fdopen(0)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", buffering=1) for number in (1, 2))
    runpy.run_path(command[0], run_name="__main__")
