"""The per-problem results of trials, and the order of a generation by mean rank."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from optuna import Trial
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from studies.analysis.statistics import mean_ranks
from tuner.samplers.scale import Table

RESULT_PREFIX = "result:"


def result_attributes(results: Mapping[str, float]) -> dict[str, float | None]:
    """Turn results into user attributes. JSON has no NaN or infinity, so a failure is None."""
    return {
        f"{RESULT_PREFIX}{problem}": float(value) if math.isfinite(value) else None
        for problem, value in results.items()
    }


def report(trial: Trial, results: Mapping[str, float]) -> None:
    """Record a trial's result on each problem, as user attributes named `result:<problem>`.

    They count in the direction of the study's first objective. A result that is missing, NaN or
    infinite is the worst.
    """
    for key, value in result_attributes(results).items():
        trial.set_user_attr(key, value)


def result_of(trial: FrozenTrial, problem: str) -> float:
    """Return a trial's result on a problem, or NaN if it has none."""
    value = trial.user_attrs.get(RESULT_PREFIX + problem)
    return math.nan if value is None else float(value)


def results_of(trial: FrozenTrial) -> dict[str, float | None]:
    """By each problem on which the trial has run, in alphabetical order."""
    keys = sorted(key for key in trial.user_attrs if key.startswith(RESULT_PREFIX))
    return {key.removeprefix(RESULT_PREFIX): trial.user_attrs[key] for key in keys}


def best_first(
    trials: Sequence[FrozenTrial],
    directions: Sequence[StudyDirection] = (StudyDirection.MINIMIZE,),
) -> list[FrozenTrial]:
    """Order the complete trials: the feasible by mean rank, then the others by violation."""
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    feasible = [trial for trial in complete if not violation(trial)]
    infeasible = [trial for trial in complete if violation(trial)]
    return [
        *_by_mean_rank(feasible, directions),
        *sorted(_by_mean_rank(infeasible, directions), key=violation),
    ]


def violation(trial: FrozenTrial) -> float:
    """As for `Study.best_trial`, a constraint that a trial has not set is met."""
    return sum(max(0.0, value) for value in trial.constraints.values())


def _by_mean_rank(
    complete: Sequence[FrozenTrial], directions: Sequence[StudyDirection]
) -> list[FrozenTrial]:
    """The earlier trial wins a tie."""
    if not complete:
        return []
    ranks = mean_ranks(results_table(complete, directions))
    return [complete[index] for index in np.argsort(ranks, kind="stable")]


def results_table(complete: Sequence[FrozenTrial], directions: Sequence[StudyDirection]) -> Table:
    """By trial and reported problem, or else by trial and objective. Lower is better."""
    signs = np.array([-1 if way == StudyDirection.MAXIMIZE else 1 for way in directions])
    if problems := _reported_problems(complete):
        table = signs[0] * np.array([[result_of(t, name) for name in problems] for t in complete])
    else:
        table = signs * np.array([trial.values for trial in complete])
    return np.asarray(table, float)


def _reported_problems(trials: Sequence[FrozenTrial]) -> list[str]:
    return sorted({problem for trial in trials for problem in results_of(trial)})
