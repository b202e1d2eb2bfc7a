"""Run the methods on the problems with random variables, and audit their answers.

`python run.py [METHOD ...]` adds the missing runs to ../scores/yields.csv. Delete rows to repeat
them. `make docs` turns that file into the manual's tables. It needs the extra `bench`.
"""

import csv
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import rivals
from models import CASES

import heuristics

RESULTS = Path(__file__).parents[1] / "scores" / "yields.csv"
COLUMNS = "method,problem,seed,nfev,success,excess,failures,covers,ms"
SEEDS = {"rtr": 10, "OpenTURNS": 1, "Monte Carlo": 1}
RIVALS = {"OpenTURNS": rivals.openturns, "Monte Carlo": rivals.monte_carlo}


def measure(job):
    """The excess is over the best objective, and the failures count in those allowed."""
    method, name, seed = job
    case, started, interval = CASES[name], time.process_time(), None
    if method == "rtr":
        result = heuristics.minimize(case.problem(), budget=case.budget, rng=seed)
        answer, interval = (result.design, result.success, result.nfev), result.yield_interval
    elif (answer := RIVALS[method](case, seed)) is None:
        return None
    design, success, spent = answer
    each, (cost, bad) = 1000 * (time.process_time() - started) / spent, case.audit(design)
    excess = cost / case.best - 1 if "minimize" in case.keys else 0
    covers = "" if interval is None else int(interval[0] <= 1 - bad <= interval[1])
    return (
        *job,
        spent,
        int(success),
        f"{excess:.4f}",
        f"{bad / case.allowed:.3f}",
        covers,
        f"{each:.2g}",
    )


def main():
    if not RESULTS.exists():
        RESULTS.write_text(COLUMNS + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["method"], row["problem"], int(row["seed"])) for row in rows}
    methods = sys.argv[1:] or SEEDS
    jobs = [(one, name, seed) for one in methods for seed in range(SEEDS[one]) for name in CASES]
    with ProcessPoolExecutor() as pool:
        for row in filter(None, pool.map(measure, [job for job in jobs if job not in done])):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
