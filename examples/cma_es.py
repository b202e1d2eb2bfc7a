"""pycma as a heuristic of your own: CMA-ES with restarts, on the worst of k samples."""

import math

import cma
import numpy as np

import heuristics
from heuristics import Parameter


@heuristics.declare(
    Parameter("samples", 10, (2, 1000), limits=(1, 1_000_000), log=True),
    Parameter("population", 16, (6, 100), limits=(4, 10_000), log=True),
    Parameter("growth", 2.0, (1, 3), limits=(1, 100)),
    Parameter("first_step", 0.25, (0.03, 0.4), limits=(1e-6, 1), log=True),
    Parameter("last_step", 0.02, (0.001, 1), limits=(0, 100), log=True),
    Parameter("check_share", 0.02, (0.002, 0.1), limits=(0, 0.5), log=True),
    Parameter("covariance", "full", choices=("full", "diagonal")),
)
def pycma(search, samples, population, growth, first_step, last_step, check_share, covariance):
    """`first_step` is a share of the bounds' width, and `last_step` of the radius.

    Each restart has `growth` times the population. Its final mean gets an inner search of
    `check_share` of the budget, and the best of those means is the answer.
    """
    widths = search.upper - search.lower
    checks = max(1, round(check_share * search.budget))
    options = {
        "bounds": [0, 1],
        "tolx": last_step * search.radius.mean() / widths.mean(),
        "CMA_diagonal": covariance == "diagonal",
        "randn": lambda *size: search.rng.standard_normal(size),
        "seed": math.nan,  # leaves NumPy's global state alone
        "verbose": -9,
    }
    lowest = math.inf
    while True:
        count = min(samples, max(1, (search.remaining - checks) // round(population)))
        cost = count * round(population) + checks
        start = search.rng.random(search.dimension)
        es = cma.CMAEvolutionStrategy(start, first_step, options | {"popsize": round(population)})
        while search.remaining >= cost and not es.stop():
            shares = es.ask()
            es.tell(shares, worst_of(search, search.lower + widths * shares, count))
        mean = (search.lower + widths * es.result.xfavorite).clip(search.lower, search.upper)
        worst = search.inner_search(mean, min(checks, search.remaining), stop_above=lowest)
        if worst <= lowest:
            lowest = worst
            search.recommend(mean)
        if search.remaining < cost:
            return
        population *= growth


def worst_of(search, designs, count):
    """Of each design and `count` − 1 uniform neighbours, in one batch."""
    size = len(designs), count, search.dimension
    if search.shape == "box":
        offsets = search.rng.uniform(-1, 1, size)
    else:
        offsets = search.rng.standard_normal(size)
        lengths = search.rng.random(size[:2]) ** (1 / search.dimension)
        offsets *= (lengths / np.linalg.norm(offsets, axis=2))[..., None]
    offsets[:, 0] = 0
    points = designs[:, None] + search.radius * offsets
    values = search.evaluate(points.reshape(-1, search.dimension))
    return values.reshape(size[:2]).max(axis=1).clip(max=1e300).tolist()
