"""Do descent directions lose anything by resting on the latest neighbours only?"""

import itertools
from unittest import mock

import numpy as np
from scipy.stats import mannwhitneyu
from timing import row

import heuristics
import problems
from heuristics.paper import descent_direction
from heuristics.paper.history import MEMORY
from studies.plans.plan import TUNING_PROBLEMS

RUNS = 20
CASES = list(itertools.product(TUNING_PROBLEMS, [(2, 40), (10, 8), (30, 5)]))


def scores(method: str, name: str, dimension: int, samples: int) -> list[float]:
    problem = problems.benchmark(name, dimension)
    options = {"method": method, "parameters": {"inner_samples": samples}}
    answers = (
        heuristics.minimize(problem, rng=seed, verify=0, **options).x for seed in range(RUNS)
    )
    return [problems.worst_case(problem, x, "sample", 3000, 0).value for x in answers]


def main() -> None:
    row("Heuristic", "Cases", "Better at 5%", "Worse at 5%", "Mean change in the worst case")
    for method in ("dd", "rpso-dd", "rpso-leh-dd"):
        changes, is_clear = [], []
        for name, size in CASES:
            recent = scores(method, name, *size)
            with mock.patch.object(descent_direction, "RECENT_POINTS", MEMORY):
                whole = scores(method, name, *size)
            changes.append(np.mean(recent) / np.mean(whole) - 1)
            is_clear.append(mannwhitneyu(recent, whole).pvalue < 0.05)
        clear = np.array(changes)[is_clear]
        row(f"`{method}`", len(CASES), sum(clear < 0), sum(clear > 0), f"{np.mean(changes):+.1%}")


if __name__ == "__main__":
    main()
