"""The one score of a study: its scale, each trial's measured score, and the model's estimates."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from problems.arrays import Floats
from tuner.samplers.equating import Runs, equated
from tuner.samplers.posterior import RANDOM_TRIALS, Posterior
from tuner.samplers.ranking import results_of
from tuner.samplers.scale import Scale, Table
from tuner.study.space import distributions
from tuner.study.task import Task

_JUST_ABOVE = 1e-6


@dataclass(frozen=True)
class Fresh:
    """Further runs of a trial's set, by problem and repeat."""

    trial: int
    problems: Sequence[str]
    values: Table


class Scoring:
    """From trials of which at least one has worked. Their stored values are not used."""

    def __init__(self, task: Task, trials: Sequence[FrozenTrial]) -> None:
        self._task, self._trials = task, trials
        self._columns: dict[str, int] = {}
        entries = [
            (row, self._columns.setdefault(problem, len(self._columns)), value)
            for row, trial in enumerate(trials)
            if trial.state == TrialState.COMPLETE
            for problem, value in results_of(trial).items()
        ]
        rows, columns, values = np.array(entries).T
        self._runs = Runs(rows.astype(np.int64), columns.astype(np.int64), values)
        self._scale, self.measured = self._scored(len(trials))

    @property
    def well_known(self) -> list[str]:
        """The problems that joined in the first half of the runs. Later ones have a rough scale."""
        early = self._runs.problems[self._runs.trials <= np.median(self._runs.trials)]
        return list(self._columns)[: early.max() + 1]

    def scale(self, problems: Sequence[str]) -> Scale:
        columns = [self._columns[name] for name in problems]
        return Scale(self._scale.centre[columns], self._scale.spread[columns])

    def of_fresh(self, fresh: Fresh) -> Floats:
        """The scores of as many trials as these runs would make, with NaN for a failure."""
        rows = [row for row, name in enumerate(fresh.problems) if name in self._columns]
        scale, values = self.scale([fresh.problems[row] for row in rows]), fresh.values[rows]
        size = min(self._task.runs, values.shape[1])
        count = values.shape[1] // size
        means = values[:, : count * size].reshape(len(rows), count, size).mean(axis=2).T
        scores = scale.parts(means).ravel() if self._task.problems_per_trial else scale.score(means)
        return np.where(np.isfinite(scores), scores, np.nan)

    def posterior(self, further: Sequence[Fresh] = ()) -> Posterior:
        """Its first rows are the trials."""
        members, scores = [trial.params for trial in self._trials], [self.measured]
        for fresh in further:
            scores.append(self.of_fresh(fresh))
            members += [self._trials[fresh.trial].params] * len(scores[-1])

        def scores_of(count: int) -> Floats:
            if count < len(self._trials):
                return self._scored(count)[1]
            return np.concatenate(scores)[:count]

        return Posterior(distributions(self._task.space), members, scores_of)

    def ranking(self, failures: Sequence[Fresh] = ()) -> list[FrozenTrial]:
        """The trials that worked, the model's favourite first. After failures, it takes no risk."""
        rows = self.posterior(failures).ranking(is_wary=bool(failures))
        return [self._trials[row] for row in rows if row < len(self._trials)]

    def estimates(self, further: Sequence[Fresh]) -> dict[int, float]:
        """By the number of each trial that worked, its score without its luck."""
        scores = self.posterior(further).estimates()[: len(self._trials)].tolist()
        return {number: score for number, score in enumerate(scores) if np.isfinite(score)}

    def _scored(self, count: int) -> tuple[Scale, Floats]:
        """The scale and the scores of the first trials, as if there were no others."""
        task, (trials, problems, values) = self._task, self._runs
        end = trials.searchsorted(count)
        runs = Runs(trials[:end], problems[:end], values[:end])
        random = max(task.population, RANDOM_TRIALS)
        if task.problems_per_trial:
            scale = equated(runs, random)
        else:
            table = runs.values.reshape(-1, len(self._columns))
            if not task.is_modelled:  # only generation 0 is random
                random = len(np.unique(trials[trials < task.population]))
            scale = Scale.of(table[:random])
        parts = Scale(scale.centre[runs.problems], scale.spread[runs.problems]).parts(runs.values)
        sizes = np.bincount(runs.trials, minlength=count)
        return scale, np.bincount(runs.trials, parts, count) / np.where(sizes, sizes, np.nan)


def as_measured(task: Task, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
    """Copies with their measured scores, which the end of a study replaces by estimates."""
    copies = [copy.copy(trial) for trial in trials]
    if copies:
        for trial, score in zip(copies, Scoring(task, trials).measured.tolist(), strict=True):
            if trial.state == TrialState.COMPLETE:
                trial.value = score
    return copies


def led_by(exported: int, estimates: Mapping[int, float]) -> dict[int, float]:
    """No set is credited with more than the exported one, since fresh runs have not shown it."""
    floor = estimates[exported] + _JUST_ABOVE
    return {number: max(one, floor) for number, one in estimates.items()} | {
        exported: estimates[exported]
    }
