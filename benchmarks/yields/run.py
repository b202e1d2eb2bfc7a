"""Run the methods on the problems with random variables, and audit their answers.

`python run.py [METHOD ...]` adds the missing runs to ../scores/yields.csv. Delete rows to repeat
them. `make docs` turns that file into the manual's tables. It needs the extra `bench`.
"""

import csv
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import held_out
import models
import more_models
import rivals

import heuristics

RESULTS = Path(__file__).parents[1] / "scores" / "yields.csv"
COLUMNS = "set,method,problem,seed,nfev,success,excess,failures,covers,ms"
SETS = {"first": models.CASES, "more": more_models.CASES, "held_out": held_out.CASES}
CASES = models.CASES | more_models.CASES | held_out.CASES
RIVALS = {"OpenTURNS": rivals.openturns, "Monte Carlo": rivals.monte_carlo}


def jobs_of(method):
    if method in RIVALS:
        return [(method, name, 0) for name in models.CASES]
    seeds = dict.fromkeys(CASES, 10) | dict.fromkeys(more_models.CASES, 5)
    return [(method, name, seed) for name, count in seeds.items() for seed in range(count)]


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
        next(group for group, cases in SETS.items() if name in cases),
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
    jobs = [job for method in sys.argv[1:] or ("rtr", *RIVALS) for job in jobs_of(method)]
    with ProcessPoolExecutor() as pool:
        for row in filter(None, pool.map(measure, [job for job in jobs if job not in done])):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
