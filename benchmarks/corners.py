"""The median and the slowest run over random parameter sets from the tuning ranges."""

import functools
import math
import statistics
import sys

import numpy as np
from timing import row, seconds

import heuristics
import problems
from heuristics.choice.registry import HEURISTICS

SETS = 200


def draw(parameter: heuristics.Parameter, rng: np.random.Generator) -> object:
    if parameter.choices:
        return parameter.choices[rng.integers(len(parameter.choices))]
    if parameter.tuning is None:
        return parameter.default
    low, high = parameter.tuning
    is_whole = isinstance(parameter.default, int)
    low, high = (low - 0.499, high + 0.499) if is_whole else (low, high)
    value = math.exp(rng.uniform(*np.log([low, high]))) if parameter.log else rng.uniform(low, high)
    return round(value) if is_whole else value


def run_time(problem: problems.Problem, method: str, parameters: dict) -> float:
    options = {"method": method, "parameters": parameters, "rng": 0}
    return seconds(functools.partial(heuristics.minimize, problem, **options))


def main() -> None:
    dimension = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    problem = problems.benchmark("rastrigin", dimension)
    row("Heuristic", "Median", "Slowest", "Ratio (target: 10)", "Sets over 10 ×", "Slowest set")
    for method in sys.argv[2:] or HEURISTICS:
        rng, declared = np.random.default_rng(0), HEURISTICS[method].parameters
        sets = [{entry.name: draw(entry, rng) for entry in declared} for _ in range(SETS)]
        run_time(problem, method, {})
        times = [run_time(problem, method, parameters) for parameters in sets]
        median = statistics.median(times)
        for index in np.argsort(times)[-5:]:  # a hiccup of the machine is no slow set
            times[index] = statistics.median(run_time(problem, method, sets[index]) for _ in "abc")
        slowest, over = max(times), sum(time > 10 * median for time in times)
        values = ", ".join(f"{k}={v!s:.5}" for k, v in sets[np.argmax(times)].items())
        cells = f"{median * 1e3:.1f} ms", f"{slowest * 1e3:.0f} ms", f"{slowest / median:.1f}"
        row(f"`{method}`", *cells, over, values)


if __name__ == "__main__":
    main()
