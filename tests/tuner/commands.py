"""Real `tuner` commands on a user's files, and ways to watch the processes that they start."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import psutil

PATIENCE = 180
VARIABLES = """
[variables]
width = { bounds = [-3, 3], radius = 0.5 }
height = { bounds = [-3, 3], radius = 0.25 }
"""
SLOW = """\
import os, pathlib, time

def cost(x):
    pathlib.Path(os.environ["MARKS"], f"asleep-{os.getpid()}").touch()
    time.sleep(600)

if __name__ == "__main__":
    cost(None)
"""
SLOW_OBJECTIVES = {
    "function": 'function = "slow.py:cost"',
    "program": 'command = ["python", "slow.py"]',
}


def write(folder, files):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def sleepers(marks):
    """The processes that are inside the slow objective."""
    return [psutil.Process(int(mark.name.split("-")[1])) for mark in marks.glob("asleep-*")]


@contextlib.contextmanager
def started(module, *arguments, log, **options):
    """A Python module as a process, which is ended afterwards with all that it has started."""
    with Path(log).open("w") as errors, Path(log).with_suffix(".out").open("w") as output:
        process = psutil.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            **options,
        )
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for member in [process, *process.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
