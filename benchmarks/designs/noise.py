"""rtr on the design benchmarks with disturbed outputs. Answers are judged on the clean model.

Each output is disturbed by a share of its rise from the nominal to the worst case at the optimum.
`python noise.py [KIND ...]` adds the missing runs to ../scores/noise.csv.
"""

import csv
import functools
import json
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from outputs import Outputs

import heuristics
import problems
from problems.statement.design import DesignProblem, as_design

RESULTS = Path(__file__).parents[1] / "scores" / "noise.csv"
OPTIMA = Path(__file__).parents[2] / "tests" / "problems" / "data" / "design-optima.json"
COLUMNS = "kind", "design", "seed", "success", "holds", "excess"
BUDGETS, SEEDS = {"rough": 500, "noisy": 1000}, 10
ROUGHNESS, DEVIATION = 0.03, 0.2


@functools.cache
def optima():
    return json.loads(OPTIMA.read_text(encoding="utf-8"))


@functools.cache
def rises(name):
    """By output, towards its limit or against its aim, and for its worst element."""
    problem = as_design(problems.benchmark(name))
    outputs, found = problems.worst_case(problem, optima()[name]["x"], rng=0).outputs, {}
    for key in problem.specification.needed:
        one, limit = outputs[key], problem.specification.limits.get(key)
        nominal = np.ravel(one.nominal)[one.element or 0]
        low, high = (one.lowest, one.highest) if one.band is None else one.band[:, one.element]
        is_low = problem.specification.is_maximised if limit is None else limit.max is None
        found[key] = nominal - low if is_low else high - nominal
    return found


def disturbed(name, kind):
    """Rough errors are the same at the same point, and are not declared."""
    clean, sizes = as_design(problems.benchmark(name)), rises(name)

    def model(point, seed=None):
        reading = clean.respond(point[None])
        rng = np.random.default_rng(seed or zlib.crc32(point.tobytes()))
        if kind == "noisy":
            draw = functools.partial(rng.normal, 0, DEVIATION)
        else:
            draw = functools.partial(rng.uniform, -ROUGHNESS, ROUGHNESS)
        return {key: reading[key][0] + sizes[key] * draw(reading[key][0].shape) for key in sizes}

    words = clean.parts, clean.conditions, clean.specification
    problem = DesignProblem(model, *words, shape=clean.shape, name=f"{kind}-{name}")
    problem.noisy = problem.is_seeded = kind == "noisy"
    return problem


def measure(case, parameters=None):
    kind, name, seed = case
    result = heuristics.minimize(
        disturbed(name, kind), method="rtr", budget=BUDGETS[kind], parameters=parameters, rng=seed
    )
    worst, optimum = Outputs(problems.benchmark(name)).worst(result.x), optima()[name]["cost"]
    excess = (worst[0] - optimum) / abs(optimum)
    return *case, int(result.success), int((worst[1:] <= 0).all()), f"{excess:.5f}"


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["kind"], row["design"], int(row["seed"])) for row in rows}
    kinds = sys.argv[1:] or BUDGETS
    cases = [(kind, name, seed) for seed in range(SEEDS) for kind in kinds for name in optima()]
    with ProcessPoolExecutor() as pool:
        for row in pool.map(measure, [case for case in cases if case not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)


if __name__ == "__main__":
    main()
