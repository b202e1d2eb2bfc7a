"""What workers carry out: picklable descriptions of work, such as one run of a heuristic."""

import functools
import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import OptimizeResult

import heuristics
import problems
from heuristics.core.heuristic import Heuristic
from heuristics.core.parameters import Value as Value
from problems.errors import DoubtError
from problems.native.interpretation import give_up
from problems.privacy import shareable
from problems.statement.design import specification_of
from problems.verification.estimate import score
from studies.runs.seeds import derive_seed
from studies.runs.warm_up import warm_up

ProblemSource = str | problems.Problem  # a benchmark travels as its name


@dataclass(frozen=True)
class Outcome:
    """A worst case, and the time it took. Failed work has the value infinity, and an error."""

    value: float
    seconds: float
    error: str | None = None
    numbers: Sequence[float] = ()  # the answer of a run, or the scores of several answers
    evaluations: int = 0
    violations: Sequence[float] = ()  # with the scores, how far each answer breaks a limit


class Work(Protocol):
    """Everything that a worker needs; equal work has equal outcomes."""

    @property
    def problem(self) -> ProblemSource: ...

    @property
    def problem_name(self) -> str: ...

    @property
    def kind(self) -> Hashable:
        """Work of one kind takes about equally long."""

    @property
    def obeys_timeout(self) -> bool: ...

    def carry_out(self) -> Outcome: ...


@dataclass(frozen=True)
class UnscoredRun:
    """A run of a heuristic on a problem."""

    heuristic: str | Heuristic
    parameters: Mapping[str, Value]
    problem: ProblemSource
    dimension: int
    budget: int
    seed: int

    obeys_timeout = True

    @property
    def problem_name(self) -> str:
        return name_of(self.problem)

    @property
    def kind(self) -> Hashable:
        return name_of(self.heuristic), self.problem_name, self.dimension

    def carry_out(self) -> Outcome:
        """The value is the heuristic's own estimate. The time excludes compiling."""
        problem = opened(self.problem, self.dimension)
        warm_up(self.heuristic, problem)
        started = time.perf_counter()
        result = self.minimize(problem)
        seconds = time.perf_counter() - started
        if result.nfail == result.nfev:
            raise ArithmeticError(result.message.rstrip("."))
        return Outcome(result.fun, seconds, None, result.x.tolist(), result.nfev)

    def minimize(
        self, problem: problems.Problem, callback: Callable[[OptimizeResult], None] | None = None
    ) -> OptimizeResult:
        return heuristics.minimize(
            problem,
            method=self.heuristic,
            budget=self.budget,
            parameters=dict(self.parameters),
            rng=self.seed,
            verify=0,  # its answer is scored afterwards
            callback=callback,
        )


@dataclass(frozen=True)
class Run(UnscoredRun):
    """A run, and then the worst case at its answer."""

    score_method: str
    score_evaluations: int

    def carry_out(self) -> Outcome:
        started = time.perf_counter()
        problem = opened(self.problem, self.dimension)
        if problem.compiled:  # a study makes many runs, which would take far longer as Python
            give_up()
        result = self.minimize(problem)
        seed = derive_seed(self.seed, "score")
        worst = score(problem, result.x, self.score_method, self.score_evaluations, seed)
        if not math.isfinite(worst.value):
            raise ArithmeticError(f"the worst case at the answer is {worst.value}")
        return Outcome(_score(problem, worst, result), time.perf_counter() - started)


def _score(problem: problems.Problem, worst: problems.WorstCase, result: OptimizeResult) -> float:
    """Lower is better. An answer that breaks a limit scores above every point of its run."""
    specification = specification_of(problem)
    cost = specification.in_own_sign(float(worst.value))
    if specification.objective is None or not (worst.maxcv or result.maxcv):
        return cost
    costs = specification.in_own_sign(1) * result.history.values
    ceiling = max(cost, float(costs[np.isfinite(costs)].max()))
    limits = specification.limits.items()
    excess = sum(max(-(worst.outputs[name].margin or 0), 0) / one.scale for name, one in limits)
    return ceiling + (abs(cost) + ceiling - cost) * math.asinh(excess)


def name_of(source: ProblemSource | Heuristic) -> str:
    return source if isinstance(source, str) else source.name


def opened(problem: ProblemSource, dimension: int) -> problems.Problem:
    return _benchmark(problem, dimension) if isinstance(problem, str) else problem


def perform(run: Work) -> Outcome:
    """An error of the heuristic or the model is the outcome of its run."""
    started = time.perf_counter()
    try:
        return run.carry_out()
    except (MemoryError, OSError, DoubtError):
        # That is not the parameters' fault, and recording it would change the study's result.
        raise
    except (Exception, SystemExit) as cause:
        error = f"{run.problem_name}: {type(cause).__name__}: {shareable(str(cause))}"
        return Outcome(math.inf, time.perf_counter() - started, error)


@functools.lru_cache(maxsize=256)
def _benchmark(name: str, dimension: int) -> problems.Problem:
    return problems.benchmark(name, dimension)
