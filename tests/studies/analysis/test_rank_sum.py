import json
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.analysis.rank_sum import RankSumTests, can_tell_apart

R = json.loads((Path(__file__).parents[1] / "data" / "rank-sum.json").read_text())
SAMPLES = st.lists(st.integers(0, 5), min_size=1, max_size=25)


def test_the_adjusted_p_values_are_those_of_r():
    tests = RankSumTests(R["samples"])
    found = {pair: tests.adjusted_p(*pair.split("-")) for pair in R["adjusted_p"]}
    assert found == pytest.approx(R["adjusted_p"], rel=1e-8, abs=0)


def test_ranks_decide_although_d_has_the_worst_mean():
    tests = RankSumTests(R["samples"])
    assert tests.best_equivalent() == ["a", "b", "d"]
    assert tests.beats("d", "c")


def test_a_smaller_family_has_a_smaller_adjustment():
    tests = RankSumTests(R["samples"])
    assert tests.adjusted_p("a", "d", among=["a", "d"]) == pytest.approx(
        R["adjusted_p"]["a-d"] / 10
    )
    assert tests.best_equivalent(["a", "d"]) == ["d"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", [[7.0] * 30, [math.inf] * 30, [1.0], list(range(30))])
def test_identical_samples_are_equivalent(sample):
    tests = RankSumTests({"a": sample, "b": sample})
    assert tests.adjusted_p("a", "b") == 1
    assert tests.best_equivalent() == ["a", "b"]


def test_failures_rank_last():
    tests = RankSumTests({"failed": [math.inf] * 10, "huge": [1e308] * 7})
    assert tests.best_equivalent() == ["huge"]


@given(SAMPLES, SAMPLES, SAMPLES)
def test_only_the_order_of_the_values_matters(first, second, third):
    samples = {"a": first, "b": [value + 2 for value in second], "c": third}
    stretched = {
        name: [math.inf if value == 7 else 10.0**value for value in sample]
        for name, sample in reversed(samples.items())
    }
    tests, others = RankSumTests(samples), RankSumTests(stretched)
    assert tests.best_equivalent() == sorted(others.best_equivalent())
    assert tests.adjusted_p("a", "b") == pytest.approx(others.adjusted_p("a", "b"))
    assert not (tests.beats("a", "b") and tests.beats("b", "a"))


def test_more_heuristics_need_more_runs():
    # Without overlap, p is 0.081 for 3 runs, 0.030 for 4, 0.0051 for 6 and 0.0022 for 7.
    assert [can_tell_apart(runs, 2) for runs in (1, 3, 4)] == [False, False, True]
    assert [can_tell_apart(runs, 6) for runs in (6, 7)] == [False, True]
