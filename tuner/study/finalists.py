"""Choosing the winner. A study's best score is partly luck, so the best sets run again."""

from collections.abc import Sequence

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from studies.analysis.statistics import mean_ranks
from tuner.samplers.posterior import RANDOM_TRIALS
from tuner.samplers.ranking import best_first, result_of
from tuner.samplers.scale import Scale, Table
from tuner.study.scores import Scoring
from tuner.study.size import FINALISTS
from tuner.study.task import Task


def choose_finalists(
    task: Task, trials: Sequence[FrozenTrial], scoring: Scoring
) -> list[FrozenTrial]:
    """Take distinct sets: half from the top of the last generation, then the best scores.

    A model has weighed all runs already, so its favourite is the only finalist.
    """
    if task.is_modelled:
        wanted, ranked = 1, scoring.ranking()
    else:
        wanted = min(FINALISTS, task.population)
        usable = [trial for trial in trials if trial.state == TrialState.COMPLETE]
        latest = best_first(trials[-task.population :])[: wanted // 2]
        ranked = [*latest, *sorted(usable, key=lambda trial: scoring.measured[trial.number])]
    if not task.from_scratch:  # the shipped set meets the winner afterwards
        shipped = task.shipped
        ranked = [one for one in ranked if task.set_of(one.params) != shipped] or ranked
    chosen: list[FrozenTrial] = []
    for trial in ranked:
        if len(chosen) < wanted and all(trial.params != other.params for other in chosen):
            chosen.append(trial)
    return chosen


def choose_winner(means: Table, scale: Scale) -> int:
    """Return the row with the best mean rank; the score breaks ties."""
    return int(np.lexsort((scale.score(means), mean_ranks(means)))[0])


def caveats(task: Task, trials: Sequence[FrozenTrial]) -> list[str]:
    """Say why the winner may mean less than it seems to."""
    remarks = []
    if not trials[0].params:
        remarks.append("Every parameter is fixed, so nothing was learned.")
    elif _all_tied(task, trials):
        remarks.append("All sets tied in every generation, so nothing was learned.")
    if len(trials) == task.population:
        remarks.append("There was one generation, so nothing evolved: the winner is a random set.")
    elif task.is_modelled and len(trials) <= RANDOM_TRIALS:
        remarks.append(f"The first {RANDOM_TRIALS} sets are random, so the model proposed none.")
    if not task.from_scratch and task.set_of(trials[0].params) != task.shipped:
        remarks.append(
            "The shipped set lies outside the study's ranges, and trial 0 is the nearest."
        )
    if failed := [trial for trial in trials if trial.state == TrialState.FAIL]:
        cause = failed[0].user_attrs["error"]
        remarks.append(f"{len(failed)} of {len(trials)} sets failed, the first with: {cause}")
    return remarks


def _all_tied(task: Task, trials: Sequence[FrozenTrial]) -> bool:
    means = np.array([[result_of(trial, name) for name in task.problems] for trial in trials])
    by_generation = means.reshape(-1, task.population, len(task.problems))
    return bool((by_generation == by_generation[:, :1]).all())
