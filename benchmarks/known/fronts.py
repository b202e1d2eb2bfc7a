"""Fronts by rtr, by pymoo's NSGA-II and by BoTorch's MARS, as shares of the best known front.

`python -m benchmarks.known.fronts [METHOD ...]` adds the missing runs to fronts.csv. `curve` has a
run's share after so many evaluations. With `best`, it renews fronts.json by long runs of NSGA-II.
"""

import functools
import json
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.score_files import add_missing

from .rivalries import RIVALRIES

BEST = Path(__file__).with_name("fronts.json")
COLUMNS = "method", "problem", "seed", "designs", "broken", "milliseconds", "curve"
SEEDS, FOR_BOTORCH = {"rtr": 3, "NSGA-II": 3, "MARS": 1}, ("girder", "islands", "hollow")
FOR_A_WORST_CASE = 4  # evaluations that NSGA-II is charged for the true one
FACTORS = 1, 2, 4, 8, 16, 32, 64  # of the budget, at which its front is judged


@functools.cache
def best_fronts():
    return json.loads(BEST.read_text(encoding="utf-8"))


def share_of(name, costs):
    """Of the volume that the best known front dominates, up to a tenth beyond its ends."""
    best = np.array(best_fronts()[name])
    low, spans = best.min(axis=0), np.ptp(best, axis=0)
    places = low + 1.1 * spans * np.random.default_rng(0).random((50_000, len(low)))

    def volume(points):
        return functools.reduce(
            np.logical_or, ((one <= places).all(axis=1) for one in points), 0 * places[:, 0]
        ).sum()

    return volume(costs) / volume(best)


def judged(name, designs):
    """The share of those that hold, and the number of the others."""
    if not len(designs):
        return 0.0, 0
    costs, excess = RIVALRIES[name].audit(np.array(designs))
    return round(share_of(name, costs[excess <= 1e-9]), 3), int((excess > 1e-9).sum())


def nsga(box, audit, population, seed):
    """Yields the front after each generation."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem

    class WorstCase(Problem):
        def _evaluate(self, x, out, *_, **__):
            out["F"], out["G"] = audit(box.allowed(x))

    low, high = box.bounds
    problem = WorstCase(n_var=len(low), n_obj=len(box.aims), n_ieq_constr=1, xl=low, xu=high)
    search = NSGA2(population).setup(problem, termination=("n_gen", 10**6), seed=seed)
    while True:
        search.next()
        yield box.allowed(search.opt.get("X"))


def by_nsga(box, seed):
    """A small population for small budgets, and a larger one for the others."""
    fronts, audit = {}, functools.partial(box.audit, levels=(-1, 1))
    for population, factors in ((12, FACTORS[:2]), (40, FACTORS[2:])):
        for generation, front in enumerate(nsga(box, audit, population, seed), 1):
            due = [one * box.budget for one in factors if one * box.budget not in fronts]
            if not due:
                break
            if FOR_A_WORST_CASE * population * generation >= due[0]:
                fronts[due[0]] = front
    return fronts


def by_rtr(box, seed):
    import heuristics
    import problems

    result = heuristics.minimize(
        problems.define(box.model, **box.words), budget=box.budget, rng=seed
    )
    return {result.nfev: [one.x for one in result.front]}


def by_mars(box, seed):
    """Its front is that of the posterior, two standard errors within the limits, and unverified."""
    import torch

    from .bayesian import Bayesian

    torch.manual_seed(seed)
    rng, fronts = np.random.default_rng(seed), {}
    designs = rng.uniform(*box.bounds, (20, len(box.names)))
    while True:
        model = Bayesian(box, designs, box.outputs(designs))
        if len(designs) % 20 == 0:
            fronts[len(designs)] = front_of(box, model, seed)
        if len(designs) >= 80:
            return fronts
        designs = np.vstack([designs, *(model.next_by_mars(rng) for _ in range(5))])


def front_of(box, model, seed):
    def cautious(points):
        found = model.predict(points)
        sides = {name: sign for name, sign, _ in box.ends}
        return {
            name: mean + 2 * sides.get(name, 0) * error for name, (mean, error) in found.items()
        }

    fronts = nsga(box, functools.partial(box.audit, levels=(-1, 1), outputs=cautious), 20, seed)
    return [next(fronts) for _ in range(80)][-1]


def measure(job):
    method, name, seed = job
    started = time.process_time()
    fronts = {"rtr": by_rtr, "NSGA-II": by_nsga, "MARS": by_mars}[method](RIVALRIES[name], seed)
    each = 1e3 * (time.process_time() - started) / max(fronts)
    curve, last = (
        {count: judged(name, one)[0] for count, one in fronts.items()},
        fronts[max(fronts)],
    )
    return len(last), judged(name, last)[1], f"{each:.1f}", json.dumps(curve)


def renew_the_best():
    fronts = {}
    for name, box in RIVALRIES.items():
        found = []
        for seed in range(2):
            search = nsga(box, functools.partial(box.audit, levels=(-1, 1)), 100, seed)
            found.append([next(search) for _ in range(250)][-1])
        costs, excess = box.audit(np.vstack(found))
        costs = np.unique(costs[excess <= 0], axis=0)
        costs = costs[(costs[:, None] <= costs).all(axis=2).sum(axis=0) == 1]
        fronts[name] = [[float(f"{one:.6g}") for one in row] for row in costs]
    BEST.write_text(json.dumps(fronts, separators=(",", ":")) + "\n", encoding="utf-8")


if __name__ == "__main__" and "best" in sys.argv:
    renew_the_best()
elif __name__ == "__main__":
    jobs = [
        (method, name, seed)
        for method in sys.argv[1:] or SEEDS
        for seed in range(SEEDS[method])
        for name in (FOR_BOTORCH if method == "MARS" else RIVALRIES)
    ]
    add_missing("fronts.csv", COLUMNS, jobs, measure)
