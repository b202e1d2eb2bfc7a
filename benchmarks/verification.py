"""How near `fun` comes to the true worst case of a plain problem, and what that costs.

`python benchmarks/verification.py [HEURISTIC ...] [--seeds SEED ...]`. The functions are convex,
with random coefficients, and the worst case of each has a closed form.
"""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.optimize import brentq
from timing import interleaved, row

import heuristics
import problems
from heuristics.choice.registry import HEURISTICS

SIZES, RADIUS, ENOUGH = (2, 5, 10, 30, 60, 100), 0.5, 0.95
FOR_RTR = 2, 5, 10, 30, 100


def reach(slopes, is_box):
    """The most that linear functions gain within the radius."""
    return RADIUS * np.linalg.norm(slopes, 1 if is_box else 2, axis=-1)


def highest_in_ball(curvatures, axes, x):
    """Of the quadratic form with these eigenvalues and eigenvectors, by the secular equation."""
    centre, top = axes @ x, curvatures.max()

    def step(multiplier):
        return curvatures * centre / (multiplier - curvatures)

    ends = top * (1 + 1e-13), top + np.linalg.norm(curvatures * centre) / RADIUS + 1e-9
    multiplier = brentq(lambda one: np.linalg.norm(step(one)) - RADIUS, *ends)
    return curvatures @ (centre + step(multiplier)) ** 2


def weighted_squares(rng, size, is_box):
    weights = rng.lognormal(0, 1, size)
    if is_box:
        return lambda x: weights @ x**2, lambda x: weights @ (abs(x) + RADIUS) ** 2
    return lambda x: weights @ x**2, lambda x: highest_in_ball(weights, np.eye(size), x)


def coupled_squares(rng, size, is_box):
    """In a ball any rotation will do. In a box, the sum (a · x)² + |x|² is still exact."""
    if not is_box:
        weights, axes = rng.lognormal(0, 1, size), np.linalg.qr(rng.normal(size=(size, size)))[0]
        return lambda x: weights @ (axes @ x) ** 2, lambda x: highest_in_ball(weights, axes, x)
    a = rng.normal(size=size)

    def fun(x):
        return (a @ x) ** 2 + x @ x

    def worst(x):  # the best corner has the signs of t a + x, for some t
        turns = np.sort(-x / a)
        ts = np.concatenate([[turns[0] - 1], (turns[1:] + turns[:-1]) / 2, [turns[-1] + 1]])
        return max(fun(x + RADIUS * np.sign(t * a + x)) for t in ts)

    return fun, worst


def absolute_values(rng, size, is_box):
    weights = rng.lognormal(0, 0.7, size)
    return lambda x: weights @ abs(x), lambda x: weights @ abs(x) + reach(weights, is_box)


def planes(rng, size, is_box):
    """The highest of eight."""
    slopes = np.vstack([half := rng.normal(size=(4, size)), -half])

    def worst(x):
        return 1 + (slopes @ x + reach(slopes, is_box)).max()

    return lambda x: 1 + (slopes @ x).max(), worst


def ridge(rng, size, is_box):
    a = rng.normal(size=size) / size**0.5
    return lambda x: np.cosh(a @ x), lambda x: np.cosh(abs(a @ x) + reach(a, is_box))


FAMILIES = weighted_squares, coupled_squares, absolute_values, planes, ridge


def share_found(case):
    method, family, size, shape, seed, verify = case
    rng = np.random.default_rng([seed, size])
    (fun, worst), centre = family(rng, size, shape == "box"), rng.uniform(-3, 3, size)
    options = {"method": method, "shape": shape, "rng": seed, "verify": verify}
    if method == "rtr":  # which is for slow models
        options["budget"] = 100 + 15 * size
    result = heuristics.minimize(lambda x: fun(x - centre), [(-5, 5)] * size, RADIUS, **options)
    return result.fun / worst(result.x - centre)


def time_ratio(method, size):
    problem = problems.benchmark("sphere", size)

    def run(verify):
        return lambda seed: heuristics.minimize(problem, method=method, rng=seed, verify=verify)

    default, bare = interleaved(15, run(None), run(0))
    return default / bare


def shares_found(method, cases, verify):
    with ProcessPoolExecutor() as pool:
        shares = np.array([*pool.map(share_found, [(method, *one, verify) for one in cases])])
    return f"{(shares >= ENOUGH).mean():.0%}", f"{shares.min():.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=list(HEURISTICS))
    parser.add_argument("--seeds", type=int, nargs="+", default=range(10, 15))
    given = parser.parse_args()
    cases = list(itertools.product(FAMILIES, SIZES, ("box", "ball"), given.seeds))
    row("Heuristic", "Runs with 95%", "Least", "With `verify=0`", "Least", "Time")
    for method in given.methods:
        if method == "rtr":  # which verifies even with `verify=0`, and is slow in many variables
            few = [one for one in cases if one[1] in FOR_RTR and one[3] == given.seeds[0]]
            cells = *shares_found(method, few, None), "", "", ""
        else:
            ratio = max(time_ratio(method, size) for size in (2, 10, 100))
            cells = *shares_found(method, cases, None), *shares_found(method, cases, 0)
            cells += (f"{ratio:.2f}",)
        row(f"`{method}`", *cells)


if __name__ == "__main__":
    main()
