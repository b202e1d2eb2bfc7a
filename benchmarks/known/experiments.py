"""Noisy processes in batches of four, by rtr, by BoTorch and by a quadratic response surface.

`python -m benchmarks.known.experiments [METHOD ...]` adds the missing runs to experiments.csv. A
run's gap is 0 at the best design, and 1 at the median design that holds.
"""

import functools
import itertools
import sys
import time

import numpy as np
from scipy.stats import qmc

from benchmarks.score_files import add_missing

from .processes import PROCESSES

COLUMNS = "method", "process", "seed", "success", "excess", "gap", "seconds"
SEEDS, BATCH = {"rtr": 10, "surface": 10, "BoTorch": 1}, 4
CAUTION = 1.645  # standard errors, by which the rivals' answers keep within the limits


def measured(box, points, rng):
    means = box.outputs(np.asarray(points))
    return {name: rng.normal(means[name], box.noise[name]) for name in means}


def best_of(box, audit, rng, low=None, high=None):
    """By an ever finer random search. Returns the design, its cost, its excess and the median."""
    low, high = box.bounds if low is None else (low, high)
    designs, median = rng.uniform(low, high, (1000, len(low))), None
    for reach in np.geomspace(0.2, 0.002, 14):
        designs = box.allowed(designs.clip(low, high))
        costs, excess = audit(designs)
        order = np.lexsort((costs[:, 0], excess.clip(0)))
        if median is None:
            median = np.median(costs[excess <= 0]) if (excess <= 0).any() else np.nan
        best = designs[order[0]], costs[order[0], 0], excess[order[0]], median
        leaders = designs[order[:6]]
        moves = reach * (high - low) * rng.standard_normal((180, len(low)))
        designs = np.vstack([leaders, leaders.repeat(30, axis=0) + moves])
    return best


def recommended(box, predict, rng, *region):
    """The best design among those whose limits hold with caution, and whether there is one."""

    def audit(designs):
        found = predict(box.around(designs))
        ((name, sign),) = box.aims
        excess = [
            (side * (found[key][0] - end) + CAUTION * found[key][1]).max(axis=1) / box.noise[key]
            for key, side, end in box.ends
        ]
        worst = (sign * found[name][0]).max(axis=1)
        return worst[:, None], np.max([0 * worst - 1, *excess], axis=0)

    design, _, excess, _ = best_of(box, audit, rng, *region)
    return design, excess <= 0


def rtr(box, seed, rng):
    import heuristics
    import problems

    problem = problems.define(None, noisy=True, **box.words)
    with heuristics.Optimizer(problem, budget=box.budget, rng=seed, workers=BATCH) as optimizer:
        while points := optimizer.ask():
            optimizer.tell([measured(box, list(one.values()), rng) for one in points])
    return optimizer.result.x, optimizer.result.success


def botorch(box, seed, rng):
    import torch

    from .bayesian import Bayesian

    torch.manual_seed(seed)
    size = len(box.names)
    designs = box.allowed(
        qmc.scale(qmc.LatinHypercube(size, rng=rng).random(BATCH * (size + 1)), *box.bounds)
    )
    table = measured(box, designs, rng)
    while len(designs) < box.budget:
        batch = box.allowed(Bayesian(box, designs, table).next_by_worst_case(BATCH))
        designs = np.vstack([designs, batch])
        table = {
            name: np.append(table[name], new) for name, new in measured(box, batch, rng).items()
        }
    return recommended(box, Bayesian(box, designs, table).predict, rng)


def surface(box, _, rng):
    """Two central composite designs: over the whole range, and half as wide around its optimum."""
    (low, high), size = box.bounds, len(box.names)
    corners = np.array(list(itertools.product((-1, 1), repeat=size)))
    if size > 4:
        corners = corners[corners.prod(axis=1) > 0]
    plan = np.resize(
        np.vstack([corners, np.eye(size), -np.eye(size), np.zeros((2, size))]),
        (box.budget // 2, size),
    )
    for _ in range(2):
        middle, half = (low + high) / 2, (high - low) / 2
        predict = quadratic_fit(middle, half, plan, measured(box, middle + half * plan, rng))
        design, holds = recommended(box, predict, rng, low, high)
        low = np.clip(design - half / 2, box.bounds[0], box.bounds[1] - half)
        high = low + half
    return design, holds


def quadratic_fit(middle, half, plan, table):
    def terms(coded):
        padded = np.concatenate([np.ones((*coded.shape[:-1], 1)), coded], axis=-1)
        first, second = np.triu_indices(padded.shape[-1])
        return padded[..., first] * padded[..., second]

    inverse = np.linalg.pinv(matrix := terms(plan))

    def predict(points):
        shares, found = terms((points - middle) / half) @ inverse, {}
        for name, values in table.items():
            scatter = (
                np.linalg.norm(values - matrix @ inverse @ values)
                / np.subtract(*matrix.shape) ** 0.5
            )
            found[name] = shares @ values, scatter * np.linalg.norm(shares, axis=-1)
        return found

    return predict


@functools.cache
def scale_of(name):
    _, best, _, median = best_of(PROCESSES[name], PROCESSES[name].audit, np.random.default_rng(0))
    return best, median


def measure(job):
    method, name, seed = job
    box, solve = PROCESSES[name], {"rtr": rtr, "surface": surface, "BoTorch": botorch}[method]
    started = time.process_time()
    design, success = solve(box, seed, np.random.default_rng([2, seed]))
    seconds = (time.process_time() - started) * BATCH / box.budget
    (((cost,),), (excess,)), (best, median) = box.audit(design), scale_of(name)
    return int(success), f"{excess:.2f}", f"{(cost - best) / (median - best):.3f}", f"{seconds:.2f}"


if __name__ == "__main__":
    jobs = [
        (method, name, seed)
        for method in sys.argv[1:] or SEEDS
        for seed in range(SEEDS[method])
        for name in PROCESSES
        if method != "BoTorch" or len(PROCESSES[name].names) < 4  # others take it over ten minutes
    ]
    add_missing("experiments.csv", COLUMNS, jobs, measure)
