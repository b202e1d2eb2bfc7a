"""What Dask costs against local workers, and how many workers one coordinator can feed.

`--small` only shows that the benchmark works.
"""

import contextlib
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from distributed import Client
from timing import row

from studies.execution import runner
from studies.plans.plan import load_plan
from studies.runs.work import Outcome
from tuner.jobs.tuning import run_studies
from tuner.storage.database import Database
from tuner.study.planning import tasks_of

TINY = {"population": 2, "generations": 1, "runs": 1}
# Enough slots that the coordinator sets the pace, and not the round trip of a chunk.
SLOTS = 64


def study(
    workers: int | None = None, scheduler: str | None = None, **effort: int
) -> tuple[float, int]:
    """The seconds on the clock, and the number of runs."""
    tasks = tasks_of(load_plan(None, heuristics=["rpso-leh"], dimensions=[10], **effort))
    reports = []
    with tempfile.TemporaryDirectory() as folder:
        database, started = Database.at(Path(folder) / "tuning.db"), time.perf_counter()
        run_studies(tasks, database, workers, reports.append, scheduler=scheduler)
        return time.perf_counter() - started, reports[-1].runs_done


@contextlib.contextmanager
def two_workers(threads: int) -> Iterator[Client]:
    """Two worker processes, and a scheduler in a third."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        file = str(Path(folder) / "scheduler.json")
        shared = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        worker = ["worker", "--no-nanny", f"--nthreads={threads}", f"--local-directory={folder}"]
        for role in (["scheduler", "--port=0"], worker, worker):
            command = [sys.executable, "-m", "dask", *role, *shared, f"--scheduler-file={file}"]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
        client = stack.enter_context(Client(scheduler_file=file, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        yield client


def free_runs(seconds: float):
    """Runs that cost nothing but claim to take `seconds`, and so are chunked as if they did."""
    return lambda run: Outcome(random.random(), seconds)


def set_on_worker(perform) -> None:
    runner.perform = perform


def ceilings(client: Client, seconds: float, effort: dict[str, int]) -> list[float]:
    """Runs per second through the tuning loop and SQLite: locally, and through Dask."""
    client.run(set_on_worker, free_runs(seconds))
    with mock.patch.object(runner, "perform", free_runs(seconds)):
        local = study(SLOTS, **effort)
    remote = study(scheduler=client.scheduler.address, **effort)
    return [runs / elapsed for elapsed, runs in (local, remote)]


def main() -> None:
    is_small = "--small" in sys.argv
    effort = TINY if is_small else {}
    study(2, **TINY)  # loads the machine code
    local = study(2, **effort)[0]
    with two_workers(threads=1) as client:
        study(scheduler=client.scheduler.address, **TINY)
        remote = study(scheduler=client.scheduler.address, **effort)[0]
    row("The default study on two local workers", f"{local:.1f} s", "")
    row("The same on two Dask workers", f"{remote:.1f} s", "")
    row("Dask against local", f"{remote / local:.2f} ×", "1.3 ×")

    effort = TINY if is_small else {"generations": 2}
    with two_workers(threads=SLOTS // 2) as client:
        quick, slow = (ceilings(client, seconds, effort) for seconds in (0.01, 1))
    row("A run takes", "Ceiling, local", "Ceiling, Dask", "Workers fed, local", "Workers fed, Dask")
    # From half a second on, every run travels alone, so one ceiling holds for all longer runs.
    for label, seconds, rates in (("10 ms", 0.01, quick), ("1 s", 1, slow), ("1 min", 60, slow)):
        fed = (f"{rate * seconds:,.0f}" for rate in rates)
        row(label, *(f"{rate:,.0f} runs/s" for rate in rates), *fed)


if __name__ == "__main__":
    main()
