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


def margin(values: ArrayLike, level: float = 0.05) -> float:
    """Return half the width of Student's interval for the mean of two or more values."""
    sample = np.asarray(values, dtype=float)
    standard_error = sample.std(ddof=1) / np.sqrt(sample.size)
    return float(special.stdtrit(sample.size - 1, 1 - level / 2) * standard_error)


def paired_verdict(ours: ArrayLike, theirs: ArrayLike, level: float = 0.05) -> Verdict:
    """Say whether our values are lower, by a paired t-test.

    Failed runs decide first if only one side has any, or if one has more by the sign test.
    """
    first, second = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    we_work, they_work = np.isfinite(first), np.isfinite(second)
    wins, losses = np.sum(we_work & ~they_work), np.sum(they_work & ~we_work)
    is_one_sided = we_work.all() != they_work.all()
    if is_one_sided or 2 * special.bdtr(min(wins, losses), wins + losses, 0.5) < level:
        return "better" if wins > losses else "worse"
    differences = first[we_work & they_work] - second[we_work & they_work]
    if len(differences) < 2 or abs(differences.mean()) <= margin(differences, level):
        return "unclear"
    return "better" if differences.mean() < 0 else "worse"
