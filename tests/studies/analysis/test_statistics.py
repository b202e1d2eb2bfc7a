import numpy as np
import pytest
from scipy import stats

from studies.analysis.statistics import margin, mean_ranks, paired_verdict


@pytest.mark.parametrize("seed", range(10))
def test_mean_ranks_agree_with_scipy_on_tables_with_ties(seed):
    table = np.random.default_rng(seed).integers(-3, 3, size=(9, 4))
    assert mean_ranks(table) == pytest.approx(stats.rankdata(table, axis=0).mean(axis=1))


def test_failures_share_the_last_rank():
    assert mean_ranks([[np.nan], [5.0], [np.inf], [-1.0]]).tolist() == [3.5, 2, 3.5, 1]


def test_margin_is_half_of_students_interval():
    values = np.random.default_rng(0).normal(size=7)
    low, high = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert margin(values) == pytest.approx((high - low) / 2)


def test_verdicts_agree_with_the_paired_t_test():
    rng, seen = np.random.default_rng(0), set()
    for shift in np.linspace(-2, 2, 41):
        theirs = rng.normal(scale=10, size=8)
        ours = theirs + rng.normal(shift, size=8)
        test = stats.ttest_rel(ours, theirs)
        expected = "unclear" if test.pvalue >= 0.05 else "better" if test.statistic < 0 else "worse"
        assert paired_verdict(ours, theirs) == expected
        seen.add(expected)
    assert seen == {"better", "worse", "unclear"}


def test_equal_samples_are_unclear_and_failures_lose():
    assert paired_verdict([1, 2], [1, 2]) == "unclear"
    assert paired_verdict([0, np.inf], [5, 5]) == "worse"
    assert paired_verdict([5, 5], [0, np.inf]) == "better"
