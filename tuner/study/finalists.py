"""Choosing the winner. A study's best score is partly luck, so the best sets run again."""

from collections.abc import Sequence

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from studies.analysis.statistics import mean_ranks, paired_verdict
from tuner.samplers.ranking import best_first, result_of
from tuner.study.result import Comparison, Estimate, Validation
from tuner.study.scale import Scale, Table
from tuner.study.task import Task

FINALISTS = 8
# Runs on each problem, as multiples of those that a member of a generation gets.
FINAL_EFFORT = 4
VALIDATION_EFFORT = 6


def runs_on_each_problem(task: Task, trials_done: int) -> int:
    """The most runs that the rest of a study makes on one tuning problem."""
    members = task.population * task.generations - trials_done
    final = min(FINALISTS, task.population) * FINAL_EFFORT
    return (members + final + 2 * VALIDATION_EFFORT) * task.runs


def choose_finalists(task: Task, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
    """Take distinct sets: half from the top of the last generation, then the best scores."""
    wanted = min(FINALISTS, task.population)
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    latest = best_first(trials[-task.population :])[: wanted // 2]
    chosen: list[FrozenTrial] = []
    for trial in [*latest, *sorted(complete, key=lambda trial: trial.values[0])]:
        if len(chosen) < wanted and all(trial.params != other.params for other in chosen):
            chosen.append(trial)
    return chosen


def choose_winner(means: Table, scale: Scale) -> int:
    """Return the row with the best mean rank; the score breaks ties."""
    return int(np.lexsort((scale.score(means), mean_ranks(means)))[0])


def validate(task: Task, scale: Scale, tuned: Table, shipped: Table) -> Validation:
    """Compare two tables of problems by runs, in which the tuning problems come first."""
    comparisons = {
        problem: Comparison(
            held_out=problem not in task.problems,
            tuned=Estimate.of(ours),
            shipped=Estimate.of(theirs),
            verdict=paired_verdict(ours, theirs),
        )
        for problem, ours, theirs in zip(task.problems + task.held_out, tuned, shipped, strict=True)
    }
    seen = len(task.problems)
    verdict = paired_verdict(scale.score(tuned[:seen].T), scale.score(shipped[:seen].T))
    return Validation(runs=tuned.shape[1], verdict=verdict, problems=comparisons)


def caveats(task: Task, trials: Sequence[FrozenTrial]) -> list[str]:
    """Say why the winner may mean less than it seems to."""
    remarks = []
    if not trials[0].params:
        remarks.append("Every parameter is fixed, so nothing was learned.")
    elif _all_tied(task, trials):
        remarks.append("All sets tied in every generation, so nothing was learned.")
    if len(trials) == task.population:
        remarks.append("There was one generation, so nothing evolved: the winner is a random set.")
    if failed := [trial for trial in trials if trial.state == TrialState.FAIL]:
        cause = failed[0].user_attrs["error"]
        remarks.append(f"{len(failed)} of {len(trials)} sets failed, the first with: {cause}")
    return remarks


def _all_tied(task: Task, trials: Sequence[FrozenTrial]) -> bool:
    means = np.array([[result_of(trial, name) for name in task.problems] for trial in trials])
    by_generation = means.reshape(-1, task.population, len(task.problems))
    return bool((by_generation == by_generation[:, :1]).all())
