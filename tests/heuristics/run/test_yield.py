"""Design for a yield, against optima that are known in closed form."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import heuristics
import problems
import tuner
from tests.seeds import at_least, passes_with

LOAD = {"value": 100, "sigma": 10}
KEYS = {"limits": {"stress": {"max": 20}}, "minimize": "mass", "min_yield": "99.9%"}
BEST = (100 + 10 * stats.norm.ppf(0.999)) / 20


def tie(area, load):
    return {"mass": area, "stress": load / area}


def problem_of(model=tie, area=None, **keys):
    variables = {"area": area or {"bounds": (1, 20)}, "load": LOAD}
    return problems.define(model, variables, **KEYS | keys)


def assert_best(result, best=BEST):
    assert result.success
    assert best <= result.fun < 1.02 * best


def test_the_lightest_design_with_the_yield():
    result = heuristics.minimize(problem_of(), budget=100, rng=0)
    assert_best(result)
    true = stats.norm.cdf(20 * result.x[0], 100, 10)
    assert result.yield_interval[0] <= true <= result.yield_interval[1]
    assert result.outputs["stress"].failure_rate == pytest.approx(1 - true, rel=0.1)
    assert pickle.loads(pickle.dumps(result)).estimated_yield == result.estimated_yield


def test_two_limits_share_the_failures_by_what_they_cost():
    problem = problems.define(
        lambda a, b: {"cost": 9 * a + b, "both": [a, b]},
        {name: {"bounds": (0, 9), "sigma": 1} for name in "ab"},
        limits={"both": {"min": 0}},
        minimize="cost",
        min_yield=0.99,
    )
    result = heuristics.minimize(problem, budget=150, rng=0)
    first = np.linspace(2.33, 3, 999)
    assert_best(result, (9 * first + stats.norm.ppf(0.99 / stats.norm.cdf(first))).min())
    assert stats.norm.cdf(result.x).prod() >= 0.99


@passes_with(2, of=5)
def test_an_error_that_rises_in_every_direction(seed):
    def blur(stiffness, **tilts):
        return {"mass": stiffness, "stress": 20 * np.linalg.norm(list(tilts.values())) / stiffness}

    tilts = {f"e{k}": {"value": 0, "sigma": 1} for k in range(6)}
    problem = problems.define(blur, {"stiffness": {"bounds": (1, 20)}} | tilts, **KEYS)
    assert_best(heuristics.minimize(problem, budget=300, rng=seed), stats.chi.ppf(0.999, 6))


def test_without_an_objective_the_yield_is_maximised():
    problem = problems.define(
        lambda a: {"y": a**3},
        {"a": {"bounds": (0, 4), "sigma": 0.5}},
        limits={"y": {"min": 1, "max": 27}},
    )
    result = heuristics.minimize(problem, budget=100, rng=0)
    assert result.success
    assert result.x[0] == pytest.approx(2, abs=0.03)
    assert result.fun == pytest.approx(1 - 2 * stats.norm.sf(2), abs=0.003)


def test_without_limits_the_mean_is_minimised():
    variables = {"a": {"bounds": (-3, 3), "sigma": 0.5}}
    problem = problems.define(lambda a: {"y": np.exp(a) - a}, variables, minimize="y")
    result = heuristics.minimize(problem, budget=120, rng=0)
    assert result.success
    assert (result.x[0], result.fun) == pytest.approx((-0.125, 1.125), abs=0.03)


def test_catalogue_items_and_choices():
    values, steels = (
        [1, 1.5, 2.2, 3.3, 4.7, 6.8],
        {"mild": {"strength": 1}, "hard": {"strength": 2}},
    )

    def strut(a, b, steel, load):
        strength = steels[steel]["strength"]
        return {"mass": (a + 1.3 * b) * strength**0.2, "stress": load / (a * b * strength)}

    variables = {"a": {"values": values}, "b": {"values": values}, "steel": {"choices": steels}}
    result = heuristics.minimize(
        problems.define(strut, variables | {"load": LOAD}, **KEYS), budget=250, rng=0
    )
    designs = [strut(*one, 20 * BEST) for one in itertools.product(values, values, steels)]
    assert_best(result, min(one["mass"] for one in designs if one["stress"] <= 20) - 1e-9)


def test_a_catalogue_beside_a_continuous_variable_under_a_condition():
    def plate(width, area, load, heat):
        return {"mass": area * width + 0.2 * width, "stress": heat * load / (area * width)}

    variables = {"width": {"values": [1, 2, 4]}, "area": {"bounds": (1, 5)}, "load": LOAD}
    problem = problems.define(plate, variables, conditions={"heat": (0.5, 1)}, **KEYS)
    assert_best(heuristics.minimize(problem, budget=250, rng=0), BEST + 0.4)


@passes_with(2, of=5)
def test_failed_evaluations_count_against_the_yield(seed):
    def brittle(area, load):
        return tie(area, load) | {"stress": np.nan if load / area > 20 else 1.0}

    result = heuristics.minimize(problem_of(brittle), budget=300, rng=seed)
    assert_best(result)


def test_a_yield_out_of_reach_says_what_to_change():
    result = heuristics.minimize(problem_of(area={"bounds": (1, 6)}), budget=100, rng=0)
    assert (result.success, result.status) == (False, 3)
    assert result.conflict == pytest.approx({"stress": 20 * BEST / 6 - 20}, rel=0.1)


def test_an_optimizer_with_wide_batches():
    with heuristics.Optimizer(problem_of(None), budget=240, rng=0, workers=8) as optimizer:
        while points := optimizer.ask():
            optimizer.tell([tie(**point) for point in points])
    assert_best(optimizer.result)


def test_a_worst_case_journal_serves_a_yield_and_replays(tmp_path):
    calls, options = [], {"budget": 100, "rng": 0, "journal": tmp_path / "run.jsonl"}

    def counted(area, load):
        calls.append(area)
        return tie(area, load)

    variables = {"area": {"bounds": (1, 20)}, "load": {"value": 100, "tolerance": 40}}
    heuristics.minimize(
        problems.define(counted, variables, **KEYS | {"min_yield": None}), **options
    )
    calls.clear()
    result = heuristics.minimize(problem_of(counted), **options)
    assert_best(result)
    assert len(calls) < 60
    calls.clear()
    assert (heuristics.minimize(problem_of(counted), **options).fun, len(calls)) == (result.fun, 3)


def test_a_callback_may_stop_it_at_any_time():
    for after in (3, 40, 70):
        result = heuristics.minimize(
            problem_of(), budget=100, rng=0, callback=lambda state, after=after: state.nfev > after
        )
        assert (result.status, result.success) == (1, False)


def test_other_heuristics_and_tuning_refuse_it(tmp_path):
    with pytest.raises(problems.InputError, match=r"random variables.*Use rtr"):
        heuristics.minimize(problem_of(), method="res")
    with pytest.raises(problems.InputError, match="random variables"):
        tuner.tune("rtr", problems=[problem_of()], storage=tmp_path / "tuning.db")


@passes_with(2, of=6)
def test_units_of_other_designs_show_the_stops_of_a_trim(seed):
    def trimmed(travel, a, b):
        return {"size": travel, "y": (error := 0.8 * a + 0.6 * b) - np.clip(error, -travel, travel)}

    errors = {name: {"value": 0, "sigma": 1} for name in "ab"}
    keys = {"limits": {"y": {"min": -0.4, "max": 0.4}}, "minimize": "size", "min_yield": 0.999}
    problem = problems.define(trimmed, {"travel": {"bounds": (0, 10)}} | errors, **keys)
    result = heuristics.minimize(problem, budget=250, rng=seed)
    low, high = result.yield_interval
    assert low <= 1 - 2 * stats.norm.sf(result.x[0] + 0.4) <= high < low + 2e-4


def test_a_settled_search_leaves_the_rest_of_a_large_budget():
    result = heuristics.minimize(problem_of(), budget=1000, rng=0)
    assert_best(result)
    assert result.nfev < 400


def latched(needed, bad, seed):
    def latch(x):
        return {"mass": 5 + x[0], "stress": bad if needed(x[1:]) > x[0] else 1.0}

    errors = {name: {"value": 0, "sigma": 1} for name in "abcd"}
    keys = KEYS | {"min_yield": 0.99}
    problem = problems.define(latch, {"gap": {"bounds": (0, 8)}} | errors, **keys)
    return heuristics.minimize(problem, budget=300, rng=seed)


@pytest.mark.parametrize("bad", [np.nan, 99.0])
@pytest.mark.parametrize(
    ("needed", "law", "among"),
    [(lambda errors: errors.sum() / 2, stats.norm, 7), (np.linalg.norm, stats.chi(4), 14)],
)
def test_units_that_turn_bad_without_warning(needed, law, among, bad):
    """Five runs in six are right beside a plane, and half of them inside a sphere."""

    def is_right(result):
        return (
            result.success
            and 1 <= result.fun / (5 + law.ppf(0.99)) < 1.02
            and 1 - result.estimated_yield == pytest.approx(law.sf(result.x[0]), rel=0.25)
        )

    assert at_least(2, (is_right(latched(needed, bad, seed)) for seed in range(among)))


@passes_with(5, of=7)
def test_the_interval_holds_the_yield_of_units_that_turn_bad_all_round(seed):
    result = latched(np.linalg.norm, np.nan, seed)
    assert result.yield_interval[0] <= stats.chi.cdf(result.x[0], 4) <= result.yield_interval[1]


@pytest.mark.parametrize("widest", [1, 8])
@passes_with(2, of=4)
def test_a_flag_that_just_meets_its_limit(widest, seed):
    problem = problems.define(
        lambda gap, a, b: {"mass": 5 + gap, "fits": float(0.6 * a + 0.8 * b < gap)},
        {"gap": {"bounds": (0, widest)}} | {name: {"value": 0, "sigma": 1} for name in "ab"},
        **KEYS | {"limits": {"fits": {"min": 1}}, "min_yield": 0.99},
    )
    result = heuristics.minimize(problem, budget=450, rng=seed)
    if widest > 1:
        assert_best(result, 5 + stats.norm.ppf(0.99))
    else:  # it starts where half of the units fail, and must find the way from there
        assert (result.success, result.x[0] > 0.3) == (False, True)


@passes_with(2, of=3)
def test_the_runout_of_a_shaft_at_360_angles(seed):
    angles = np.radians(np.arange(360))

    def shaft(area, a, b):
        return {"mass": area, "stress": 20 * (a * np.cos(angles) + b * np.sin(angles)) / area}

    errors = {name: {"value": 0, "sigma": 1} for name in "ab"}
    problem = problems.define(shaft, {"area": {"bounds": (2, 16)}} | errors, **KEYS)
    assert_best(heuristics.minimize(problem, budget=200, rng=seed), stats.chi.ppf(0.999, 2))


def test_a_conflict_lets_the_design_move():
    problem = problem_of(limits=KEYS["limits"] | {"mass": {"max": 4}})
    result = heuristics.minimize(problem, budget=150, rng=0)
    assert result.conflict["mass"] == pytest.approx(BEST - 4, rel=0.1)
