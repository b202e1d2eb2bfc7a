"""One run of a heuristic on a problem: its picklable description, and how it is carried out."""

import functools
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import heuristics
import problems
from heuristics.heuristic import Heuristic
from studies.seeds import derive_seed

Value = int | float | str

_SECONDS_TO_HOLD_OUTCOMES = 2.0


@dataclass(frozen=True)
class Run:
    """Everything that a worker needs; equal runs have equal outcomes."""

    heuristic: str | Heuristic
    parameters: Mapping[str, Value]
    problem: str | problems.Problem  # a benchmark travels as its name
    dimension: int
    budget: int
    seed: int
    score_method: str
    score_evaluations: int

    @property
    def problem_name(self) -> str:
        return self.problem if isinstance(self.problem, str) else self.problem.name


@dataclass(frozen=True)
class Outcome:
    """The worst case at a run's answer. A failed run has the value infinity, and an error."""

    value: float
    seconds: float
    error: str | None = None


def perform(runs: Sequence[Run]) -> list[Outcome]:
    """Carry out runs in order. This is the one function that executors call."""
    return [_perform_one(run) for run in runs]


def perform_briefly(runs: Sequence[Run], perform_one: Callable[[Run], Outcome]) -> list[Outcome]:
    """Stop early if the runs prove slow, so that outcomes are saved and others share the rest."""
    outcomes, deadline = [], time.monotonic() + _SECONDS_TO_HOLD_OUTCOMES
    for run in runs:
        outcomes.append(perform_one(run))
        if time.monotonic() > deadline:
            break
    return outcomes


def _perform_one(run: Run) -> Outcome:
    started = time.perf_counter()
    try:
        value, error = _worst_case_of_answer(run), None
    except (MemoryError, OSError):
        # The machine's fault, not the parameters': recording it would change the study's result.
        raise
    except (Exception, SystemExit) as cause:
        value, error = math.inf, f"{run.problem_name}: {type(cause).__name__}: {cause}"
    return Outcome(value, time.perf_counter() - started, error)


def _worst_case_of_answer(run: Run) -> float:
    problem = run.problem
    if isinstance(problem, str):
        problem = _benchmark(problem, run.dimension)
    result = heuristics.minimize(
        problem,
        method=run.heuristic,
        budget=run.budget,
        parameters=dict(run.parameters),
        rng=run.seed,
    )
    worst = problems.worst_case(
        problem,
        result.x,
        method=run.score_method,
        evaluations=run.score_evaluations,
        rng=derive_seed(run.seed, "score"),
    )
    if not math.isfinite(worst.value):
        raise ArithmeticError(f"the worst case at the answer is {worst.value}")
    return float(worst.value)


@functools.lru_cache(maxsize=256)
def _benchmark(name: str, dimension: int) -> problems.Problem:
    return problems.benchmark(name, dimension)
