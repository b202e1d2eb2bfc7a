import numpy as np
import pytest

import heuristics
import problems
from problems.evaluation.regridding import Grid
from problems.statement.specification import read_specification

LIMITS = [
    {"max": 1},
    {"min": -1, "max": 2},
    [{"max": 1, "over": [0, 0.4]}, {"min": -1, "max": 0.5, "over": [0.3, 0.8]}],
    [{"max": 2}, {"min": 0, "over": [0.5, 1]}],
]


@pytest.mark.parametrize("limit", LIMITS)
def test_the_margins_on_the_grid_are_those_of_the_list(limit):
    specification = read_specification({"y": limit}, None, None, {"y": {"along": "t"}})
    rng = np.random.default_rng(0)

    def margins(values, axis):
        low, high = specification.limits["y"].ends("y", len(axis), axis)
        return (values - low).min(), (high - values).min()

    for _ in range(200):
        grid, axis = (np.linspace(0, 1, rng.integers(6, 30)) ** rng.uniform(0.8, 1.2) for _ in "ab")
        values = rng.normal(size=len(axis)) * rng.choice([0.1, 1])
        fitted = Grid("y", len(grid), grid, specification).fitted(values, axis)
        assert margins(fitted, grid) == pytest.approx(margins(values, axis))


def transient(a):
    (a,) = a
    time = np.linspace(0, 1, int(20 * a))
    return {"t": time, "y": a * time, "cost": 10 - a}


def test_a_mask_over_an_axis_that_changes():
    problem = problems.define(
        transient,
        {"a": {"bounds": (1, 9), "tolerance": 0.1}},
        limits={"y": [{"max": 9, "over": [0, 0.5]}, {"max": 4, "over": [0.9, 1]}]},
        outputs={"y": {"along": "t"}},
        minimize="cost",
    )
    result = heuristics.minimize(problem, budget=40, rng=0)
    assert result.success
    assert 3.88 < result.x[0] <= 3.9


def test_a_list_that_ends_before_its_mask_is_a_failure():
    def model(a):
        time = np.linspace(0, 1 if a[0] <= 5 else 0.5, 9)
        return {"t": time, "y": 0 * time}

    limits, outputs = {"y": [{"max": 1, "over": [0.9, 1]}]}, {"y": {"along": "t"}}
    variables = {"a": {"value": 5, "tolerance": 0.1}}
    problem = problems.define(model, variables, limits=limits, outputs=outputs)
    with pytest.warns(UserWarning, match="holds no point"):
        assert not problems.worst_case(problem, [5]).holds
