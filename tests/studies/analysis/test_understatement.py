import math

import pytest

from studies.analysis import findings
from studies.analysis.scores import Instance
from studies.analysis.understatement import Change, Understatement
from tests.studies.made_up_scores import around, scores, series

SPHERE = Instance("sphere", 2)


def gap_of(sampled, searched):
    return Understatement(scores(series("dd", sampled, searched))).gaps[SPHERE]


@pytest.mark.parametrize(("unit", "zero"), [(1, 0), (1, -2), (1024, -1e6)])
def test_the_gap_depends_on_neither_unit_nor_zero(unit, zero):
    sampled, searched = [0, 1, 2, 3, 4, 100], [1, 2, 5, 3, 3]
    gap = gap_of(*([unit * value + zero for value in each] for each in (sampled, searched)))
    assert (gap.answers, gap.understated, gap.overstated) == (5, 3, 1)
    assert (gap.median, gap.largest, gap.in_spreads) == (unit, 3 * unit, 0.5)


def test_rounding_is_no_gap_and_equal_scores_have_no_spread():
    assert gap_of([0.3] * 3, [0.1 + 0.2] * 3).in_spreads == 0
    assert gap_of([0.0] * 3, [1.0] * 3).in_spreads == math.inf


@pytest.mark.filterwarnings("error")
def test_the_largest_scores_do_not_overflow():
    assert gap_of([-1.7e308, 1.7e308], [1.7e308, 1.7e308]).in_spreads == 1


def test_a_failure_that_only_the_search_finds_is_a_gap_but_a_failed_run_is_not():
    gap = gap_of([math.inf, 1, 2], [math.inf, math.inf, 2])
    assert (gap.answers, gap.understated, gap.largest) == (2, 1, math.inf)


def test_a_winner_that_hides_a_peak_is_overturned():
    found = Understatement(
        scores(series("dd", around(0), around(5)), series("leh", around(1), around(1)))
    )
    assert found.changes == {SPHERE: Change(sampled=["dd"], searched=["leh"])}
    assert findings.effect_of_searching(found) == (
        "Searching found a worse case than sampling for 20 of 40 answers (50.0%). "
        "The median score is 0.7500 sampled and 3.250 searched. On the same runs, the "
        "best-equivalent heuristics change on 1 of 1 instance; on 1, no winner by sampling remains."
    )


def test_fewer_searched_runs_do_not_count_as_a_change():
    low, high = around(0), around(1)
    found = Understatement(scores(series("dd", low, low[:2]), series("leh", high, high[:2])))
    assert found.sampled.best_equivalent(SPHERE) == ["dd", "leh"]
    assert found.changes == {}


def test_without_searched_scores_there_is_nothing_to_say():
    assert findings.effect_of_searching(Understatement(scores(series("dd", around(0))))) == ""
