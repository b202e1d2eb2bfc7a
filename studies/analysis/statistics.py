"""Ranks and confidence intervals for the outcomes of runs."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Verdict = Literal["better", "worse", "unclear"]


def mean_ranks(results: ArrayLike) -> NDArray[np.float64]:
    """Rank the rows within each column, and average each row's ranks.

    The lowest result has rank 1, ties share their ranks, and NaN counts as infinity.
    """
    table = np.asarray(results, dtype=float)
    table = np.where(np.isnan(table), np.inf, table)
    ranks = np.empty_like(table)
    # Not scipy.stats.rankdata: importing scipy.stats would delay every command.
    for index, column in enumerate(table.T):
        ordered = np.sort(column)
        below, up_to = ordered.searchsorted(column, "left"), ordered.searchsorted(column, "right")
        ranks[:, index] = (below + 1 + up_to) / 2
    return np.asarray(ranks.mean(axis=1))


def margin(values: ArrayLike) -> float:
    """Return half the width of Student's 95% interval for the mean of two or more values."""
    sample = np.asarray(values, dtype=float)
    standard_error = sample.std(ddof=1) / np.sqrt(sample.size)
    return float(special.stdtrit(sample.size - 1, 0.975) * standard_error)


def paired_verdict(ours: ArrayLike, theirs: ArrayLike) -> Verdict:
    """Say whether our values are lower, by a paired t-test at 5%. Failed runs decide first."""
    first, second = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    our_failures, their_failures = np.sum(~np.isfinite(first)), np.sum(~np.isfinite(second))
    if our_failures != their_failures:
        return "better" if our_failures < their_failures else "worse"
    if our_failures:
        return "unclear"
    differences = first - second
    if abs(differences.mean()) <= margin(differences):
        return "unclear"
    return "better" if differences.mean() < 0 else "worse"
