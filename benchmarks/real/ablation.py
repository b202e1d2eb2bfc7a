"""rtr with each of its mechanisms switched off, alone and in groups.

`python ablation.py [SWITCH ...] [--all]` adds the missing runs to ../scores/ablation.csv. A switch
is tried on the problems that it is meant for, or with --all on every textbook, real and noisy one.
"""

import contextlib
import csv
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

sys.path += [str(Path(__file__).parents[1] / "designs"), str(Path(__file__).parents[2])]

import noise
from models import MODELS
from outputs import Outputs
from quick import QUICK
from switches import GROUPS, SWITCHES

import heuristics
import problems
from benchmarks.verdicts.trials import Trial

RESULTS = Path(__file__).parents[1] / "scores" / "ablation.csv"
BEST = json.loads(Path(__file__).with_name("best.json").read_text(encoding="utf-8"))
SEEDS, OWN_SEEDS, TEXTBOOK_BUDGET = 20, {"solenoid": 10, "trimmer": 30, "pid": 30}, 200
NEAR = {"": 0.05, "textbook": 0.01, "rough": 0.01, "noisy": 0.02}
EVERY_PROBLEM = [*MODELS, *(f"{kind} {name}" for kind in NEAR if kind for name in noise.optima())]


def solved(kind, name, seed):
    """Whether success is claimed, whether the limits hold, and the excess over the best known."""
    if not kind:
        result = heuristics.minimize(QUICK[name].problem(), budget=QUICK[name].budget, rng=seed)
        cost, holds = QUICK[name].audit(result.design)
        return result.success, holds, cost / BEST[name] - 1
    if kind == "hidden":  # a worst case that no gradient shows, from the benchmark of verdicts
        success, shortfall = Trial("one output", name, 4, seed).run()
        return success, shortfall <= 0, -shortfall / 3
    clean, optimum = problems.benchmark(name), noise.optima()[name]["cost"]
    problem = clean if kind == "textbook" else noise.disturbed(name, kind)
    budget = noise.BUDGETS.get(kind, TEXTBOOK_BUDGET)
    result = heuristics.minimize(problem, method="rtr", budget=budget, rng=seed)
    worst = Outputs(clean).worst(result.x)
    return result.success, (worst[1:] <= 0).all(), (worst[0] - optimum) / abs(optimum)


def members(name):
    return [SWITCHES[one] for one in GROUPS.get(name, [name]) if one != "none"]


def measure(job):
    off, problem, seed = job
    kind, _, name = problem.rpartition(" ")
    with contextlib.ExitStack() as stack:
        for switch in members(off):
            stack.enter_context(mock.patch.object(*switch[:3]))
        success, holds, excess = solved(kind, name, seed)
    return (
        *job,
        int(success),
        int(holds),
        int(holds and excess <= NEAR.get(kind, 0.05)),
        f"{excess:.4f}",
    )


def main():
    if not RESULTS.exists():
        RESULTS.write_text("off,problem,seed,success,holds,near,excess\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["off"], row["problem"], int(row["seed"])) for row in rows}
    names = [name for name in sys.argv[1:] if name != "--all"] or [*SWITCHES, *GROUPS]
    jobs = {
        (off, problem, seed): None
        for name in names
        for switch in members(name)
        for problem in (EVERY_PROBLEM if "--all" in sys.argv else switch.problems)
        for off in ("none", name)
        for seed in range(OWN_SEEDS.get(problem, SEEDS))
    }
    with ProcessPoolExecutor() as pool:
        for row in pool.map(measure, [job for job in jobs if job not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
