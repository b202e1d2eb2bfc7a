"""How often `worst_case` finds 99% of every output's rise, against the check by brute force."""

import copy
import json
from pathlib import Path

import numpy as np
from outputs import Outputs

import problems

OPTIMA = Path(__file__).parents[2] / "tests" / "problems" / "data" / "design-optima.json"
RANDOM_DESIGNS = 10


def main():
    rng, found = np.random.default_rng(0), []
    for name, optimum in json.loads(OPTIMA.read_text(encoding="utf-8")).items():
        outputs = Outputs(problems.benchmark(name))
        problem, space = outputs.problem, outputs.space
        designs = rng.uniform(space.lower, space.upper, (RANDOM_DESIGNS, len(space.lower)))
        for design in [np.array(optimum["x"]), *designs]:
            seen = []

            def watched(*given, model=problem.fun, seen=seen, **named):
                seen.append(np.column_stack([*given, *named.values()]))
                return model(*given, **named)

            spy = copy.copy(problem)
            spy.fun = watched
            problems.worst_case(spy, design, rng=0)
            offsets = space.neighbours(design, np.vstack(seen))[1]
            nominal = outputs.at(design, np.zeros((1, outputs.size)))[0]
            rises = outputs.at(design, offsets).max(axis=0) - nominal
            found.append((rises >= 0.99 * (outputs.worst(design) - nominal) - 1e-12).all())
    print(f"{sum(found)} of {len(found)} designs")


if __name__ == "__main__":
    main()
