"""`minimize`: check the input once, at the door, and start a run."""

import contextlib
import math
import numbers
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy.optimize import Bounds, OptimizeResult

from heuristics.choice.auto import check_suitability, choose_heuristic
from heuristics.choice.registry import Method, find, is_auto
from heuristics.choice.tuned import Given, choose_parameters
from heuristics.core.heuristic import Heuristic
from heuristics.paper.cone_program import NEAREST_POINT, checked_solver
from heuristics.run.continuation import continued
from heuristics.run.design_search import search_design
from heuristics.run.plain_search import PlainSearch
from heuristics.run.result import STOPPED, Answer, result_of
from heuristics.run.resumption import Settings, fitted_to, resumed
from heuristics.run.session import Callback, Session
from heuristics.run.verification import usual_verification
from problems.arrays import Floats
from problems.errors import InputError
from problems.evaluation.entries import as_number
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.journal import Journal, PathDiffersError
from problems.evaluation.table_file import read_earlier
from problems.files import StrPath
from problems.models.programs.program import ExternalProgram
from problems.sizes import Rng, checked_budget, seed_from, whole_number
from problems.statement.design import as_design, started_at
from problems.statement.problem import Objective, Problem, altered, design_in
from problems.statement.scipy_limits import constrained
from problems.workers.backend import StoppedError
from problems.workers.choice import open_backend

_UNVERIFIED_JOURNAL = (
    "The journal's run kept no evaluations to search for the worst case. Raise the budget for that."
)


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
    workers: int | None = None,
    callback: Callback | None = None,
    journal: StrPath | Journal | None = None,
    verify: int | None = None,
    solver: str = NEAREST_POINT,
    x0: npt.ArrayLike | Mapping[str, Any] | None = None,
    constraints: Any = (),
    executor: Executor | None = None,
    scheduler: str | None = None,
    earlier: Any = None,
) -> OptimizeResult:
    """Look for the design whose worst neighbour is best.

    Args:
        fun: A `problems.Problem`, or a function of an array.
        bounds: For a function, one (lower, upper) pair for each variable.
        radius: For a function, one tolerance, or one for each variable.
        method: The name of a heuristic, or your own.
        budget: The most evaluations that the run may make.
        parameters: The heuristic's, as a dict or the path of an exported file.
        rng: A seed or a generator.
        shape: As for a `problems.Problem`, whose own setting it overrides.
        vectorized: Likewise.
        stay_inside: Likewise.
        on_error: Likewise.
        workers: Evaluations in a batch. It is 1 unless given, or a Dask cluster's threads.
        callback: Gets the state between batches, and stops the run by returning True.
        journal: A file that gets every evaluation, and from which a later call goes on.
        verify: How many of the budget's evaluations search the answer's worst case. By default
            the run decides, and 0 is the paper's protocol, which checks nothing.
        solver: How the paper's heuristics solve their cone program.
        x0: A design to start from. The answer is never worse.
        constraints: As in `problems.define`. On a plain problem, SciPy's are evaluated with `fun`
            unless they have `keep_feasible`. All must hold in the whole neighbourhood.
        executor: A `concurrent.futures.Executor` that makes the evaluations.
        scheduler: The address of a Dask scheduler whose workers make them.
        earlier: A table of results, as a CSV file, a list of dicts or a data frame. They guide the
            search, and cost no budget.

    Returns:
        A result in which `fun` is the worst value seen around the design `x`, at `worst_point`.
        The true worst case may be worse. `success` is false if a limit was seen broken there.
    """
    options = {"shape": shape, "vectorized": vectorized}
    options |= {"stay_inside": stay_inside, "on_error": on_error}
    problem = problem_of(fun, bounds, radius, x0, constraints, **options)
    budget = checked_budget(budget, problem.dimension)
    if verify is not None:
        verify = whole_number("verify", verify, 0, budget - 1)
    heuristic = choose_heuristic(method, problem, budget - (verify or 0), parameters)
    check_suitability(heuristic, problem)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r:.80}.")
    choice = choose_parameters(heuristic, problem.dimension, budget - (verify or 0), parameters)
    effort = budget, verify, checked_solver(solver), seed_from(rng)

    known = None if earlier is None else read_earlier(as_design(problem), earlier)
    with contextlib.ExitStack() as stack:
        backend = open_backend(problem, workers, executor, scheduler)
        stack.callback(backend.close)
        stack.enter_context(np.errstate(all="warn", under="ignore"))
        settings = Settings(heuristic.name, choice.values, *effort, backend.workers, verify != 0)
        if journal is None:
            evaluator = Evaluator(problem, backend, None, [settings.seed])
            result = _run(problem, heuristic, Session(settings, evaluator, callback, known), verify)
        else:
            file = (
                journal if isinstance(journal, Journal) else stack.enter_context(Journal(journal))
            )
            named = parameters if isinstance(parameters, Mapping | None) else choice.values
            left_open = _left_open(method, rng, verify)
            settings = resumed(file, problem, backend, settings, left_open, named or ())
            heuristic = heuristic if settings.method == heuristic.name else find(settings.method)
            settings = fitted_to(heuristic, settings)

            def run() -> OptimizeResult:
                evaluator = Evaluator(problem, backend, file, [settings.seed])
                return _run(
                    problem, heuristic, Session(settings, evaluator, callback, known), verify
                )

            result = _run_on_journal(file, run)
    source = choice.source if settings.parameters == choice.values else "the journal"
    result.update(parameters=settings.parameters, parameters_source=source, seed=settings.seed)
    return result


def problem_of(
    fun: Problem | Objective,
    bounds: Any,
    radius: npt.ArrayLike | None,
    x0: npt.ArrayLike | Mapping[str, Any] | None = None,
    constraints: Any = (),
    **options: Any,
) -> Problem:
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(fun, Problem):
        if bounds is not None or radius is not None:
            raise InputError(
                "A Problem has its own bounds and radius. Give the other arguments by name, "
                "as in method='rpso'."
            )
        problem = altered(fun, **options) if options else fun
    elif bounds is None or radius is None:
        raise InputError("Give a problems.Problem, or a function with bounds and radius.")
    else:
        problem = Problem(fun, _for_each_variable(bounds, x0, radius), radius, **options)
        if x0 is not None and np.any(getattr(bounds, "keep_feasible", False)):
            x0 = _clear_of(bounds, problem, design_in(problem, x0))
    problem = constrained(problem, constraints)
    return problem if x0 is None else started_at(as_design(problem), design_in(problem, x0))


def _for_each_variable(bounds: Any, x0: Any, radius: Any) -> Any:
    """As in SciPy, `Bounds(-3, 3)` applies to as many variables as `x0` has."""
    if not isinstance(bounds, Bounds) or np.size(bounds.lb) > 1 or np.size(bounds.ub) > 1:
        return bounds
    size = np.size(radius) if x0 is None or isinstance(x0, Mapping) else np.size(x0)
    return Bounds(*(np.resize(one, size) for one in (bounds.lb, bounds.ub, bounds.keep_feasible)))


def _clear_of(bounds: Bounds, problem: Problem, start: Floats) -> Floats:
    """A start on a bound that must be kept moves in by its tolerance, as the bounds have."""
    is_inside = (bounds.lb <= start) & (start <= bounds.ub)
    return np.where(is_inside, start.clip(problem.lower, problem.upper), start)


def _run(
    problem: Problem, heuristic: Heuristic, session: Session, verify: int | None
) -> OptimizeResult:
    """`verify` is as the caller gave it, and a journal may have decided otherwise."""
    settings, more = session.settings, {}
    check_suitability(heuristic, problem)
    if _suits_the_gate(problem, heuristic, session):
        answer = _search_through_the_gate(problem, heuristic, session)
        if verify is None and settings.verify == 0:
            answer = replace(answer, worst=replace(answer.worst, doubt=_UNVERIFIED_JOURNAL))
    else:
        answer = search_design(as_design(problem), session, heuristic)
        more = {"holds": answer.worst.holds}
    if not session.is_stopped and session.callback is not None:
        with contextlib.suppress(StoppedError):
            session.report(answer.design, answer.worst.value, answer.worst.maxcv, **more)
    return result_of(problem, answer, heuristic.name, session.is_stopped)


def _suits_the_gate(problem: Problem, heuristic: Heuristic, session: Session) -> bool:
    """The gate is the fast path. A program gains nothing by it, and the record checks more."""
    is_checked = isinstance(problem.fun, ExternalProgram) and session.settings.verify is None
    needs_record = is_checked or session.earlier is not None or session.evaluator.is_loose
    return problem.is_plain and not heuristic.sees_outputs and not needs_record


def _search_through_the_gate(problem: Problem, heuristic: Heuristic, session: Session) -> Answer:
    settings, evaluator = session.settings, session.evaluator
    plain, journal = PlainSearch(problem, session, heuristic), evaluator.journal
    if journal is not None and evaluator.calls:
        (points, values), first_budget = journal.earlier, journal.header["run"]["budget"]
        answer = continued(plain, first_budget, points, np.array(list(map(as_number, values))))
    elif settings.verify is None:
        answer = plain.search(settings.budget, usual_verification(settings.budget, plain.region))
    else:
        answer = plain.search(settings.budget, settings.verify)
    if answer.worst.value < math.inf or not (cause := evaluator.last_failure):
        return answer
    answer = replace(answer, worst=replace(answer.worst, failure=cause))
    return answer.remarked(f"The last failure: {cause}")


def _run_on_journal(journal: Journal, run: Callable[[], OptimizeResult]) -> OptimizeResult:
    """Replay the journal. If the run leaves its path, go on from all that it holds."""
    with contextlib.suppress(PathDiffersError):
        result = run()
        if not journal.has_unplayed or result["status"] == STOPPED:
            if journal.is_inexact:
                result["message"] += " Its path differs from the journal's in the last digits."
            return result
    journal.begin_leg(journal.leg)
    result = run()
    result["message"] += (
        " The path of this run differs from the journal's, as it may on another processor or with "
        "another release. It went on from all evaluations on record."
    )
    return result


def _left_open(method: Method, rng: Rng, verify: int | None) -> set[str]:
    """The settings that a journal decides. What `auto` means may change."""
    is_open = {
        "batch": True,
        "is_wary": True,
        "verify": verify is None,
        "seed": not isinstance(rng, numbers.Real),
        "method": is_auto(method),
    }
    return {name for name, left in is_open.items() if left}
