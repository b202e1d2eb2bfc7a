import math

import pytest

from studies.analysis import findings
from studies.analysis.scores import Instance
from studies.analysis.standings import Standings
from tests.studies.made_up_scores import around, at_levels, scores, series

SPHERE = Instance("sphere", 2)
LEVELS = {
    ("sphere", 2): {"dd": 3, "leh": 2, "rpso": 4, "rpso-leh": 0, "mine": 1},
    ("branke", 2): {"dd": 0, "leh": 2, "rpso": 4, "rpso-leh": 0, "mine": 2},
    ("sphere", 10): {"dd": 3, "leh": 1, "rpso": 4, "rpso-leh": 2, "mine": 0},
}


@pytest.fixture(scope="module")
def standings():
    return Standings(at_levels(LEVELS))


def test_shares_overall_and_by_dimension(standings):
    assert list(standings.shares().items()) == [
        ("dd", (1, 3)),
        ("leh", (0, 3)),
        ("rpso", (0, 3)),
        ("rpso-leh", (2, 3)),
        ("mine", (1, 3)),
    ]
    assert standings.shares(2)["rpso-leh"].percent == 100
    assert standings.shares(10)["rpso-leh"].percent == 0


def test_a_contest_with_the_baselines_leaves_other_new_heuristics_out(standings):
    assert standings.against_baselines() == {
        "rpso-leh": {"dd": (1, 3), "leh": (1, 3), "rpso": (0, 3), "rpso-leh": (2, 3)},
        "mine": {"dd": (1, 3), "leh": (0, 3), "rpso": (0, 3), "mine": (2, 3)},
    }


def test_one_to_one_sets_each_new_heuristic_against_each_baseline(standings):
    assert standings.one_to_one() == {
        ("rpso-leh", "dd"): (2, 1, 0),
        ("rpso-leh", "leh"): (2, 0, 1),
        ("rpso-leh", "rpso"): (3, 0, 0),
        ("mine", "dd"): (2, 0, 1),
        ("mine", "leh"): (2, 1, 0),
        ("mine", "rpso"): (3, 0, 0),
    }


def test_each_table_adjusts_for_its_own_family():
    # Six runs without overlap give p = 0.0051: significant among four heuristics, not among five.
    levels = LEVELS[SPHERE]
    few = Standings(scores(*(series(name, around(level, 6)) for name, level in levels.items())))
    assert few.best_equivalent(SPHERE) == few.heuristics
    assert few.against_baselines()["mine"]["leh"] == (0, 1)
    assert few.tally("rpso-leh", "mine") == (1, 0, 0)
    assert "only 6 runs" in findings.caveats(few)[0]


@pytest.mark.parametrize("names", [("a", "b", "c"), ("dd", "leh", "rpso")])
def test_without_both_kinds_all_pairs_are_compared(names):
    first, second, third = names
    alike = Standings(at_levels({SPHERE: {first: 0, second: 1, third: 0}}))
    assert alike.against_baselines() == {}
    assert alike.one_to_one() == {
        (second, first): (0, 0, 1),
        (third, first): (0, 1, 0),
        (third, second): (1, 0, 0),
    }


def test_an_instance_without_a_rival_is_no_win():
    gappy = Standings(at_levels({SPHERE: {"dd": 1, "mine": 0}, ("branke", 2): {"dd": 0}}))
    assert gappy.shares() == {"dd": (0, 1), "mine": (1, 1)}
    assert "Not every heuristic has scores on 1 instance" in findings.caveats(gappy)[0]


def test_one_failure_spoils_the_mean_but_not_the_rank():
    failing = Standings(scores(series("dd", [math.nan, *around(0)]), series("leh", around(1, 9))))
    assert failing.means(SPHERE) == {"dd": math.inf, "leh": pytest.approx(1.25)}
    assert findings.written_means(failing, SPHERE) == {"dd": "1 failed", "leh": "1.250"}
    assert failing.best_equivalent(SPHERE) == ["dd"]


def test_means_get_the_digits_that_tell_a_winner_from_a_loser():
    close = Standings(scores(series("dd", [1.00001] * 9), series("leh", [1.00002] * 9)))
    assert findings.written_means(close, SPHERE) == {"dd": "1.00001", "leh": "1.00002"}


def test_the_headline_says_who_wins_and_where(standings):
    assert findings.headline(standings) == (
        "rpso-leh is best-equivalent most often: on 2 of 3 instances (67%)."
    )
    assert findings.leaders_by_dimension(standings) == "In the lead: rpso-leh in 2D; mine in 10D."


@pytest.mark.parametrize(
    ("levels", "headline"),
    [
        ({}, "There are no scores."),
        ({"dd": 0}, "Only dd has scores, so there is nothing to compare."),
        ({"dd": 0, "leh": 0}, "No heuristic is significantly better than another."),
        ({"dd": 0, "leh": math.inf}, "dd is best on sphere, 2D."),
        ({"dd": 0, "leh": 0, "rpso": 1}, "dd and leh are best-equivalent on sphere, 2D."),
    ],
)
def test_the_headline_of_one_instance(levels, headline):
    assert findings.headline(Standings(at_levels({SPHERE: levels}))) == headline


def test_heuristics_that_beat_each_other_in_a_circle_have_no_winner():
    dice = {"a": [2, 4, 9], "b": [1, 6, 8], "c": [3, 5, 7]}
    circle = Standings(scores(*(series(name, faces * 200) for name, faces in dice.items())))
    assert findings.headline(circle) == "Every heuristic is beaten by another on sphere, 2D."
