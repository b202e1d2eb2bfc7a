"""The committed scores of the paper's experiment and of res, and what rests on them."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import rankdata

from heuristics.choice.auto import RANKINGS
from heuristics.choice.registry import PAPER_HEURISTICS
from heuristics.choice.upgrade import upgraded_set
from studies.analysis.score_file import read_scores
from studies.comparison.entries import comparison_of
from studies.plans.plan import load_plan

ROOT = Path(__file__).parents[3]
SIX, RES = ROOT / "benchmarks/scores/experiment", ROOT / "benchmarks/scores/res"
SEVEN = [*PAPER_HEURISTICS, "res"]
PYCMA = f"{ROOT / 'examples' / 'cma_es.py'}:pycma"


def assert_planned(files, plan, parameters, series):
    comparison, scores = comparison_of(plan, parameters), read_scores(files)
    planned = {
        (entry.heuristic.name, entry.instance.name, entry.instance.dimension): (
            entry.identity()["parameters"]
        )
        for rivals in comparison.entries
        for entry in rivals
    }
    assert len(planned) == series
    stored = {
        (s.heuristic, s.problem, s.dimension): upgraded_set(s.heuristic, s.parameters)
        for s in scores.series
    }
    assert stored == planned
    assert (scores.budget, scores.samples) == (plan.budget, plan.compare.samples)
    assert {(len(s.sampled), len(s.searched)) for s in scores.series} == {(200, 20)}


def test_the_scores_are_those_of_the_papers_plan_with_the_shipped_sets():
    plan = load_plan("paper")
    assert (plan.budget, plan.compare.samples) == (5000, 1_000_000)
    assert_planned(SIX.glob("*.json.gz"), plan, None, 6 * 61)


@pytest.mark.parametrize(
    ("name", "ours", "instances"),
    [("paper", ["res"], 61), ("rotated", SEVEN, 20), ("small-budget", SEVEN, 31)],
)
def test_so_are_those_of_res_and_its_rivals(name, ours, instances):
    plan = load_plan(name).model_copy(update={"heuristics": [*ours, PYCMA]})
    tuned = ROOT / "examples" / "cma_es.json"
    assert_planned([RES / f"{name}.json.gz"], plan, tuned, (len(ours) + 1) * instances)


@pytest.mark.parametrize("dimension", RANKINGS)
def test_auto_ranks_the_heuristics_as_they_measured(dimension):
    series = [
        one
        for path in (SIX / f"{dimension}d.json.gz", RES / "paper.json.gz")
        for one in json.loads(gzip.decompress(path.read_bytes()))["series"]
        if one["dimension"] == dimension
    ]
    series.sort(key=lambda one: one["problem"])
    means = [
        [np.mean(one[measure]) for one in series if one["heuristic"] == name]
        for measure in ("sampled", "searched")
        for name in RANKINGS[dimension]
    ]
    ranks = rankdata(np.reshape(means, (2, len(RANKINGS[dimension]), -1)), axis=1).sum(axis=(0, 2))
    assert ranks.tolist() == sorted(ranks)
