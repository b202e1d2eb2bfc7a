import re
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from heuristics.choice.registry import HEURISTICS, PAPER_HEURISTICS
from problems import InputError
from problems.benchmarks.registry import PAPER_BENCHMARKS
from studies.comparison.entries import comparison_of
from studies.comparison.forecast import Forecast
from studies.comparison.measures import Measure, Scoring
from studies.execution.executors import open_executor
from studies.plans.plan import load_plan

OWN = 'command = ["python"]\n[variables]\nwidth = { bounds = [0, 1], radius = 0.1 }\n'


@pytest.fixture
def planned(tmp_path):
    (tmp_path / "own.toml").write_text(OWN)

    def check(text, **flags):
        (tmp_path / "plan.toml").write_text(text)
        return comparison_of(load_plan(tmp_path / "plan.toml", **flags))

    return check


@pytest.mark.parametrize(("dimensions", "instances"), [(None, 61), ([2], 11), ([30, 30], 10)])
def test_the_papers_plan(dimensions, instances):
    paper = comparison_of(load_plan("paper", dimensions=dimensions))
    assert [len(rivals) for rivals in paper.entries] == [6] * instances
    assert (paper.runs, paper.budget, paper.sampled.evaluations) == (200, 5000, 1_000_000)


def test_all_heuristics_and_benchmarks_take_part_unless_some_are_named(planned):
    entries = planned("dimensions = [2]").entries
    assert [rivals[0].instance.name for rivals in entries] == list(PAPER_BENCHMARKS)
    assert [entry.heuristic.name for entry in entries[0]] == [*PAPER_HEURISTICS, "res"]
    entries = planned('problems = ["designs"]').entries
    assert [[entry.heuristic.name for entry in row] for row in entries] == [list(HEURISTICS)] * 12


def test_a_problem_with_one_dimension_needs_none(planned):
    entries = planned('problems = ["polynomial", "own.toml"]').entries
    assert [str(rivals[0].instance) for rivals in entries] == ["own in 1D", "polynomial in 2D"]


@pytest.mark.parametrize(
    ("text", "samples", "search_evaluations"),
    [
        ("", 1_000_000, 20_000),
        ("score.evaluations = 7", 7, 20_000),
        ('score = { method = "search", evaluations = 7 }', 1_000_000, 7),
        ("score.evaluations = 7\ncompare = { samples = 8, search_evaluations = 9 }", 8, 9),
        ('problems = ["own.toml"]\nbudget = 300', 300, 300),
    ],
)
def test_the_effort_of_the_measures(planned, text, samples, search_evaluations):
    comparison = planned(text, dimensions=[1])
    assert comparison.sampled == Measure("sample", samples)
    assert comparison.searched == Measure("search", search_evaluations)


def test_the_manuals_plan_shows_the_defaults(planned):
    manual = (Path(__file__).parents[3] / "docs/reference/plans.md").read_text(encoding="utf-8")
    text = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    shown, default = planned(text, dimensions=[2]), planned("", dimensions=[2])
    for setting in ("runs", "sampled", "searched"):
        assert getattr(shown, setting) == getattr(default, setting)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Give the dimension"),
        ('problems = ["polynomial"]\ndimensions = [3]', "at least one problem with 3 variables"),
        ("dimensions = [2]\ncompare.samples = 0", "compare.samples must be"),
        ("dimensions = [2]\ncompare.searched_runs = 0", "compare.searched_runs must be"),
        ("dimensions = [2]\nscore.evaluations = 0", "score.evaluations must be"),
    ],
)
def test_a_bad_plan_is_refused(planned, text, cause):
    with pytest.raises(InputError, match=cause):
        planned(text)


def test_seeds_differ_by_instance_and_run_but_not_by_heuristic(planned):
    entries = planned("dimensions = [2, 3]").entries
    seeds = [{entry.run(run).seed for entry in rivals} for rivals in entries for run in range(3)]
    assert {len(shared) for shared in seeds} == {1}
    assert len(set().union(*seeds)) == len(seeds)


def test_the_limit_of_a_run_does_not_end_the_scoring_of_a_benchmark():
    scoring = Scoring("sphere", np.full((20, 10), 20.0), Measure("sample", 2_000_000), 0)
    with closing(open_executor(workers=1, run_timeout=1e-6)) as executor:
        (outcome,) = executor.submit([scoring]).result()
    assert outcome.error is None
    assert outcome.numbers == pytest.approx([1] * 20, abs=1e-3)


def test_the_forecast_weighs_stages_and_dimensions():
    forecast = Forecast()
    forecast.plan("run", 5, 10)
    forecast.plan("run", 95, 10)
    forecast.plan("sample", 5, 10)
    forecast.record("run", 5, 10, seconds=2)
    assert (forecast.seconds_left(workers=2), forecast.is_complete) == (10, False)
    forecast.record("sample", 5, 5, seconds=8)
    assert (forecast.seconds_left(workers=2), forecast.is_complete) == (14, True)
