"""Wilcoxon's two-sided signed-rank test."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from studies.analysis.scores import Sample

_MOST_EXACT = 200  # differences


class SignedRanks(NamedTuple):
    p_value: float
    favours: int  # the sign of the differences that have the higher ranks, or 0


def signed_ranks(differences: Sample) -> SignedRanks:
    """Zeros are left out. SciPy's test is exact only without them, and without ties."""
    differences = differences[differences != 0]
    ranks = stats.rankdata(abs(differences))
    positive, negative = ranks[differences > 0].sum(), ranks[differences < 0].sum()
    favours = int(np.sign(positive - negative))
    if len(ranks) > _MOST_EXACT:
        return SignedRanks(float(stats.wilcoxon(np.sign(differences) * ranks).pvalue), favours)
    # The chance of each sum if all signs are random. Doubled, tied ranks are whole too.
    chances = np.ones(1)
    for rank in (2 * ranks).astype(int):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    tail = chances[: int(2 * min(positive, negative)) + 1].sum()
    return SignedRanks(min(1.0, 2 * float(tail)), favours)
