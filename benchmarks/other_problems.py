"""res beside the paper's six on problems that are not the paper's, and that nothing was tuned on.

Every problem is rotated at random, and has its optimum at a random place.
"""

import sys
from collections.abc import Iterator

import numpy as np
from scipy.stats import ortho_group
from timing import row

import heuristics
import problems
from heuristics.choice.registry import PAPER_HEURISTICS
from studies.analysis.rank_sum import RankSumTests

RUNS = 20


def cases(dimension: int) -> Iterator[tuple[problems.Problem, np.ndarray]]:
    """Each problem, and offsets that a search would miss: those straight towards its cliffs."""
    rng = np.random.default_rng(dimension)
    turn, shift = ortho_group.rvs(dimension, random_state=rng), rng.uniform(-2.5, 2.5, dimension)
    steepness = np.logspace(0, 4, dimension)
    planes = rng.standard_normal((dimension, 4 * dimension))
    wells = rng.uniform(-2, 2, (12, dimension))
    depths, widths = rng.uniform(0.5, 1, 12), dimension * rng.uniform(0.1, 3, 12)

    def in_wells(y: np.ndarray) -> np.ndarray:
        squares = ((y[:, None] - wells) ** 2).sum(axis=2)
        return -(depths / (1 + squares / widths)).max(axis=1)

    def lopsided(y: np.ndarray) -> np.ndarray:
        return (np.exp(2 * y) - 2 * y).mean(axis=1)

    def bowl(y: np.ndarray) -> np.ndarray:
        return (y * y).sum(axis=1) / 100

    def curved(y: np.ndarray) -> np.ndarray:
        return (30 * (y[:, 1:] - y[:, :-1] ** 2 / 2) ** 2).sum(axis=1) + (y * y).sum(axis=1)

    def ellipsoid(y: np.ndarray) -> np.ndarray:
        return (y * y) @ steepness

    functions = {
        "Ellipsoid, condition 10⁴": ellipsoid,
        "Ellipsoid, fine tolerance": ellipsoid,
        "Curved valley, fine tolerance": curved,
        "Twelve wells, fine tolerance": in_wells,
        "Highest of many planes": lambda y: (y @ planes).max(axis=1),
        "Twelve wells": in_wells,
        "Ripples": lambda y: (y * y / 10 + np.sin(7 * y) * np.cos(2 * y)).mean(axis=1),
        "Lopsided valley": lopsided,
        "Lopsided valley, unequal box tolerances": lopsided,
        "Optimum beyond the bounds": lambda y: bowl(y) + y[:, 0] / 2,
        "A cliff through the optimum": lambda y: bowl(y) + (y[:, 0] > 0),
        "Failures beyond two planes": lambda y: np.where(y[:, :2].max(axis=1) > 0, np.nan, bowl(y)),
    }
    for name, function in functions.items():
        is_box, radius = "box" in name, 0.01 if "fine" in name else 0.5
        problem = problems.Problem(
            lambda x, function=function: function((x - shift) @ turn.T),
            [(-5, 5)] * dimension,
            radius * np.geomspace(0.05, 1, dimension) if is_box else radius,
            shape="box" if is_box else "ball",
            vectorized=True,
            name=name,
        )
        yield problem, radius * turn[: 0 if is_box else 2]


def worst_cases(method: str, problem: problems.Problem, offsets: np.ndarray) -> list[float]:
    scores = []
    for seed in range(RUNS):
        x = heuristics.minimize(problem, method=method, rng=seed, verify=0).x
        searched = problems.worst_case(problem, x, "search", 5000, seed).value
        known = np.nan_to_num(problem(np.vstack([x, x + offsets])), nan=np.inf)
        scores.append(max(searched, known.max()))
    return scores


def main() -> None:
    row("Problem", "Variables", "`res`, median", "Best median of the six", "Best-equivalent")
    for dimension in [int(size) for size in sys.argv[1:]] or (3, 10, 40):
        for problem, offsets in cases(dimension):
            scores = {m: worst_cases(m, problem, offsets) for m in [*PAPER_HEURISTICS, "res"]}
            best = min(np.median(scores[method]) for method in PAPER_HEURISTICS)
            winners = ", ".join(RankSumTests(scores).best_equivalent())
            row(problem.name, dimension, f"{np.median(scores['res']):.4g}", f"{best:.4g}", winners)


if __name__ == "__main__":
    main()
