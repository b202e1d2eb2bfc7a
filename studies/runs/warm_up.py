"""Loading machine code before a run is timed, without calling any code of the user's."""

import functools

import numpy as np

import heuristics
import problems
from heuristics.core.custom import Search
from heuristics.core.heuristic import Heuristic
from heuristics.rtr.search import RTR
from problems.arrays import Floats
from problems.native.interpretation import give_up
from problems.statement.problem import Compiled

_BUDGET = 400


def warm_up(heuristic: str | Heuristic, problem: problems.Problem) -> None:
    give_up()
    if isinstance(problem.fun, Compiled):
        problem.fun.native()
    if heuristic != RTR.name:  # which has nothing to compile
        _run_once(heuristic if isinstance(heuristic, str) else None)


@functools.cache
def _run_once(shipped: str | None) -> None:
    """A heuristic has the same machine code for all objectives, shapes and dimensions."""
    for fun in (np.sum, _cliff):  # res takes another course at a cliff
        stand_in = problems.Problem(fun, [(0, 1)] * 2, 0.1)
        heuristics.minimize(
            stand_in, method=shipped or _use_every_kernel, budget=_BUDGET, rng=0, verify=0
        )


def _cliff(x: Floats) -> float:
    return float(100 * (x[0] > 0.5) - x[0])


def _use_every_kernel(search: Search) -> None:
    search.evaluate(search.random_design())
    search.inner_search(search.random_design(), 2)
