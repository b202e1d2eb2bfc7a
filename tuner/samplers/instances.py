"""Runs on different problems, brought to one scale.

Each problem has a level and a scale of its own, and was met by other sets than the rest. So the two
are estimated in turn with the effect of the parameters, which is backfitting.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from optuna.trial import FrozenTrial

from problems.design.space import Bools
from problems.native.compilation import Floats, Ints
from tuner.samplers.ranking import RESULT_PREFIX
from tuner.samplers.regression import smoother

_ROUNDS = 8


class Runs(NamedTuple):
    """One entry for each pair of a trial and a problem. Lower values are better."""

    trials: Ints
    problems: Ints
    values: Floats


def runs_in(trials: Sequence[FrozenTrial], works: Bools) -> Runs:
    """Those of the trials that worked. A trial is named by its place in the list."""
    numbers: dict[str, int] = {}
    entries = [
        (row, numbers.setdefault(key, len(numbers)), value)
        for row in np.flatnonzero(works).tolist()
        for key, value in sorted(trials[row].user_attrs.items())
        if key.startswith(RESULT_PREFIX)
    ]
    rows, problems, values = np.reshape(entries, (-1, 3)).T
    return Runs(rows.astype(np.int64), problems.astype(np.int64), values)


def common_scores(points: Floats, runs: Runs) -> Floats:
    """For each of the first trials, which have these points. It is NaN for one without a run."""
    is_made = runs.trials < len(points)
    trials, problems, values = runs.trials[is_made], runs.problems[is_made], runs.values[is_made]
    scores = np.full(len(points), np.nan)
    if not len(values):
        return scores
    rows, trials = np.unique(trials, return_inverse=True)
    points = points if points.size else np.zeros((len(points), 1))  # every parameter is fixed
    problems = np.unique(problems, return_inverse=True)[1]
    counts, smoothed = np.bincount(problems), smoother(points[rows])

    def by_problem(numbers: Floats) -> Floats:
        return np.asarray((np.bincount(problems, numbers) / counts)[problems])

    def by_trial(numbers: Floats) -> Floats:
        return np.asarray(np.bincount(trials, numbers) / np.bincount(trials))

    # Ratios count where they can, so that a poor run does not swamp the good ones.
    has_one_sign = abs(by_problem(np.sign(values))) == 1
    logarithms = np.sign(values) * np.log(np.maximum(abs(values), 1e-300))
    values = np.where(has_one_sign, logarithms, values.clip(-1e150, 1e150))
    values = values - by_problem(values)
    shares = values / np.maximum(np.sqrt(by_problem(values**2)), 1e-300)
    common = shares
    for _ in range(_ROUNDS):
        expected = smoothed(by_trial(common))[trials]
        levels, noise = by_problem(expected), np.mean((common - expected) ** 2)
        variances = by_problem((expected - levels) ** 2) + noise * (1 - 1 / counts[problems])
        common = levels + shares * np.sqrt(variances)
        common = (common - common.mean()) / (common.std() or 1)
    scores[rows] = by_trial(common)
    return scores
