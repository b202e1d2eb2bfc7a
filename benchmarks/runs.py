"""A whole run against the floor: what NumPy takes to draw and evaluate the budget's points."""

import functools
from pathlib import Path

import numpy as np
from timing import interleaved, row

import heuristics
import problems
from heuristics.choice.tuned import read_sets

SETS = {
    entry.heuristic: entry.parameters
    for entry in read_sets(Path(__file__).with_name("speed-parameters.json"))
}
BUDGET = 5000


def ball(rng: np.random.Generator, count: int, dimension: int, radius: float) -> np.ndarray:
    normal = rng.standard_normal((count, dimension))
    lengths = radius * rng.random(count) ** (1 / dimension)
    return normal * (lengths / np.linalg.norm(normal, axis=1))[:, None]


def rastrigin(points: np.ndarray) -> np.ndarray:
    z = points - 20
    return 10 * z.shape[-1] + (z * z - 10 * np.cos(2 * np.pi * z)).sum(axis=-1)


def floor(dimension: int, seed: int) -> None:
    rastrigin(20 + ball(np.random.default_rng(seed), BUDGET, dimension, 0.5))


def run(method: str, dimension: int, seed: int, budget: int = BUDGET) -> object:
    problem = problems.benchmark("rastrigin", dimension)
    options = {"method": method, "budget": budget, "parameters": SETS[method], "rng": seed}
    return heuristics.minimize(problem, verify=0, **options)


def main() -> None:
    row("Heuristic", "× floor, 30 variables", "× floor, 100 variables")
    for method in SETS:
        run(method, 2, 0)  # loads the machine code
        cells = []
        for dimension in (30, 100):
            ours, numpy = interleaved(
                5 if method == "leh" else 21,
                functools.partial(run, method, dimension),
                functools.partial(floor, dimension),
            )
            cells.append(f"{ours / numpy:.2f} × ({ours * 1e3:.1f} ms)")
        row(f"`{method}`", *cells)


if __name__ == "__main__":
    main()
