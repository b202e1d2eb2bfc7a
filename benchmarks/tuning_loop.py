"""What the tuning loop adds to its runs, what a second worker gains, and how a study ages."""

import tempfile
import time
from pathlib import Path

from timing import row

from studies.plans.plan import load_plan
from tuner.jobs.tuning import run_studies
from tuner.storage.database import Database
from tuner.study.planning import tasks_of


def study(workers: int, method: str = "rpso-leh", **effort: int) -> tuple[float, float]:
    """The seconds on the clock, and those that the workers spent in runs."""
    tasks = tasks_of(load_plan(None, heuristics=[method], dimensions=[10], **effort))
    reports = []
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        run_studies(tasks, Database.at(Path(folder) / "tuning.db"), workers, reports.append)
        return time.perf_counter() - started, reports[-1].run_seconds


def main() -> None:
    study(2, population=2, generations=1, runs=1)  # loads the machine code
    (one, _), (two, in_runs) = study(1), study(2)
    row("The default study, rpso-leh in 10 variables", f"{two:.0f} s")
    row("Share of the workers' time in runs", f"{in_runs / (2 * two):.0%}")
    row("Two workers against one", f"{one / two:.2f} ×")
    # Runs of next to no cost lay the loop's own cost bare.
    short, long = (study(2, "rpso", generations=n, runs=1, budget=50)[0] / n for n in (15, 150))
    row("Time per trial, 3,000 trials against 300", f"{long / short:.2f} ×")


if __name__ == "__main__":
    main()
