"""`minimize`: check the input, open the gate, run one heuristic."""

from typing import Any

import numpy as np
import numpy.typing as npt
from scipy.optimize import OptimizeResult

from heuristics.answer import answer
from heuristics.cone_program import NEAREST_POINT, checked_solver
from heuristics.gate import new_gate
from heuristics.heuristic import Run
from heuristics.registry import find
from heuristics.tuned import Given, choose_parameters
from problems.limits import checked_budget
from problems.pointers import CARRY_ON, COUNT, FIRST, PythonCallback
from problems.problem import Compiled, Objective, Problem, region_of
from problems.seeds import Rng, seed_from


def minimize(
    fun: Problem | Objective,
    bounds: Any = None,
    radius: npt.ArrayLike | None = None,
    *,
    method: str = "auto",
    budget: int = 5000,
    parameters: Given = None,
    rng: Rng = None,
    solver: str = NEAREST_POINT,
) -> OptimizeResult:
    """Look for the design whose worst neighbour is best, in at most `budget` evaluations."""
    problem = fun if isinstance(fun, Problem) else Problem(fun, bounds, radius)  # type: ignore[arg-type]
    heuristic = find(method)
    budget = checked_budget(budget, problem.dimension)
    choice = choose_parameters(heuristic, problem.dimension, budget, parameters)
    solver, generator = checked_solver(solver), np.random.default_rng(seed_from(rng))
    gate = new_gate(region_of(problem), budget)

    def serve() -> int:
        first, count = gate.request[FIRST], gate.request[COUNT]
        gate.request[COUNT] = 0
        gate.values[first : first + count] = problem(gate.points[first : first + count])
        gate.request[COUNT] = count
        return CARRY_ON

    callback = PythonCallback(serve)
    objective = problem.fun.native() if isinstance(problem.fun, Compiled) else callback
    gate = gate._replace(objective=objective.address)
    ending = heuristic.search(Run(gate, generator, choice.values, solver))
    callback.reraise()
    result = answer(gate, ending or "The budget is spent.", is_cut_short=False)
    result.update(method=heuristic.name, parameters=choice.values, parameters_source=choice.source)
    return result
