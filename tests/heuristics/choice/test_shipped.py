"""The shipped sets, and what `minimize` and `auto` make of them."""

import json
from pathlib import Path

import pytest

import heuristics
import problems
from heuristics.choice.auto import RANKINGS
from heuristics.choice.registry import HEURISTICS, PAPER_HEURISTICS, find
from heuristics.choice.tuned import SHIPPED

DIMENSIONS = [2, 5, 10, 30, 60, 100]
TUNING_PROBLEMS = ["branke", "heaviside-sphere", "pickelhaube", "sawtooth"]


def shipped(name, budget=5000):
    sets = json.loads((SHIPPED / f"{name}.json").read_text())["sets"]
    return {entry["dimension"]: entry for entry in sets if entry["origin"]["budget"] == budget}


def first_evaluation(dimension, **options):
    """A run that stops at once, but has chosen its heuristic and parameters for a full one."""
    problem = problems.benchmark("sphere", dimension)
    return heuristics.minimize(problem, callback=lambda state: True, rng=0, **options)


@pytest.mark.parametrize("name", [*PAPER_HEURISTICS, "res"])
def test_each_dimension_has_the_winner_of_a_finished_study_on_the_four_problems(name):
    assert list(shipped(name)) == DIMENSIONS
    for dimension, entry in shipped(name).items():
        origin = entry["origin"]
        assert (origin["study"], origin["finished"]) == (f"{name}-{dimension}d", True)
        assert (origin["problems"], origin["budget"]) == (TUNING_PROBLEMS, 5000)
        for parameter in HEURISTICS[name].parameters:
            low, high = parameter.tuning or (None, None)
            value = entry["parameters"].get(parameter.name, parameter.default)
            assert low is None or low <= value <= high


@pytest.mark.parametrize("dimension", DIMENSIONS)
def test_the_papers_six_were_tuned_with_the_same_effort(dimension):
    keys = ("sampler", "population", "generations", "runs", "score_method", "score_evaluations")
    origins = [shipped(name)[dimension]["origin"] for name in PAPER_HEURISTICS]
    assert len({tuple(origin[key] for key in keys) for origin in origins}) == 1


@pytest.mark.parametrize(("dimension", "tuned"), [(1, 2), (3, 2), (4, 5), (19, 30), (400, 100)])
def test_a_run_takes_the_set_of_the_nearest_dimension(dimension, tuned):
    result = first_evaluation(dimension, method="rpso")
    assert result.parameters == shipped("rpso")[tuned]["parameters"]
    assert f"shipped set for dimension {tuned}, the nearest to" in result.parameters_source


@pytest.mark.parametrize(("budget", "tuned_for"), [(300, 500), (750, 500), (751, 5000)])
def test_a_small_budget_has_a_set_of_its_own(budget, tuned_for):
    result = first_evaluation(5, budget=budget)
    assert result.parameters["caution"] == shipped("res", tuned_for)[5]["parameters"]["caution"]


def test_a_set_from_the_first_release_runs_with_the_constants_of_that_time(tmp_path):
    early = shipped("res")[10]["parameters"]
    sets = [{"heuristic": "res", "dimension": 60, "parameters": early, "origin": {"budget": 5000}}]
    (tmp_path / "early.json").write_text(json.dumps({"format": 1, "sets": sets}))
    result = first_evaluation(60, parameters=tmp_path / "early.json")
    assert result.parameters == early | {"walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}


@pytest.mark.parametrize(
    ("dimension", "budget", "is_rtr"),
    [
        (2, 49, False),
        (2, 50, True),
        (5, 99, False),
        (5, 200, True),
        (5, 201, False),
        (6, 200, False),
    ],
)
def test_auto_takes_rtr_for_small_budgets_in_few_variables(dimension, budget, is_rtr):
    assert (first_evaluation(dimension, budget=budget).method == "rtr") == is_rtr


def test_missing_keys_take_the_shipped_values():
    result = first_evaluation(10, method="rpso", parameters={"inertia": 0.25})
    assert result.parameters == shipped("rpso")[10]["parameters"] | {"inertia": 0.25}


def test_a_users_heuristic_with_one_of_our_names_keeps_its_own_defaults():
    @heuristics.declare(heuristics.Parameter("steps", 3))
    def rpso(search, steps):
        return search.random_design()

    assert first_evaluation(2, method=rpso).parameters == {"steps": 3}


@pytest.mark.parametrize("dimension", RANKINGS)
def test_auto_takes_the_first_of_its_ranking(dimension):
    assert sorted(RANKINGS[dimension]) == sorted([*PAPER_HEURISTICS, "res"])
    assert first_evaluation(dimension).method == RANKINGS[dimension][0]


@pytest.mark.parametrize(
    ("radius", "is_covered"), [(0.06, True), (0.04, False), ([9, 0.006], True), ([9, 0], False)]
)
def test_among_the_six_auto_takes_leh_only_if_the_budget_can_cover_the_box(radius, is_covered):
    options = {"budget": 100, "parameters": {"inner_samples": 5}, "rng": 0}
    result = heuristics.minimize(lambda x: x @ x, [(0, 1)] * 2, radius, **options)
    assert (result.method == "leh") == is_covered


@pytest.mark.parametrize(("budget", "method"), [(79, "rpso-leh"), (80, "res")])
def test_auto_passes_over_res_at_tiny_budgets(budget, method):
    assert first_evaluation(10, budget=budget).method == method


def test_auto_takes_a_heuristic_that_the_parameters_fit():
    file = Path(__file__).parents[1] / "data" / "tuned-format-1.json"
    assert first_evaluation(2, parameters=file).method == "rpso"
    both = {"descent": 1.0, "dormancy_limit": 3}
    assert first_evaluation(2, parameters=both).method == "rpso-leh-dd"
    with pytest.raises(problems.InputError, match="Did you mean 'particles'"):
        first_evaluation(2, parameters={"particle": 3})
    with pytest.raises(problems.InputError, match="Did you mean 'pairs'"):
        first_evaluation(2, parameters={"pair": 3})


def test_auto_cannot_be_tuned_or_compared():
    with pytest.raises(problems.InputError, match="auto is for solving"):
        find("auto")
