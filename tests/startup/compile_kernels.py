"""Fill the cache of machine code, so that no two test processes compile the same kernel."""

from concurrent.futures import ProcessPoolExecutor

import problems
from heuristics.choice.registry import HEURISTICS
from studies.runs.warm_up import warm_up


def compile_for(name):
    warm_up(name, problems.benchmark("sphere", 2))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_for, HEURISTICS))
