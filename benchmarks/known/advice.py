"""The multipliers of tolerances and the designs of a list of yields, against solving again.

`python -m benchmarks.known.advice` adds the missing runs to advice.csv. A ratio of 1 is agreement.
"""

import copy

import numpy as np
import scipy.optimize

import heuristics
import problems
from benchmarks.score_files import add_missing
from benchmarks.yields.models import CASES

from .box import Box
from .reuse import NAMES, limited
from .rivalries import RIVALRIES

CHANGE, SEEDS = 0.1, 2  # of a tolerance, to each side
YIELDS = {name: case for name, case in CASES.items() if "minimize" in case.keys}


def multipliers(name, seed):
    """For the three largest gains."""
    model, words, budget = (
        (RIVALRIES[name].model, limited(name, 0.5)[0], 250)
        if name in NAMES
        else (YIELDS[name].model, YIELDS[name].keys, YIELDS[name].budget)
    )
    result = heuristics.minimize(
        problem := problems.define(model, **words), budget=budget, rng=seed
    )
    spreads = {one.name: one.spread_at(x) for one, x in zip(problem.parts, result.x, strict=True)}
    gains = {key: result.tolerance_multipliers[key] * one for key, one in spreads.items() if one}
    for variable in sorted(gains, key=gains.get, reverse=True)[:3]:
        lower, higher = (
            solved_again(model, changed(words, variable, 1 + side), budget, seed, result.x)
            for side in (-CHANGE, CHANGE)
        )
        yield gains[variable] * 2 * CHANGE / (higher - lower or 1e-300)


def solved_again(model, words, budget, seed, start):
    """A worst case by SLSQP on all corners, since a run ends before it sees so small a change."""
    if "min_yield" in words:
        problem = problems.define(model, **words)
        return heuristics.minimize(problem, budget=budget, rng=seed, x0=start).fun
    box = Box(model, words, budget)
    is_whole = np.array([one.get("integer", False) for one in words["variables"].values()])
    low, high = np.where(is_whole, start, box.bounds)
    unit = box.audit(start)[0][0, 0]

    def slacks(unknowns):
        """The last unknown bounds the objective, and the others are shares of the ranges."""
        points = box.around((low + unknowns[:-1] * (high - low))[None])
        found = box.outputs(points)
        parts = [unknowns[-1] - found[words["minimize"]] / abs(unit)]
        parts += [sign * (end - found[name]) / (abs(end) or 1) for name, sign, end in box.ends]
        if constraint := words.get("constraints"):
            parts.append(constraint(*points.T[:3]))
        return np.concatenate([np.ravel(one) for one in parts])

    found = scipy.optimize.minimize(
        lambda unknowns: unknowns[-1],
        np.append((start - low) / (high - low + is_whole), np.sign(unit)),
        method="SLSQP",
        bounds=[(0, 1)] * len(start) + [(None, None)],
        constraints={"type": "ineq", "fun": slacks},
        tol=1e-10,
    )
    return found.fun * abs(unit)


def changed(words, variable, factor):
    table = copy.copy(words["variables"][variable])
    key = "sigma" if "sigma" in table else "tolerance"
    if isinstance(table[key], str):
        table[key] = f"{float(table[key].removesuffix('%')) * factor}%"
    else:
        table[key] *= factor
    return words | {"variables": words["variables"] | {variable: table}}


def yields(name, seed):
    """With 1, 4 and 16 times the failures: each design's cost, over that of a run for it alone."""
    case = YIELDS[name]

    def solved(wanted, budget):
        problem = problems.define(case.model, **case.keys | {"min_yield": wanted})
        return heuristics.minimize(problem, budget=budget, rng=seed)

    wanted = [round(1 - min(factor * case.allowed, 0.3), 12) for factor in (16, 4, 1)]
    front = {one.min_yield: one for one in solved(wanted, 2 * case.budget).front}
    for one in wanted:
        holds = one in front and case.audit(front[one].design)[1] <= 1.2 * (1 - one)
        yield front[one].value / solved(one, case.budget).fun if holds else float("inf")


def measure(job):
    ratios = {"multipliers": multipliers, "yields": yields}[job[0]](*job[1:])
    return [" ".join(f"{one:.3f}" for one in ratios)]


if __name__ == "__main__":
    jobs = [("yields", name, seed) for seed in range(SEEDS) for name in YIELDS]
    jobs += [("multipliers", name, 0) for name in (*NAMES, "curved", "cantilever", "column")]
    add_missing("advice.csv", ("what", "problem", "seed", "ratios"), jobs, measure)
