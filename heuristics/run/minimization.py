"""`minimize`: check the input once, at the door, and start a run."""

import contextlib
import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy.optimize import OptimizeResult

from heuristics.choice.auto import choose_heuristic
from heuristics.choice.registry import Method, find, is_auto
from heuristics.choice.tuned import Given, choose_parameters
from heuristics.core.heuristic import Heuristic
from heuristics.paper.cone_program import NEAREST_POINT, checked_solver
from heuristics.run.answer import STOPPED
from heuristics.run.continuation import continued
from heuristics.run.design_session import DesignSession
from heuristics.run.resumption import Settings, fitted_to, leg_of, resumed
from heuristics.run.session import Callback, Session
from problems.definition.problem import Compiled, Objective, Problem, altered, design_in
from problems.design.constraints import constrained
from problems.design.problem import DesignProblem, as_design, started_at
from problems.errors import InputError
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.journal import Journal, PathDiffersError
from problems.inputs.files import StrPath
from problems.inputs.seeds import Rng, seed_from
from problems.inputs.sizes import checked_budget, checked_workers, whole_number


def minimize(
    fun: Problem | Objective,
    bounds: Any = None,
    radius: npt.ArrayLike | None = None,
    *,
    method: Method = "auto",
    budget: int = 5000,
    parameters: Given = None,
    rng: Rng = None,
    shape: str | None = None,
    vectorized: bool | None = None,
    stay_inside: bool | None = None,
    on_error: str | None = None,
    workers: int = 1,
    callback: Callback | None = None,
    journal: StrPath | None = None,
    verify: int = 0,
    solver: str = NEAREST_POINT,
    x0: npt.ArrayLike | Mapping[str, float] | None = None,
    constraints: Any = (),
) -> OptimizeResult:
    """Look for the design whose worst neighbour is best, in at most `budget` evaluations.

    `fun` is a `problems.Problem`, or a function with `bounds` and `radius`. `shape`, `vectorized`,
    `stay_inside` and `on_error` are those of a Problem, and override its own. `parameters` is a
    dict or the path of an exported file. `workers` evaluations run side by side. `callback` gets
    the state between batches, and stops the run by returning True. `journal` is a file from which
    the same call resumes. `verify` of the budget's evaluations search the answer's worst case.
    `x0` is a design to start from, and the answer is never worse. `constraints` are SciPy's, but
    for equalities, and must hold in the whole neighbourhood.

    In the result, `fun` is the worst value seen around `x`, at `worst_point`. The true worst case
    may be worse. `success` is false if a limit was seen broken there.
    """
    options = {"shape": shape, "vectorized": vectorized}
    options |= {"stay_inside": stay_inside, "on_error": on_error}
    problem = _problem(fun, bounds, radius, {k: v for k, v in options.items() if v is not None})
    problem = constrained(problem, () if constraints is None else constraints)
    if x0 is not None:
        problem = started_at(as_design(problem), design_in(problem, x0))
    budget = checked_budget(budget, problem.dimension)
    verify = whole_number("verify", verify, 0, budget - 1)
    heuristic = choose_heuristic(method, problem, budget - verify, parameters)
    workers = checked_workers(workers)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r:.80}.")
    choice = choose_parameters(heuristic, problem.dimension, budget - verify, parameters)
    source, solver = choice.source, checked_solver(solver)
    settings = Settings(
        heuristic.name, choice.values, budget, verify, solver, seed_from(rng), batch=workers
    )

    if journal is None:
        result = _run(problem, settings, heuristic, workers, callback, None)
    else:
        with Journal(journal) as record:
            named = parameters if isinstance(parameters, Mapping | None) else choice.values
            settings = resumed(record, problem, settings, _left_open(method, rng), named or ())
            heuristic = heuristic if settings.method == heuristic.name else find(settings.method)
            settings = fitted_to(heuristic, settings)
            source = source if settings.parameters == choice.values else "the journal"
            result = _run_on_record(record, problem, settings, heuristic, workers, callback)
    result["design"] = dict(zip(problem.variables, result["x"].tolist(), strict=True))
    result.update(method=heuristic.name, parameters=settings.parameters, parameters_source=source)
    return result


def _run(
    problem: Problem,
    settings: Settings,
    heuristic: Heuristic,
    workers: int,
    callback: Callback | None,
    record: Journal | None,
) -> OptimizeResult:
    if isinstance(problem, DesignProblem) or heuristic.sees_outputs:
        problem = as_design(problem)
        with Evaluator(problem, workers, record) as evaluator:
            return DesignSession(problem, settings, evaluator, callback).run(heuristic)
    native = None
    if record is None and callback is None and workers == 1 and isinstance(problem.fun, Compiled):
        native = problem.fun.native()
    with Evaluator(problem, workers, record) as evaluator:
        session = Session(problem, settings, evaluator, callback)
        if record is not None and evaluator.calls:
            (points, values), first_budget = record.earlier, record.header["run"]["budget"]
            result = continued(session, heuristic, first_budget, points, np.array(values))
        else:
            effort = settings.budget, settings.verify
            result = session.search(heuristic, settings.parameters, session.region, *effort, native)
        return session.concluded(result)


def _run_on_record(
    record: Journal,
    problem: Problem,
    settings: Settings,
    heuristic: Heuristic,
    workers: int,
    callback: Callback | None,
) -> OptimizeResult:
    """Replay the journal. If the run leaves its path, go on from all that it holds."""
    with contextlib.suppress(PathDiffersError):
        result = _run(problem, settings, heuristic, workers, callback, record)
        if not record.has_unplayed or result["status"] == STOPPED:
            if record.is_inexact:
                result["message"] += " Its path differs from the journal's in the last digits."
            return result
    note = (
        f"The path of this run differs from that in {record.path}, as it may on another processor "
        "or with another release. It goes on from all evaluations on record."
    )
    warnings.warn(note, stacklevel=3)
    record.begin_leg(leg_of(settings))
    result = _run(problem, settings, heuristic, workers, callback, record)
    result["message"] += f" {note}"
    return result


def _problem(
    fun: Problem | Objective, bounds: Any, radius: npt.ArrayLike | None, options: dict[str, Any]
) -> Problem:
    if isinstance(fun, Problem):
        if bounds is not None or radius is not None:
            raise InputError(
                "A Problem has its own bounds and radius. Give the other arguments by name, "
                "as in method='rpso'."
            )
        return altered(fun, **options) if options else fun
    if bounds is None or radius is None:
        raise InputError("Give a problems.Problem, or a function with bounds and radius.")
    return Problem(fun, bounds, radius, **options)


def _left_open(method: Method, rng: Rng) -> set[str]:
    """The settings that a journal decides. What `auto` means may change."""
    is_open = {
        "batch": True,
        "seed": not isinstance(rng, numbers.Real),
        "method": is_auto(method),
    }
    return {name for name, left in is_open.items() if left}
