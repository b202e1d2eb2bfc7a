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
from benchmarks.yields import generated

RESULTS = Path(__file__).parents[1] / "scores" / "ablation.csv"
BEST = json.loads(Path(__file__).with_name("best.json").read_text(encoding="utf-8"))
SEEDS, OWN_SEEDS, TEXTBOOK_BUDGET = 20, {"solenoid": 10, "trimmer": 30, "pid": 30}, 200
NEAR = {"": 0.05, "textbook": 0.01, "rough": 0.01, "noisy": 0.02}
YIELD_SEEDS, YIELD_NEAR = 12, {"checked": 1.0, "sized": 0.05}
EVERY_PROBLEM = [*MODELS, *(f"{kind} {name}" for kind in NEAR if kind for name in noise.optima())]


def yield_result(kind, case):
    """A check is near if its interval is right, and ends within twice the true failures."""
    if kind == "checked":
        holds, _, low, high = generated.checked(case, 1.5)
        return holds, generated.covers(1.5, low, high), abs(high / 1.5 - 1)
    result = heuristics.minimize(case.problem(), budget=200 + 15 * case.count, rng=case.seed)
    holds = case.failures(result.x[0]) <= 1.2 * case.allowed
    return result.success, holds, result.x[0] / case.size_for(1) - 1


def solved(kind, name, seed):
    """Whether success is claimed, whether the limits hold, and the excess over the best known."""
    if kind in YIELD_NEAR:
        return yield_result(kind, generated.Case(generated.seeds_of(name, seed + 1)[-1]))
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
    kind, _, name = problem.partition(" ") if " " in problem else ("", "", problem)
    with contextlib.ExitStack() as stack:
        for switch in members(off):
            stack.enter_context(mock.patch.object(*switch[:3]))
        success, holds, excess = solved(kind, name, seed)
    return (
        *job,
        int(success),
        int(holds),
        int(holds and excess <= (NEAR | YIELD_NEAR).get(kind, 0.05)),
        f"{excess:.4f}",
    )


def seeds_for(problem):
    if problem.split()[0] in YIELD_NEAR:
        return range(YIELD_SEEDS)
    return range(OWN_SEEDS.get(problem, SEEDS))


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
        for seed in seeds_for(problem)
    }
    with ProcessPoolExecutor() as pool:
        for row in pool.map(measure, [job for job in jobs if job not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
