"""Scoring many answers on shared blocks of samples, against scoring each with NumPy."""

import functools
import statistics

import numpy as np
from runs import ball
from timing import interleaved, row

import problems
from problems.verification.scoring import sampled_worst_cases
from tests.problems.formulas import AS_PRINTED

SAMPLES, ANSWERS, DIMENSION, BLOCK = 1_000_000, 20, 30, 2000


def with_numpy(name: str, design: np.ndarray, seed: int) -> float:
    """One answer, in blocks that fit the cache, which is NumPy's fastest."""
    formula, (_, _, radius) = AS_PRINTED[name]
    rng = np.random.default_rng(seed)
    blocks = (design + ball(rng, BLOCK, DIMENSION, radius) for _ in range(SAMPLES // BLOCK))
    return max(formula(points).max() for points in blocks)


def main() -> None:
    row("Function", "NumPy, per answer", "Shared, per answer", "Times faster")
    ratios = []
    for name in AS_PRINTED:
        problem = problems.benchmark(name, DIMENSION)
        designs = np.random.default_rng(0).uniform(problem.lower, problem.upper, (ANSWERS, 30))
        sampled_worst_cases(problem, designs, 10, 0)
        shared, alone = interleaved(
            1,
            functools.partial(sampled_worst_cases, problem, designs, SAMPLES),
            functools.partial(with_numpy, name, designs[0]),
        )
        ratios.append(alone / (shared / ANSWERS))
        row(name, f"{alone * 1e3:.0f} ms", f"{shared / ANSWERS * 1e3:.0f} ms", f"{ratios[-1]:.1f}")
    row("Mean (target: 5)", "", "", f"{statistics.mean(ratios):.1f}")


if __name__ == "__main__":
    main()
