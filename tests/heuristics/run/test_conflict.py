"""When no design holds: the nearest miss, and how far each limit would have to move."""

import math

import numpy as np
import pytest

import heuristics
import problems

SIDES = {name: {"bounds": (1, 9), "tolerance": 0.1} for name in "ab"}
AT_MOST = {"mass": {"max": 4}, "stress": {"max": 20}, "cost": {"max": 8}}


def tie(a, b):
    return {"mass": a, "stress": 100 / a, "cost": b}


@pytest.mark.parametrize("method", ["rtr", "res"])
@pytest.mark.parametrize("objective", [None, "cost"])
def test_each_limit_in_the_conflict_has_its_price(method, objective):
    problem = problems.define(tie, SIDES, limits=AT_MOST, minimize=objective)
    result = heuristics.minimize(problem, method=method, budget=150, rng=0)
    # One nearest miss in ten also breaks the limit on cost, which is then listed without a price.
    prices = {name: price for name, price in result.conflict.items() if price < math.inf}
    assert prices == pytest.approx({"mass": 1.2, "stress": 100 / 3.8 - 20}, rel=0.1)
    assert f"loosened the limit on mass by about {prices['mass']:.3g}" in result.message


def test_a_limit_that_cannot_help_alone_is_infinitely_far():
    limits = AT_MOST | {"cost": {"max": 0.5}}
    conflict = heuristics.minimize(
        problems.define(tie, SIDES, limits=limits), budget=150, rng=0
    ).conflict
    assert conflict
    assert set(conflict.values()) == {math.inf}


def test_catalogue_items_move_a_limit_by_whole_steps():
    variables = SIDES | {"a": {"values": [2, 3, 4.5, 7, 9], "tolerance": 0.1}}
    result = heuristics.minimize(problems.define(tie, variables, limits=AT_MOST), budget=200, rng=0)
    assert result.conflict == pytest.approx({"mass": 3.1, "stress": 100 / 2.9 - 20}, rel=0.1)


def test_a_design_that_holds_has_no_conflict():
    limits = AT_MOST | {"mass": {"max": 6}}
    result = heuristics.minimize(problems.define(tie, SIDES, limits=limits), budget=80, rng=0)
    assert (result.success, result.conflict) == (True, {})


@pytest.mark.parametrize("offset", [0, 50, 5000])
def test_the_nearest_miss_does_not_depend_on_the_size_of_a_limit(offset):
    problem = problems.define(
        lambda a, b: {"low": a + offset, "high": 10 * a, "cost": b},
        SIDES,
        limits={"low": {"max": offset + 5.05}, "high": {"min": 49.5}},
        minimize="cost",
    )
    result = heuristics.minimize(problem, budget=200, rng=0)
    assert not result.success
    assert result.x[0] == pytest.approx(5, abs=0.06)  # so it about holds at its nominal


def test_many_variables_go_on_past_a_pair_that_misleads_the_gradient():
    problem = problems.define(
        lambda x: {"mass": x.sum(), "s": 100 * (1 / x).mean() + 50 * (x[0] - x[1]) ** 2},
        {f"x{k}": {"bounds": (1, 10), "tolerance": 0.1} for k in range(70)},
        limits={"s": {"max": 30}},
        minimize="mass",
    )
    result = heuristics.minimize(problem, budget=1500, rng=0)
    assert result.success
    assert result.fun < 280
    assert (
        100 * np.mean(1 / (result.x - 0.1)) + 50 * (abs(result.x[0] - result.x[1]) + 0.2) ** 2
        < 30.02
    )
