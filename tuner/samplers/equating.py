"""One scale for many problems, where each trial has run on only some of them.

A problem that joins a study late meets only good sets, so its own results cannot show what a random
set would score. But those sets are a random sample of all that were tried since it joined. So its
results are matched to the other problems' results from that time, in their middle and their width.
Psychometrics calls this linear equating (Kolen and Brennan, Test Equating, Scaling, and Linking).
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from tuner.samplers.scale import Scale

_QUANTILES = np.array([0.1, 0.5, 0.75])  # the poorest quarter varies too wildly to count


class Runs(NamedTuple):
    """One entry for each result, in the order of the trials. Problems are numbered as they join."""

    trials: Ints
    problems: Ints
    values: Floats


def equated(runs: Runs, random_trials: int) -> Scale:
    """The scale on which the first trials that worked have a median of 0 and a spread of 1."""
    count = runs.problems.max() + 1
    centres, spreads, shares = np.zeros(count), np.ones(count), np.full(len(runs.values), np.nan)
    for problem in range(count):
        rows = np.flatnonzero(runs.problems == problem)
        middle, width = _middle_and_width(np.sort(runs.values[rows]))
        others = shares[rows[0] :]
        others = np.sort(others[~np.isnan(others)])
        their_middle, their_width = 0.0, 1.0
        if len(others):  # thinned to as many, since a small sample looks narrower
            places = (np.arange(len(rows)) + 0.5) / len(rows)
            their_middle, their_width = _middle_and_width(_quantiles(others, places))
        spreads[problem] = width / their_width
        centres[problem] = middle - their_middle * spreads[problem]
        shares[rows] = (runs.values[rows] - centres[problem]) / spreads[problem]
    last_random = np.unique(runs.trials)[:random_trials][-1]
    anchor = Scale.of(shares[runs.trials <= last_random, None])
    return Scale(centres + spreads * anchor.centre, spreads * anchor.spread)


def _middle_and_width(ordered: Floats) -> tuple[float, float]:
    low, middle, high = _quantiles(ordered, _QUANTILES).tolist()
    return middle, high - low or float(ordered[-1] - ordered[0]) or 1.0


def _quantiles(ordered: Floats, places: Floats) -> Floats:
    """`np.quantile` would take most of the time with hundreds of problems."""
    return np.asarray(np.interp(places * (len(ordered) - 1), np.arange(len(ordered)), ordered))
