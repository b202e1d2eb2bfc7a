"""The committed scores of the paper's experiment, and what rests on them."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import rankdata

from heuristics.auto import RANKINGS
from studies.comparison import comparison_of
from studies.plan import load_plan
from studies.score_file import read_scores

FOLDER = Path(__file__).parents[2] / "docs" / "experiment"


def test_the_scores_are_those_of_the_papers_plan_with_the_shipped_sets():
    plan, scores = comparison_of(load_plan("paper")), read_scores(FOLDER.glob("*.json.gz"))
    planned = {
        (entry.heuristic.name, entry.instance.name, entry.instance.dimension): entry.parameters
        for rivals in plan.entries
        for entry in rivals
    }
    assert len(planned) == 6 * 61
    measured = {(s.heuristic, s.problem, s.dimension): s.parameters for s in scores.series}
    assert measured == planned
    assert (scores.budget, scores.samples) == (5000, 1_000_000)
    assert {(len(s.sampled), len(s.searched)) for s in scores.series} == {(200, 20)}


@pytest.mark.parametrize("dimension", RANKINGS)
def test_auto_ranks_the_heuristics_as_they_measured(dimension):
    series = json.loads(gzip.decompress((FOLDER / f"{dimension}d.json.gz").read_bytes()))["series"]
    series.sort(key=lambda one: one["problem"])
    means = [
        [np.mean(one[measure]) for one in series if one["heuristic"] == name]
        for measure in ("sampled", "searched")
        for name in RANKINGS[dimension]
    ]
    ranks = rankdata(np.reshape(means, (2, len(RANKINGS[dimension]), -1)), axis=1).sum(axis=(0, 2))
    assert ranks.tolist() == sorted(ranks)
