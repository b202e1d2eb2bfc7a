"""The same budget with pyswarms and pycma, and the nearest-point solver beside cvxpy."""

import contextlib
import functools
import importlib.util
import statistics
import tempfile

import cma
import numba
import numpy as np
from runs import BUDGET, SETS, ball, floor, rastrigin, run
from timing import interleaved, row

import problems
from heuristics.paper import nearest_point
from heuristics.paper.cone_program import solve_cone_program

SAMPLES = SETS["rpso"]["inner_samples"]
LOWER, UPPER = 14.88, 25.12


def worst_of_samples(rng: np.random.Generator, designs: np.ndarray) -> np.ndarray:
    count, dimension = designs.shape
    offsets = ball(rng, count * SAMPLES, dimension, 0.5).reshape(count, SAMPLES, dimension)
    return rastrigin(designs[:, None] + offsets).max(axis=1)


def with_pyswarms(dimension: int, seed: int) -> np.ndarray:
    import pyswarms  # it writes a log into the working folder

    values = SETS["rpso"]
    options = {"w": values["inertia"], "c1": values["cognitive"], "c2": values["social"]}
    bounds = np.full(dimension, LOWER), np.full(dimension, UPPER)
    np.random.seed(seed)  # noqa: NPY002
    swarm = pyswarms.single.GlobalBestPSO(values["particles"], dimension, options, bounds)
    fun = functools.partial(worst_of_samples, np.random.default_rng(seed))
    return swarm.optimize(fun, BUDGET // (SAMPLES * values["particles"]), verbose=False)[1]


def with_pycma(dimension: int, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    options = {"bounds": [LOWER, UPPER], "seed": seed + 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(rng.uniform(LOWER, UPPER, dimension), 2.5, options)
    for _ in range(BUDGET // (SAMPLES * strategy.popsize)):
        designs = strategy.ask()
        strategy.tell(designs, worst_of_samples(rng, np.array(designs)).tolist())
    return strategy.result.xfavorite


def compare_optimisers() -> None:
    optimisers = {
        "`rpso`": lambda dimension, seed: run("rpso", dimension, seed).x,
        "`rpso-leh-dd`": lambda dimension, seed: run("rpso-leh-dd", dimension, seed).x,
        "pyswarms": with_pyswarms,
        "pycma": with_pycma,
    }
    row("Optimiser", "× floor, 30 variables", "Worst case", "× floor, 100 variables", "Worst case")
    for name, optimise in optimisers.items():
        cells = []
        for dimension in (30, 100):
            problem, solve = problems.benchmark("rastrigin", dimension), optimise
            answers = [solve(dimension, seed) for seed in range(9)]
            worst = [problems.worst_case(problem, x, "sample", 5000, 0).value for x in answers]
            ours, numpy = interleaved(9, *(functools.partial(f, dimension) for f in (solve, floor)))
            cells += [f"{ours / numpy:.2f}", f"{statistics.mean(worst):.0f}"]
        row(name, *cells)


@numba.njit
def solve_afresh(hull, count, direction):
    nearest_point.forget(hull)
    return nearest_point.solve(hull, count, direction)


def solver_ratio(solver: str, count: int, dimension: int) -> float:
    vectors = np.random.default_rng(0).standard_normal((21, count, dimension))
    vectors[:, :, 0] += 2
    vectors /= np.linalg.norm(vectors, axis=2, keepdims=True)
    hull, direction = nearest_point.new_hull(dimension, count), np.zeros(dimension)
    hulls = [hull._replace(vectors=case) for case in vectors]
    fast, cone = interleaved(
        len(vectors),
        lambda case: solve_afresh(hulls[case], count, direction),
        lambda case: solve_cone_program(vectors[case], solver),
    )
    return cone / fast


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        compare_optimisers()
    solver = "ecos" if importlib.util.find_spec("ecos") else "clarabel"
    row("High-cost points", "Variables", f"Times faster than cvxpy with {solver} (target: 100)")
    for count, dimension in ((5, 2), (10, 10), (20, 30), (100, 30), (50, 100)):
        row(count, dimension, f"{solver_ratio(solver, count, dimension):.0f}")


if __name__ == "__main__":
    main()
