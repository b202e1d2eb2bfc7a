"""Run the methods on the real models, and audit their answers.

`python run.py [METHOD ...] [MODEL ...]` adds the missing runs to ../scores/real.csv. Delete rows to
repeat them. `make docs` turns that file into the manual's tables. It needs the extra `bench`.
The slow models run in their quick versions.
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
from quick import QUICK

import heuristics

RESULTS = Path(__file__).parents[1] / "scores" / "real.csv"
COLUMNS = "method", "model", "group", "seed", "nfev", "success", "holds", "cost", "design"
SEEDS = {"rtr": 10, "NOMAD": 5, "NOMAD-plain": 5, "SLSQP": 5, "GPSampler": 3}
MOST_FOR_GP = 400  # evaluations, since its time grows with their cube
# With so many times the budget, for the best known values that best.json does not have.
LONG = {"rtr*5": 2, "NOMAD*3": 1, "SLSQP*10": 1}


def without_start(case):
    tables = case.words["variables"].items()
    variables = {name: {k: v for k, v in table.items() if k != "start"} for name, table in tables}
    return replace(case, words=case.words | {"variables": variables})


GROUPS = {
    "development": MODELS,
    "held out": HELD_OUT,
    "no start": {"airfoil-without-start": without_start(MODELS["airfoil"])},
}
CASES = {
    name: (group, QUICK.get(name, case))
    for group, cases in GROUPS.items()
    for name, case in cases.items()
}


def rtr(case, seed):
    result = heuristics.minimize(case.problem(), budget=case.budget, rng=seed)
    return result.design, result.success, result.nfev


def measure(job):
    method, name, seed = job
    group, case = CASES[name]
    solver, _, factor = method.partition("*")
    solve = {"rtr": rtr, "NOMAD": rivals.nomad, "NOMAD-plain": rivals.plain_nomad}
    solve = (solve | {"SLSQP": rivals.slsqp, "GPSampler": rivals.gp_sampler})[solver]
    design, success, spent = solve(replace(case, budget=case.budget * int(factor or 1)), seed)
    cost, holds = case.audit(design)
    verdict = int(success), int(holds), f"{cost:.7g}"
    return method, name, group, seed, spent, *verdict, json.dumps(design)


def seeds_of(method, name):
    group, case = CASES[name]
    if method == "GPSampler" and case.budget > MOST_FOR_GP:
        return 0
    if group == "held out":
        return (SEEDS | LONG)[method]
    return SEEDS.get(method, 0) if method == "rtr" or group == "development" else 0


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["method"], row["model"], int(row["seed"])) for row in rows}
    methods, names = (
        [one for one in known if one in sys.argv] or known for known in (SEEDS | LONG, CASES)
    )
    jobs = [
        (method, name, seed)
        for seed in range(max(SEEDS.values()))
        for method in methods
        for name in names
        if seed < seeds_of(method, name)
    ]
    # NOMAD keeps state from one run to the next.
    has_nomad = any(method.startswith("NOMAD") for method in methods)
    with ProcessPoolExecutor(max_tasks_per_child=1 if has_nomad else None) as pool:
        for row in pool.map(measure, [job for job in jobs if job not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
