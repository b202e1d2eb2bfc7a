"""How often a run of one heuristic beats one of another, with few evaluations.

It measures the effect of small budgets on the ten rotated benchmarks, scoring each answer with
1,000 samples. This is how often a run of `res` beats a run of `rpso-leh`, with 30 runs per problem:

| Variables | Budget 20 | 50 | 100 | 200 | 500 | 1,000 |
|---|---|---|---|---|---|---|
| 2 | 42% | 57% | 80% | 87% | 87% | 93% |
| 5 | 42% | 60% | 73% | 86% | 90% | 87% |
| 10 | 32% | 45% | 63% | 89% | 93% | 95% |
| 30 | 20% | 27% | 28% | 56% | 90% | 95% |
| 100 | 9% | 6% | 6% | 8% | 27% | 55% |

This is how often a run of `rtr` beats a run of `res` / of `rpso-leh`, with 5 runs per problem:

| Variables | Budget 20 | 50 | 100 | 200 |
|---|---|---|---|---|
| 2 | 28% / 25% | 77% / 78% | 74% / 81% | 81% / 90% |
| 5 | 18% / 11% | 30% / 43% | 50% / 70% | 59% / 85% |
| 10 | 23% / 10% | 20% / 14% | 45% / 48% | 44% / 73% |
"""

import functools
import sys

import numpy as np
from timing import row

import heuristics
import problems
from problems.benchmarks.registry import BENCHMARKS
from problems.verification.scoring import sampled_worst_cases

# By contender: its rivals, the dimensions, the budgets and the runs.
CONTESTS = {
    "res": (["rpso-leh"], (2, 5, 10, 30, 100), (20, 50, 100, 200, 500, 1000), 30),
    "rtr": (["res", "rpso-leh"], (2, 5, 10), (20, 50, 100, 200), 5),
}
RIVALS_RUNS = 30


@functools.cache
def scores(method: str, name: str, dimension: int, budget: int, count: int) -> np.ndarray:
    problem = problems.benchmark(name, dimension)
    runs = (
        heuristics.minimize(problem, method=method, budget=budget, rng=s, verify=0)
        for s in range(count)
    )
    return sampled_worst_cases(problem, np.array([run.x for run in runs]), 1000, 0)


def share_of_wins(method: str, rival: str, count: int, *case: int) -> float:
    names = [name for name in BENCHMARKS if name.startswith("rotated-")]
    pairs = ((scores(method, n, *case, count), scores(rival, n, *case, RIVALS_RUNS)) for n in names)
    return float(np.mean([ours[:, None] < theirs for ours, theirs in pairs]))


def main() -> None:
    for method in sys.argv[1:] or CONTESTS:
        rivals, dimensions, budgets, count = CONTESTS[method]
        row(f"Variables, for `{method}`", *(f"Budget {budget}" for budget in budgets))
        for size in dimensions:
            shares = (
                [share_of_wins(method, one, count, size, n) for one in rivals] for n in budgets
            )
            row(size, *(" / ".join(f"{one:.0%}" for one in cell) for cell in shares))


if __name__ == "__main__":
    main()
