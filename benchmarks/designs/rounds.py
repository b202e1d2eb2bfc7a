"""How many rounds rtr needs with many workers, and how well it keeps them busy.

A round is one batch of at most `workers` evaluations. `python rounds.py [SEEDS [WORKERS ...]]`
"""

import json
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from outputs import Outputs

import heuristics
import problems

OPTIMA = Path(__file__).parents[2] / "tests" / "problems" / "data" / "design-optima.json"
BUDGETS = {1: 500, 8: 800, 32: 1600}
ROUNDS = 25


def measure(case):
    """The round from which the verified design solves the problem, and the share of busy slots."""
    name, optimum, workers, seed = case
    problem, rounds, sizes, verified = problems.benchmark(name), [0], [0], []
    outputs = Outputs(problem)

    def count(state):
        rounds[0] += math.ceil((state.nfev - sizes[-1]) / workers)
        sizes.append(state.nfev)
        if state.holds and not (verified and (verified[-1][1] == state.x).all()):
            verified.append((rounds[0], state.x))

    with heuristics.Optimizer(
        outputs.problem,
        method="rtr",
        budget=BUDGETS[workers],
        rng=seed,
        workers=workers,
        callback=count,
    ) as optimizer:
        while points := optimizer.ask():
            table = np.array([list(point.values()) for point in points])
            reading = outputs.problem.respond(table)
            optimizer.tell(
                [{key: one[k] for key, one in reading.items()} for k in range(len(table))]
            )
    needed = math.inf
    for at, design in reversed(verified):
        worst = outputs.worst(design)
        if (worst[1:] > 0).any() or worst[0] > optimum + 0.01 * abs(optimum):
            break
        needed = at
    return needed, sizes[-1] / workers / rounds[0]


def main():
    seeds, *counts = map(int, sys.argv[1:] or [5])
    optima = json.loads(OPTIMA.read_text(encoding="utf-8"))
    with ProcessPoolExecutor() as pool:
        for workers in counts or BUDGETS:
            cases = [
                (n, one["cost"], workers, s) for n, one in optima.items() for s in range(seeds)
            ]
            needed, busy = np.array(list(pool.map(measure, cases))).T
            median, most = np.quantile(needed, [0.5, 0.9], method="inverted_cdf")
            print(
                f"{workers} workers: half solved in {median:g} rounds, 90% in {most:g}; "
                f"{np.mean(needed <= ROUNDS):.0%} within {ROUNDS}; {busy.mean():.0%} of slots "
                "filled"
            )


if __name__ == "__main__":
    main()
