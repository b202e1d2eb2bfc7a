"""The test across instances: its p-value, its side, and what must not change it."""

import itertools

import numpy as np
import pytest
from scipy import stats

from studies.analysis.evidence import Evidence
from studies.analysis.scores import Scores, Series
from studies.analysis.signed_rank import signed_ranks
from studies.analysis.standings import Standings


def standings_of(**tables):
    series = [
        Series(name, f"p{k}", 2, {}, list(map(float, runs)), [], [0.1] * len(runs))
        for name, rows in tables.items()
        for k, runs in enumerate(rows)
    ]
    return Standings(Scores(9, 0, 9, 9, series))


@pytest.mark.parametrize("seed", range(10))
def test_the_p_value_is_that_of_counting_all_signs(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, 10).astype(float)
    kept = differences[differences != 0]
    ranks = stats.rankdata(abs(kept))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(kept)))) @ ranks
    seen = np.sign(kept) @ ranks
    assert signed_ranks(differences) == pytest.approx(
        ((abs(sums) >= abs(seen)).mean(), np.sign(seen))
    )


def test_four_wins_and_ten_ties():
    evidence = Evidence(standings_of(a=[[1] * 5] * 14, b=[[1] * 5] * 10 + [[2] * 5] * 4))
    assert evidence.signed_rank_p("a", "b") == 0.125


@pytest.mark.parametrize("seed", range(5))
def test_the_units_and_zeros_of_the_problems_do_not_count(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(2, 12, 6)) + rng.normal(size=(2, 12, 1))
    units, zeros = 10.0 ** rng.integers(-6, 7, (12, 1)), rng.normal(0, 100, (12, 1))
    converted = standings_of(a=(a + zeros) * units, b=(b + zeros) * units)
    assert Evidence(converted).sentence == Evidence(standings_of(a=a, b=b)).sentence


def test_it_names_the_side_that_it_favours():
    gaps = np.r_[np.linspace(0.01, 0.02, 21), np.linspace(-2, -3, 19)][:, None]
    steady, bold = np.random.default_rng(0).normal(10, 0.001, (2, 40, 8))
    sentence = Evidence(standings_of(steady=steady, bold=bold + gaps)).sentence
    assert "steady has the lower mean on 21" in sentence
    assert sentence.endswith("in favour of bold.")


def test_scores_that_differ_in_the_last_bit_tie():
    standings = standings_of(a=[[0.3] * 8] * 6, b=[[0.1 + 0.2] * 8] * 6)
    assert standings.tally("a", "b") == (0, 6, 0)
    assert "the same means" in Evidence(standings).sentence
