"""Files of scores, to which a benchmark adds the runs that they lack."""

import csv
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

FOLDER = Path(__file__).with_name("scores")


def add_missing(name, columns, jobs, measure, **options):
    """A job is a row's first cells, and `measure` returns the rest. WORKERS limits the pool."""
    path = FOLDER / name
    if not path.exists():
        path.write_text(",".join(columns) + "\n", encoding="utf-8")
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    jobs = list(dict.fromkeys(jobs))
    done = {tuple(row[: len(jobs[0])]) for row in rows}
    jobs = [job for job in jobs if tuple(map(str, job)) not in done]
    with ProcessPoolExecutor(int(os.environ.get("WORKERS", 0)) or None, **options) as pool:
        for job, cells in zip(jobs, pool.map(measure, jobs), strict=True):
            with path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow([*job, *cells])
