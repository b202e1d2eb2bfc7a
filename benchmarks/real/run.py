"""Run the methods on the real models, and audit their answers.

`python run.py [METHOD ...] [MODEL ...]` adds the missing runs to ../scores/real.csv. Delete rows to
repeat them. `make docs` turns that file into the manual's tables. It needs the extra `bench`.
"""

import csv
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import rivals
from held_out import HELD_OUT
from models import MODELS

import heuristics

RESULTS = Path(__file__).parents[1] / "scores" / "real.csv"
COLUMNS = "method", "model", "group", "seed", "nfev", "success", "holds", "cost", "design"
SEEDS = {"rtr": 10, "NOMAD": 3, "SLSQP": 3}
HELD_OUT_SEEDS = 5


def without_start(case):
    tables = case.words["variables"].items()
    variables = {name: {k: v for k, v in table.items() if k != "start"} for name, table in tables}
    return replace(case, words=case.words | {"variables": variables})


GROUPS = {
    "development": MODELS,
    "held out": HELD_OUT,
    "no start": {"airfoil-without-start": without_start(MODELS["airfoil"])},
}
CASES = {name: (group, case) for group, cases in GROUPS.items() for name, case in cases.items()}


def rtr(case, seed):
    result = heuristics.minimize(case.problem(), budget=case.budget, rng=seed)
    return result.design, result.success, result.nfev


def measure(job):
    method, name, seed = job
    group, case = CASES[name]
    design, success, spent = {"rtr": rtr, "NOMAD": rivals.nomad, "SLSQP": rivals.slsqp}[method](
        case, seed
    )
    cost, holds = case.audit(design)
    verdict = int(success), int(holds), f"{cost:.7g}"
    return method, name, group, seed, spent, *verdict, json.dumps(design)


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["method"], row["model"], int(row["seed"])) for row in rows}
    methods, names = (
        [one for one in known if one in sys.argv] or known for known in (SEEDS, CASES)
    )
    jobs = [
        (method, name, seed)
        for seed in range(max(SEEDS.values()))
        for method in methods
        for name in names
        if seed < min(SEEDS[method], HELD_OUT_SEEDS if name in HELD_OUT else SEEDS[method])
        and (method == "rtr" or CASES[name][0] != "no start")
    ]
    # NOMAD keeps state from one run to the next.
    with ProcessPoolExecutor(max_tasks_per_child=1 if "NOMAD" in methods else None) as pool:
        for row in pool.map(measure, [job for job in jobs if job not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
