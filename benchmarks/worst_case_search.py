"""How much of the rise from a design's nominal value to its worst case does the search find?"""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.stats import ortho_group

import problems

REFERENCE = Path(__file__).parents[1] / "tests" / "problems" / "data" / "worst-cases.jsonl"
Case = tuple[problems.Problem, np.ndarray, float]  # with its known worst value


def reference_points() -> Iterator[Case]:
    for line in REFERENCE.read_text().splitlines():
        point = json.loads(line)
        problem = problems.benchmark(point["problem"], len(point["x"]))
        yield problem, np.array(point["x"]), point["searched"]


def rotated_points() -> Iterator[Case]:
    """Turning a ball about its centre keeps its worst case, but no axis is special any more."""
    for seed, (problem, x, worst) in enumerate(reference_points()):
        turn = ortho_group.rvs(len(x), random_state=seed)
        yield turned(problem, x, turn), x, worst


def turned(problem: problems.Problem, centre: np.ndarray, turn: np.ndarray) -> problems.Problem:
    def fun(points: np.ndarray) -> np.ndarray:
        return problem(centre + (points - centre) @ turn)

    bounds = np.column_stack([problem.lower, problem.upper])
    return problems.Problem(fun, bounds, problem.radius, vectorized=True, name=problem.name)


def other_points() -> Iterator[Case]:
    """Fresh points of the sums over coordinates, solved by dynamic programming on a grid."""
    rng = np.random.default_rng(1)
    for name in ("rastrigin", "multipeak-f1", "multipeak-f2", "branke", "sawtooth", "sphere"):
        single = problems.benchmark(name, 1)
        grid = np.linspace(single.lower, single.upper, 2001)
        for dimension in (3, 5, 20, 30, 60):
            problem = problems.benchmark(name, dimension)
            near_optimum = grid[single(grid).argmin()] + rng.normal(0, single.radius / 3, dimension)
            for x in (rng.uniform(problem.lower, problem.upper), near_optimum):
                yield problem, x, problem(x + best_allocation(single, x))


def best_allocation(single: problems.Problem, x: np.ndarray, units: int = 1000) -> np.ndarray:
    """Share the squared radius among the coordinates, in whole units."""
    spent = np.arange(units + 1)
    shifts = single.radius * np.sqrt(spent / units)
    left = spent[:, None] - spent
    best, tables = np.zeros(units + 1), []
    for coordinate in x:
        up, down = single((coordinate + shifts)[:, None]), single((coordinate - shifts)[:, None])
        totals = np.where(left >= 0, best[left] + np.maximum(up, down), -np.inf)
        best = totals.max(axis=1)
        tables.append((totals.argmax(axis=1), np.where(up >= down, shifts, -shifts)))
    offsets = []
    for choice, signed in reversed(tables):
        offsets.append(signed[choice[units]])
        units -= choice[units]
    return np.array(offsets[::-1])


def shares(cases: list[Case], method: str, evaluations: int, seed: int = 0) -> list[float]:
    found = []
    for problem, x, worst in cases:
        value = problems.worst_case(problem, x, method, evaluations, rng=seed).value
        rise = worst - problem(x)
        # The reference is rounded to six decimals.
        found.append((value + 5e-7 - problem(x)) / rise if rise > 1e-6 else 1.0)
    return found


def main() -> None:
    print("| Points | Evaluations | Search: 95% reached | Median share | Sampling: 95% | Median |")
    for points in (reference_points, other_points, rotated_points):
        cases = list(points())
        for evaluations in (300, 3000, 50_000):
            cells = [f"{len(cases)} {points.__name__.replace('_', ' ')}", f"{evaluations:,}"]
            for method in ("search", "sample"):
                found = shares(cases, method, evaluations)
                cells += [str(sum(s >= 0.95 for s in found)), f"{statistics.median(found):.0%}"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
