"""rtr on a stepped beam with ever more variables, and its own time as the budget grows."""

import time

import numpy as np

import heuristics
import problems

TOLERANCE = 0.05


def beam(size):
    """The lightest sides for a limit on the sag, and their weight, which Lagrange's rule gives."""
    levers = np.diff(np.linspace(0, 5, size + 1) ** 3) + 0.2
    problem = problems.define(
        lambda sides: {"weight": sides.sum(), "sag": (levers / sides**3).sum()},
        {f"side{k}": {"bounds": (1, 10), "tolerance": TOLERANCE} for k in range(size)},
        limits={"sag": {"max": 1}},
        minimize="weight",
    )
    return problem, (levers**0.25).sum() ** (4 / 3) + 2 * TOLERANCE * size


def report(size, budget, **parameters):
    (problem, optimum), started = beam(size), time.process_time()
    result = heuristics.minimize(problem, budget=budget, parameters=parameters or None, rng=0)
    each = 1000 * (time.process_time() - started) / result.nfev
    excess = f"{result.fun / optimum - 1:.2%} above the optimum" if result.success else "no success"
    print(f"{size} variables, {result.nfev} evaluations: {excess}, {each:.1f} ms each", flush=True)


if __name__ == "__main__":
    for budget in (500, 5000):
        report(10, budget, restarts=1_000_000)
    for size in (20, 30, 50):
        report(size, 30 * size)
    for size, budget in ((200, 1000), (1000, 5000)):  # on slopes
        report(size, budget)
