"""What real models have and formulas lack: many inputs, kinks, and outputs that go missing."""

import numpy as np
import pytest

import heuristics
import problems
from problems.surrogates.gaussian_process import GaussianProcess
from tests.seeds import at_least, passes_with


def test_two_hundred_variables_are_solved_by_slopes():
    levers = np.linspace(0.2, 2, 200)
    problem = problems.define(
        lambda sides: {"weight": sides.sum(), "sag": (levers / sides**3).sum()},
        {f"side{k}": {"bounds": (1, 10), "tolerance": 0.05} for k in range(200)},
        limits={"sag": {"max": 1}},
        minimize="weight",
    )
    result = heuristics.minimize(problem, budget=1000, rng=0)
    assert (result.success, result.method) == (True, "rtr")
    assert (levers / (result.x - 0.05) ** 3).sum() <= 1
    assert result.fun < 1.005 * ((levers**0.25).sum() ** (4 / 3) + 20)  # by Lagrange's rule


def test_a_corner_that_the_slopes_miss_is_found_by_flips():
    def model(x):  # the last slope turns round where the others are high
        return {"y": x[:-1].sum() + x[-1] * (0.2 - 0.1 * x[:-1].sum())}

    variables = {f"x{k}": {"bounds": (-1, 1), "tolerance": 1} for k in range(12)}
    problem = problems.define(model, variables, limits={"y": {"max": 10.2}})
    worst = problems.worst_case(problem, np.zeros(12), evaluations=32, rng=0)
    assert worst.outputs["y"].highest == pytest.approx(11.9)


def test_the_result_tells_what_a_larger_budget_would_bring():
    ample = heuristics.minimize(problems.benchmark("three-bar-truss"), budget=400, rng=0)
    assert (ample.settled, ample.larger_budget_may_pay) == (True, False)
    assert ample.descents_agreeing >= 2
    assert "kinks" not in ample.message
    assert "success" in repr(ample)
    short = heuristics.minimize(problems.benchmark("valley"), budget=100, rng=0)
    assert (short.settled, short.larger_budget_may_pay) == (False, True)
    assert short.advice in short.message


def test_the_maximum_of_a_list_is_recognised():
    times = np.linspace(0, 1, 15)

    def misfit(a, b, c):
        return {"misfit": abs(a + b * times + c * times**2 - np.exp(2 * times)).max()}

    variables = {name: {"bounds": (-5, 9), "tolerance": 0.01} for name in "abc"}
    problem = problems.define(misfit, variables, minimize="misfit")
    # It is sought along two random lines, which both miss the kinks in two runs of five.
    advice = (heuristics.minimize(problem, budget=450, rng=seed).advice for seed in range(14))
    assert at_least(2, ("return the list itself" in one for one in advice))


@passes_with(5, of=10)
def test_each_output_gets_its_own_noise_and_honest_errors(seed):
    rng = np.random.default_rng(seed)
    sites, others = rng.random((2, 120, 1))
    values = np.sin(3 * sites) + rng.normal(size=(120, 2)) * [0, 0.2]

    def parts(points):
        return np.exp(-((points - sites.T) ** 2)), np.column_stack([np.ones(120), points])

    fit = GaussianProcess(parts, sites, values)
    assert fit.noise == pytest.approx([0, 0.2], abs=0.03)
    means, errors = fit.predict_with_errors(others)
    misses = means - np.sin(3 * others)
    assert abs(misses[:, 0]).max() < 1e-3
    assert 0.3 < np.sqrt(np.mean((misses / errors)[:, 1] ** 2)) < 2
