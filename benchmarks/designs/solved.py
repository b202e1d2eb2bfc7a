"""Run the methods on the design problems, and check their answers.

`python solved.py [METHOD ...]` adds the missing runs to ../scores/designs.csv. Delete rows to
repeat them. `make docs` turns that file into the manual's tables.
"""

import csv
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import script
from outputs import Outputs
from unseen import UNSEEN

import heuristics
import problems
from problems.benchmarks.designs import DESIGNS

RESULTS = Path(__file__).parents[1] / "scores" / "designs.csv"
COLUMNS = "method", "design", "budget", "seed", "nfev", "ms", "success", "holds", "cost", "x"
BUDGETS = (200, 500, 2000)
SCRIPTS = ("SLSQP", "COBYQA")
# Seeds on the benchmarks, and on the unseen problems.
SEEDS = {"rtr": (10, 10), "res": (20, 5), "SLSQP": (20, 5), "COBYQA": (3, 1), "rtr-4": (3, 0)}
LONG_SEEDS = 1  # of rtr with the largest budget


def budgets_of(method, seed):
    if method == "rtr-4":
        return 300, 750  # half as much again as 200 and 500
    return BUDGETS[:2] if method == "rtr" and seed >= LONG_SEEDS else BUDGETS


def measure(case):
    method, name, seed = case
    problem = UNSEEN.get(name) or problems.benchmark(name)
    outputs, budgets, runs = Outputs(problem), budgets_of(method, seed), []
    if method in SCRIPTS:
        answers = script.answers(outputs, method, budgets, seed)
        runs = [(size, "", ok, x) for size, (x, ok) in zip(budgets, answers, strict=True)]
    for budget in () if method in SCRIPTS else budgets:
        heuristic, _, workers = method.partition("-")
        started = time.process_time()
        result = heuristics.minimize(
            problem, method=heuristic, budget=budget, rng=seed, workers=int(workers or 1)
        )
        each = 1000 * (time.process_time() - started) / result.nfev
        runs.append((result.nfev, f"{each:.2g}", result.success, result.x))
    rows = []
    for budget, (nfev, ms, success, x) in zip(budgets, runs, strict=True):
        worst = outputs.worst(x)
        verdict = int(success), int((worst[1:] <= 0).all()), f"{worst[0]:.7g}"
        rows.append((method, name, budget, seed, nfev, ms, *verdict, json.dumps(x.tolist())))
    return rows


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["method"], row["design"], int(row["seed"])) for row in rows}
    cases = [
        (method, name, seed)
        for method in sys.argv[1:] or SEEDS
        for names, seeds in zip((DESIGNS, UNSEEN), SEEDS[method], strict=True)
        for seed in range(seeds)
        for name in names
    ]
    cases.sort(key=lambda case: case[2])  # so that a part of the work is a fair sample
    with ProcessPoolExecutor() as pool:
        for lines in pool.map(measure, [case for case in cases if case not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    main()
