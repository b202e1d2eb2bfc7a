"""The estimate of a yield, against closed forms."""

from unittest import mock

import numpy as np
import pytest
from scipy import stats

import problems
from benchmarks.yields import generated
from problems.verification.yields import selection
from tests.seeds import at_least, passes_with

NORMALS = {name: {"value": 0, "sigma": 1} for name in "abcd"}


def estimate(model, limit, variables=NORMALS, *arguments, seed=0, **keys):
    problem = problems.define(lambda **x: {"y": model(**x)}, variables, limits={"y": limit}, **keys)
    return problems.worst_case(problem, {}, *arguments, rng=seed)


@pytest.mark.parametrize(
    ("model", "limit", "keys", "expected"),
    [
        (lambda a, b, c, d: a + b + c + d, {"max": 9.5}, {}, stats.norm.sf(4.75)),
        (lambda a, b, c, d: a - b, {"min": -3, "max": 3}, {}, 2 * stats.norm.sf(3 / 2**0.5)),
        (lambda a, b, c, d: abs(a), {"max": 2.5}, {}, 2 * stats.norm.sf(2.5)),
        (lambda a, b, c, d: np.linalg.norm([a, b, c, d]), {"max": 4}, {}, stats.chi2.sf(16, 4)),
        (
            lambda a, b, c, d: [a, b, c],
            {"max": [2, 2.5, 9]},
            {},
            1 - stats.norm.cdf([2, 2.5]).prod(),
        ),
        (lambda a, b, c, d: a, {"max": -1}, {}, stats.norm.cdf(1)),
        (
            lambda a, b, c, d: a + b,
            {"max": 4},
            {"correlations": [("a", "b", 0.5)]},
            stats.norm.sf(4 / 3**0.5),
        ),
        (
            lambda a, b, c, d, t: a + 1 - (t - 0.3) ** 2,
            {"max": 4},
            {"conditions": {"t": (-1, 1)}},
            stats.norm.sf(3),
        ),
        (
            lambda a, b, c, d, case: a if case == "up" else b,
            {"max": 2},
            {"conditions": {"case": {"choices": ["up", "down"]}}},
            1 - stats.norm.cdf(2) ** 2,
        ),
    ],
)
def test_the_interval_holds_the_true_yield_and_is_narrow(model, limit, keys, expected):
    found = estimate(model, limit, **keys)
    low, high = found.yield_interval
    assert low <= 1 - expected <= high
    assert high - low < 0.35 * expected
    assert found.outputs["y"].failure_rate == pytest.approx(expected, rel=0.1)
    assert found.value == pytest.approx(found.estimated_yield)


def test_a_tolerance_without_a_distribution_is_taken_at_its_worst():
    variables = {"a": {"value": 0, "sigma": 1}, "b": {"value": 0, "tolerance": 1}}
    found = estimate(lambda a, b: a + b, {"min": -3, "max": 3}, variables)
    assert 1 - found.estimated_yield == pytest.approx(2 * stats.norm.sf(2), rel=0.05)


def test_a_failed_evaluation_is_a_bad_unit():
    found = estimate(lambda a, b, c, d: np.nan if a > 2 else b, {"max": 9}, min_yield=0.9)
    assert found.holds
    assert found.yield_interval[0] <= stats.norm.cdf(2) <= found.yield_interval[1] < 0.995


@pytest.mark.parametrize(("wanted", "status"), [(0.99, 0), (stats.norm.cdf(3), 4), (0.9999, 3)])
def test_it_holds_only_if_the_whole_interval_does(wanted, status):
    assert estimate(lambda a, b, c, d: a, {"max": 3}, min_yield=wanted).verdict.status == status


def test_too_few_evaluations_give_no_verdict():
    found = estimate(lambda a, b, c, d: a, {"max": 9}, NORMALS, "search", 4, min_yield=0.9)
    assert (found.holds, found.yield_interval) == (False, (0, 1))


def test_each_variable_has_its_share_of_the_variance():
    output = estimate(lambda a, b, c, d: 5 + 3 * a + 4 * b, {"max": 20}).outputs["y"]
    assert output.causes == pytest.approx({"a": 0.36, "b": 0.64}, abs=0.01)
    assert (output.nominal, output.mean, output.sigma) == pytest.approx((5, 5, 5), rel=0.01)


def test_a_plain_count_draws_from_the_distributions():
    found = estimate(lambda a, b, c, d: a, {"max": 1}, NORMALS, "sample", 2001)
    interval = stats.binomtest(found.passed, 2000).proportion_ci()
    assert found.yield_interval == pytest.approx(interval)
    assert stats.binomtest(found.passed, 2000, stats.norm.cdf(1)).pvalue > 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_a_trimmed_output_fails_at_both_stops(seed):
    def trimmed(a, b):
        return {"y": (error := 0.8 * a + 0.6 * b) - np.clip(error, -2.2, 2.2)}

    variables = {name: NORMALS[name] for name in "ab"}
    problem = problems.define(trimmed, variables, limits={"y": {"min": -0.4, "max": 0.4}})
    low, high = problems.worst_case(problem, {}, rng=seed).yield_interval
    assert low <= 1 - 2 * stats.norm.sf(2.6) <= high < low + 0.002


def test_a_way_to_fail_that_the_sample_misses_is_not_taken_for_none():
    def bowl(**x):
        return np.linalg.norm(list(x.values()))

    found = estimate(bowl, {"min": 0.1}, min_yield=1 - 1e-12)
    assert found.yield_interval[0] <= stats.chi.sf(0.1, 4)
    assert not found.holds


@passes_with(4, of=7)
def test_a_distance_less_a_clearance(seed):
    found = estimate(lambda a, b, c, d: np.linalg.norm([a, b, c]) - 4, {"max": 0}, seed=seed)
    low, high = found.yield_interval
    assert low <= stats.chi.cdf(4, 3) <= high < low + 0.25 * stats.chi.sf(4, 3)


@pytest.mark.parametrize("size", [1e-15, 1e15])
def test_the_units_of_an_output_with_a_limit_of_zero_do_not_matter(size):
    found = estimate(lambda a, b, c, d: size * (a - 2), {"max": 0})
    assert 1 - found.estimated_yield == pytest.approx(stats.norm.sf(2), rel=0.02)


def test_each_pass_fail_output_has_its_own_failure_rate():
    problem = problems.define(
        lambda a, b: {"starts": float(a < 1.5), "fits": float(b > -2)},
        {name: NORMALS[name] for name in "ab"},
        limits={"starts": {"min": 1}, "fits": {"min": 1}},
    )
    found = problems.worst_case(problem, {}, "search", 200, rng=0)
    rates = [found.outputs[name].failure_rate for name in ("starts", "fits")]
    assert rates == pytest.approx(stats.norm.sf([1.5, 2]), rel=0.1)
    assert found.yield_interval[0] <= stats.norm.cdf([1.5, 2]).prod() <= found.yield_interval[1]


@pytest.mark.parametrize("kind", generated.KINDS)
def test_a_generated_design_with_too_many_failures_does_not_pass(kind):
    def is_honest(case):
        holds, _, low, high = generated.checked(case, 1.5)
        return not holds and generated.covers(1.5, low, high)

    assert at_least(2, map(is_honest, generated.small_cases(kind, 4)))


def test_every_limit_of_a_long_list_counts():
    angles = np.linspace(0, 2 * np.pi, 5000)
    found = estimate(lambda a, b, c, d: a * np.cos(angles) + b * np.sin(angles), {"max": 3.5})
    assert 1 - found.estimated_yield == pytest.approx(np.exp(-(3.5**2) / 2), rel=0.1)


@passes_with(2, of=3)
def test_limits_without_a_model_widen_the_interval(seed):
    with mock.patch.object(selection, "MOST_LIMITS", 4):
        found = estimate(lambda a, b, c, d: [a, b, c, d], {"min": -3, "max": 3}, seed=seed)
    assert found.yield_interval[0] <= (1 - 2 * stats.norm.sf(3)) ** 4 <= found.yield_interval[1]


@passes_with(3, of=4)
def test_a_load_that_few_units_meet_is_not_smoothed_away(seed):
    def reserve(a, b, c, d):
        return 10 + a - (9 + 2 * b) * (c < stats.norm.ppf(0.02))

    assert not estimate(reserve, {"min": 0}, min_yield=0.997, seed=seed).holds


def test_a_large_offset_changes_nothing():
    found = estimate(lambda a, b, c, d: 1e7 + 0.005 * (a + b), {"max": 1e7 + 0.015})
    assert 1 - found.estimated_yield == pytest.approx(stats.norm.sf(3 / 2**0.5), rel=0.03)
    assert found.outputs["y"].sigma == pytest.approx(0.005 * 2**0.5, rel=0.02)


def test_a_product_shares_its_variance_between_its_factors():
    causes = estimate(lambda a, b, c, d: a * b + 0.1 * c, {"max": 5}).outputs["y"].causes
    assert (causes["a"], causes["b"]) == pytest.approx((0.5, 0.5), abs=0.05)


def test_two_inspected_parts_that_are_correlated():
    half = {"value": 0, "sigma": 1, "tolerance": [0, np.inf]}
    keys = {"correlations": [("a", "b", -0.7)]}
    found = estimate(lambda a, b: a, {"max": 1.5}, {"a": half, "b": half}, **keys)
    joint = stats.multivariate_normal(cov=[[1, -0.7], [-0.7, 1]])
    expected = joint.cdf([-1.5, 0]) / joint.cdf([0, 0])
    assert 1 - found.estimated_yield == pytest.approx(expected, rel=0.1)


def test_each_segment_of_a_mask_has_its_own_failure_rate():
    mask = [{"max": 2, "over": (0, 1)}, {"min": -3, "over": (2, 3)}]
    keys = {"outputs": {"y": {"along": [0, 1, 2, 3]}}}
    segments = estimate(lambda a, b, c, d: [0, a, b, 0], mask, **keys).outputs["y"].segments
    assert [one.element for one in segments] == [1, 2]
    assert [one.failure_rate for one in segments] == pytest.approx(stats.norm.sf([2, 3]), rel=0.1)


def test_too_many_random_variables_are_refused_before_any_evaluation():
    with pytest.raises(problems.InputError, match="at most 300"):
        estimate(pytest.fail, {"max": 1}, {f"e{k}": NORMALS["a"] for k in range(301)})
