"""Which rule best fits a set that was tuned at 5,000 evaluations to another budget?

It compares exponents for `inner_samples` and `particles`. It tunes `dd`, `rpso` and `rpso-leh` at a
budget of 5,000 in 2 and 10 variables, and runs the scaled sets 20 times on each of the paper's
problems (3 times at 50,000). The table gives each pair's mean rank over these 63 cases. Lower is
better, and "0, 0" means no scaling.

| Budget | 0, 0 | 0.4, 0.3 | 0.6, 0 | 0.6, 0.3 | 0.8, 0 | 0.8, 0.3 |
|---|---|---|---|---|---|---|
| 100 | 5.98 | 4.14 | 2.63 | 2.85 | 2.58 | 2.82 |
| 500 | 5.52 | 4.00 | 3.39 | 3.01 | 2.63 | 2.45 |
| 50,000 | 4.22 | 3.27 | 3.47 | 3.40 | 3.28 | 3.36 |
"""

import functools
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from scipy.stats import rankdata

import heuristics
import problems
import tuner
from heuristics.choice.scaling import TUNED_BUDGET, scaled
from problems.benchmarks.registry import PAPER_BENCHMARKS

TASKS = [(method, size) for method in ("dd", "rpso", "rpso-leh") for size in (2, 10)]
# The exponents of inner_samples and particles.
RULES = [(0, 0), (0.4, 0.3), (0.6, 0), (0.6, 0.3), (0.8, 0), (0.8, 0.3)]
RUNS = {100: 20, 500: 20, 50_000: 3}


def tuned(method: str, dimension: int) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        storage = Path(folder) / "tuning.db"
        study = tuner.tune(method, dimension, population=16, generations=5, runs=1, storage=storage)
        return study.user_attrs["tuner:result"]["parameters"]


def ranks_of_rules(budget: int, case: tuple[str, dict, problems.Problem]) -> np.ndarray:
    method, values, problem = case

    @functools.cache
    def mean_worst_case(**parameters: object) -> float:
        options = {"method": method, "budget": budget, "parameters": parameters}
        answers = (
            heuristics.minimize(problem, rng=s, verify=0, **options).x for s in range(RUNS[budget])
        )
        return np.mean([problems.worst_case(problem, x, "sample", 2000, 0).value for x in answers])

    exponents = ({"inner_samples": inner, "particles": swarm} for inner, swarm in RULES)
    sets = (scaled(values, budget / TUNED_BUDGET, rule) for rule in exponents)
    return rankdata([mean_worst_case(**parameters) for parameters in sets])


def main() -> None:
    cases = []
    for method, dimension in TASKS:
        values = tuned(method, dimension)
        names = [name for name, entry in PAPER_BENCHMARKS.items() if entry.supports(dimension)]
        cases += [(method, values, problems.benchmark(name, dimension)) for name in names]
    print(f"Mean rank over {len(cases)} cases; lower is better")
    print("| Budget |", *(f"{inner}, {swarm} |" for inner, swarm in RULES))
    with ThreadPoolExecutor(2) as pool:
        for budget in RUNS:
            ranks = np.mean(list(pool.map(functools.partial(ranks_of_rules, budget), cases)), 0)
            print(f"| {budget:,} |", *(f"{rank:.2f} |" for rank in ranks), flush=True)


if __name__ == "__main__":
    main()
