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
from heuristics.run.resumption import Settings, fitted_to, leg_of, resumed
from heuristics.run.session import Callback, Session
from problems.definition.problem import Compiled, Objective, Problem, altered
from problems.errors import InputError
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.journal import Journal, PathDiffersError
from problems.inputs.files import StrPath
from problems.inputs.seeds import Rng, seed_from
from problems.inputs.sizes import checked_budget, checked_workers, whole_number
from problems.native.pointers import NativeObjective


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
) -> OptimizeResult:
    """Look for the design whose worst neighbour is best, in at most `budget` evaluations.

    `fun` is a `problems.Problem`, or a function with `bounds` and `radius`. `shape`, `vectorized`,
    `stay_inside` and `on_error` are those of a Problem, and override its own. `parameters` is a
    dict or the path of an exported file. `workers` evaluations run side by side. `callback` gets
    the state between batches, and stops the run by returning True. `journal` is a file from which
    the same call resumes. `verify` of the budget's evaluations search the answer's worst case.

    In the result, `fun` is the worst value seen around `x`, at `worst_point`. The true worst case
    is at least that.
    """
    options = {"shape": shape, "vectorized": vectorized}
    options |= {"stay_inside": stay_inside, "on_error": on_error}
    problem = _problem(fun, bounds, radius, {k: v for k, v in options.items() if v is not None})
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
        native = None
        if callback is None and workers == 1 and isinstance(problem.fun, Compiled):
            native = problem.fun.native()
        with Evaluator(problem, workers) as evaluator:
            result = _run(Session(problem, settings, evaluator, callback), heuristic, native)
    else:
        with Journal(journal) as record:
            named = parameters if isinstance(parameters, Mapping | None) else choice.values
            settings = resumed(record, problem, settings, _left_open(method, rng), named or ())
            heuristic = heuristic if settings.method == heuristic.name else find(settings.method)
            settings = fitted_to(heuristic, settings)
            source = source if settings.parameters == choice.values else "the journal"
            result = _run_on_record(record, problem, settings, heuristic, workers, callback)
    result.update(method=heuristic.name, parameters=settings.parameters, parameters_source=source)
    return result


def _run(
    session: Session, heuristic: Heuristic, native: NativeObjective | None = None
) -> OptimizeResult:
    settings = session.settings
    return session.concluded(
        session.search(
            heuristic, settings.parameters, session.region, settings.budget, settings.verify, native
        )
    )


def _run_on_record(
    record: Journal,
    problem: Problem,
    settings: Settings,
    heuristic: Heuristic,
    workers: int,
    callback: Callback | None,
) -> OptimizeResult:
    """Replay the journal. If the run leaves its path, go on from all that it holds."""

    def attempt() -> OptimizeResult:
        with Evaluator(problem, workers, record) as evaluator:
            session = Session(problem, settings, evaluator, callback)
            if not evaluator.calls:
                return _run(session, heuristic)
            tuned_budget = record.header["run"]["budget"]
            points, values = record.earlier
            return session.concluded(
                continued(session, heuristic, tuned_budget, points, np.array(values))
            )

    with contextlib.suppress(PathDiffersError):
        result = attempt()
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
    result = attempt()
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
