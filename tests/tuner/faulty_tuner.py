"""The `tuner` command with a fault: `python faulty_tuner.py FAULT ARGUMENTS...`.

stall=N      Runs after the first N wait until the file `go` exists.
kill=TEXT    The process gets SIGKILL just before the statement that contains the text.
gate=N       As stall, and the command only starts when its standard input ends.
"""

import itertools
import os
import signal
import sys
import time
from pathlib import Path

import sqlalchemy

import heuristics
import studies.execution.pace
import tuner.cli
import tuner.jobs.tuning


def stall_after(allowed):
    minimize, started = heuristics.minimize, itertools.count()

    def stalling(*arguments, **options):
        if next(started) >= allowed and not Path("go").exists():
            os.write(2, b"stalled\n")
            while not Path("go").exists():
                time.sleep(0.05)
        return minimize(*arguments, **options)

    heuristics.minimize = stalling
    studies.execution.pace.LARGEST_CHUNK = 2  # a stalled chunk holds back its finished runs


def kill_before(text):
    @sqlalchemy.event.listens_for(sqlalchemy.Engine, "before_cursor_execute")
    def kill(connection, cursor, statement, *rest):
        if text in statement:
            os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    fault, _, value = sys.argv.pop(1).partition("=")
    if fault == "kill":
        kill_before(value)
    else:
        stall_after(int(value))
    if fault == "gate":
        print("ready", file=sys.stderr, flush=True)
        sys.stdin.read()
    tuner.cli.main()
