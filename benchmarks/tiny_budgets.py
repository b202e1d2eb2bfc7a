"""How often a run of res beats one of rpso-leh, on the rotated problems, with few evaluations."""

import numpy as np
from timing import row

import heuristics
import problems
from problems.benchmarks.registry import BENCHMARKS
from problems.worst.scoring import sampled_worst_cases

BUDGETS = (20, 50, 100, 200, 500, 1000)
RUNS = 30


def scores(method: str, problem: problems.Problem, budget: int) -> np.ndarray:
    runs = (heuristics.minimize(problem, method=method, budget=budget, rng=s) for s in range(RUNS))
    return sampled_worst_cases(problem, np.array([run.x for run in runs]), 1000, 0)


def share_of_wins(dimension: int, budget: int) -> float:
    names = [name for name in BENCHMARKS if name.startswith("rotated-")]
    cases = [problems.benchmark(name, dimension) for name in names]
    wins = [scores("res", one, budget)[:, None] < scores("rpso-leh", one, budget) for one in cases]
    return float(np.mean(wins))


def main() -> None:
    row("Variables", *(f"Budget {budget}" for budget in BUDGETS))
    for dimension in (2, 5, 10, 30, 100):
        row(dimension, *(f"{share_of_wins(dimension, budget):.0%}" for budget in BUDGETS))


if __name__ == "__main__":
    main()
