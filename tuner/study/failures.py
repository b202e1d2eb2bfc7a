"""Failures that are not the fault of a parameter set, and so must stop a study."""

from collections.abc import Generator, Sequence

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from studies.execution.coordinator import Batch
from studies.runs.work import Outcome
from tuner.errors import TuningError
from tuner.samplers.ranking import results_of
from tuner.study.stages import Measured
from tuner.study.task import Task

_BY_CHANCE = 1e-6


def stop_if_nothing_works(
    task: Task, trials: Sequence[FrozenTrial], measured: Measured, stage: str
) -> Generator[Batch, list[Outcome], None]:
    """If every set has failed, the last trial that worked is repeated.

    If it still works, a seed that all sets share was the cause. If not, the model may have lost
    its licence, so the failures must not be stored.
    """
    if np.isfinite(measured.means).any():
        return
    for trial in [one for one in trials if one.state == TrialState.COMPLETE][-1:]:
        problems, seeding = list(results_of(trial)), task.seeding_of(trial.number)
        outcomes = yield Batch(task.runs_of([task.set_of(trial.params)], problems, seeding, 1))
        if all(outcome.error is None for outcome in outcomes):
            return
    raise TuningError(f"Every parameter set failed in {stage}: {measured.errors[0]}")


def stop_at_a_broken_problem(task: Task, trials: Sequence[FrozenTrial]) -> None:
    """Where each trial has a few problems, one that never works would only look like bad luck."""
    has_failed = np.array([trial.state == TrialState.FAIL for trial in trials])
    if task.problems_per_trial is None or not has_failed.any():
        return
    own = [results_of(trial) for trial in trials]
    for name in sorted({name for k in np.flatnonzero(has_failed).tolist() for name in own[k]}):
        has_met = np.array([name in names for names in own])
        if has_failed[has_met].all():
            usual = (has_failed[~has_met].sum() + 1) / ((~has_met).sum() + 2)
            errors = (trials[k].user_attrs["error"] for k in np.flatnonzero(has_met).tolist())
            causes = [error for error in errors if error.startswith(f"{name}: ")]
            if usual ** len(causes) < _BY_CHANCE:
                raise broken_problem(name, causes[0])


def broken_problem(name: str, cause: str) -> TuningError:
    return TuningError(
        f"Every run on {name} has failed. Run the command again once the cause is gone, with a new "
        f"--name if you change the problem or leave it out. The first failure: {cause}"
    )
