"""What a new answer costs with a journal, after the limits of a solved problem move by 10%."""

import copy
import dataclasses
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import heuristics
import problems
from problems.benchmarks.designs import DESIGNS
from problems.statement.design import specification_of

BUDGET = 500


def moved(problem, name, factor):
    limit, other = problem.specification.limits[name], copy.copy(problem)
    ends = {key: end * factor for key in ("min", "max") if (end := getattr(limit, key))}
    limits = {**problem.specification.limits, name: dataclasses.replace(limit, **ends)}
    other.specification = dataclasses.replace(problem.specification, limits=limits)
    return other


def measure(design):
    """The limit that is moved is the one with the least margin, of those that are not 0."""
    problem, rows = problems.benchmark(design), []
    limits = {k: one for k, one in specification_of(problem).limits.items() if one.min or one.max}
    with tempfile.TemporaryDirectory() as folder:
        first = heuristics.minimize(problem, budget=BUDGET, rng=0, journal=f"{folder}/first")
        for factor in (0.9, 1.1) if limits else ():
            name = min(limits, key=lambda key: first.outputs[key].margin / limits[key].scale)
            other, journal = (
                moved(problem, name, factor),
                shutil.copy(f"{folder}/first", f"{folder}/next"),
            )
            fresh = heuristics.minimize(other, budget=BUDGET, rng=0)
            warm = heuristics.minimize(other, budget=BUDGET, rng=0, journal=journal)
            loss = other.specification.in_own_sign(warm.fun - fresh.fun) / abs(fresh.fun)
            if fresh.success:
                rows.append(((warm.nfev - first.nfev) / fresh.nfev, warm.success and loss < 0.01))
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        shares, is_as_good = np.array(
            [row for rows in pool.map(measure, DESIGNS) for row in rows]
        ).T
    print(
        f"{np.median(shares):.0%} of a fresh run's evaluations in the median, {shares.max():.0%} "
        "at "
        f"most. {is_as_good.sum():.0f} of {len(shares)} answers are within 1% of the fresh one."
    )
