"""res against robust optima that are known in closed form."""

import functools
import itertools
import math
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ortho_group

import heuristics
import problems
from heuristics.res.retreat import probe_length
from problems.statement.problem import region_of
from tests.heuristics.objectives import SQUARE, bowl

solve = functools.partial(heuristics.minimize, method="res", vectorized=True, verify=0)
SEEDS = range(5)
ONE_BY_ONE = {"vectorized": False, "budget": 600, "rng": 0}


def frame(dimension):
    """A function that turns and shifts points, and the place that it takes to the origin."""
    rng = np.random.default_rng(dimension)
    turn, centre = ortho_group.rvs(dimension, random_state=rng), rng.uniform(-2, 2, dimension)
    return lambda x: (x - centre) @ turn.T, centre


def test_it_finds_the_polynomials_robust_optimum():
    for seed in SEEDS:
        result = solve(problems.benchmark("polynomial"), rng=seed)
        assert result.x == pytest.approx([-0.1813, 0.2916], abs=0.005)
        assert result.fun == pytest.approx(4.283, abs=0.05)


@pytest.mark.parametrize("shape", ["ball", "box"])
def test_it_balances_unequal_slopes(shape):
    # Slopes of −1 and 3 give the same value at both ends when the design is half a radius left.
    def kink(x):
        return np.maximum(-x[:, 0], 3 * x[:, 0]) + x[:, 1] ** 2

    assert solve(kink, SQUARE, 0.4, shape=shape, rng=0).x == pytest.approx([-0.2, 0], abs=0.02)


@pytest.mark.parametrize("dimension", [1, 2, 5, 10, 30, 100])
@pytest.mark.parametrize("name", ["rotated-sphere", "rotated-ackley"])
def test_it_ends_at_the_centre_of_a_round_funnel(name, dimension):
    problem = problems.benchmark(name, dimension)
    for seed in SEEDS:
        missed = solve(problem, rng=seed).x - problem.fun.frame().pivot
        assert np.abs(missed).mean() < 0.1 * problem.radius


def test_it_learns_a_slanted_narrow_valley():
    turned, centre = frame(6)
    weights = np.logspace(0, 4, 6)
    runs = [solve(lambda x: turned(x) ** 2 @ weights, [(-5, 5)] * 6, 0, rng=s) for s in range(15)]
    assert np.median([np.linalg.norm(run.x - centre) for run in runs]) < 0.01


@pytest.mark.parametrize("beyond", [1, np.nan])
@pytest.mark.parametrize("dimension", [2, 10, 40])
def test_it_keeps_a_radius_from_a_slanted_cliff(dimension, beyond):
    turned, _ = frame(dimension)

    def fun(x):
        return (turned(x) ** 2).sum(axis=1) / 100 + np.where(turned(x)[:, 0] > 0, beyond, 0)

    for seed in SEEDS:
        result = solve(fun, [(-5, 5)] * dimension, 0.5, rng=seed)
        assert result.success
        assert 1 < -turned(result.x)[0] / 0.5 < 1.6


@pytest.mark.parametrize("name", ["heaviside-sphere", "rotated-heaviside-sphere"])
def test_it_mostly_finds_the_one_safe_orthant_in_a_thousand(name):
    problem = problems.benchmark(name, 10)
    answers = [solve(problem, rng=seed).x for seed in range(15)]
    worst = [problems.worst_case(problem, x, "sample", 20_000, 0).value for x in answers]
    assert (math.sqrt(10) + 1) ** 2 / 100 < np.median(worst) < 0.3


@pytest.mark.parametrize("dimension", [2, 3, 10, 100])
def test_a_flat_cliff_at_the_edge_catches_a_twentieth_of_the_probes(dimension):
    normals = np.random.default_rng(0).standard_normal((50_000, dimension))
    cosines = normals[:, 0] / np.linalg.norm(normals, axis=1)
    length = probe_length(region_of(problems.benchmark("sphere", dimension)))
    assert np.mean(length * cosines > 1.01) == pytest.approx(0.05, abs=0.004)


def test_steep_slopes_into_the_bounds_do_not_hide_the_gentle_ones():
    def fun(x):
        return 10 * x[:, :10].sum(axis=1) + ((x[:, 10:] - 0.3) ** 2).sum(axis=1)

    for seed in SEEDS:
        result = solve(fun, [(-1, 1)] * 20, 0.01, rng=seed)
        assert result.x == pytest.approx([-1] * 10 + [0.3] * 10, abs=0.1)


def test_the_path_of_best_designs_ends_in_the_answer():
    for seed in SEEDS:
        result = solve(problems.benchmark("heaviside-sphere", 5), rng=seed)
        np.testing.assert_array_equal(result.history.best_points[-1], result.x)


def test_a_run_that_is_stopped_halfway_has_a_fair_answer():
    options = {"vectorized": False, "callback": lambda state: state.nfev >= 2500, "rng": 0}
    assert solve(bowl, SQUARE, 0.1, **options).x == pytest.approx([0.5, 0.5], abs=0.05)


HOSTILE = [
    lambda x: np.zeros(len(x)),
    lambda x: 1.7e308 * np.sin(x.sum(axis=1)),
    lambda x: np.where(x[:, 0] > 0.5, 1.7e308, -1.7e308),
    lambda x: 1e-310 * x[:, 0],
    lambda x: np.where(np.sin(1e4 * x.sum(axis=1)) > 0.8, np.nan, x[:, 0]),
    lambda x: np.where(x[:, -1] > 0.1, np.inf, -x[:, -1]),
    lambda x: np.floor(4 * x).sum(axis=1),
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from(HOSTILE),
    st.lists(
        st.tuples(st.sampled_from([0, 1e-9, 1, 1e9]), st.sampled_from([0, 1e-12, 0.1, 50])),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(["ball", "box"]),
    st.sampled_from([1, 2, 5, 9, 30, 200, 1500]),
    st.integers(0, 1000),
)
@pytest.mark.filterwarnings("error")
def test_any_geometry_and_any_values_leave_it_in_order(fun, variables, shape, budget, seed):
    upper, radius = np.array(variables).T
    bounds = [(0, high) for high in upper]
    result = solve(fun, bounds, radius, shape=shape, budget=budget, rng=seed)
    points = result.history.points
    assert result.nfev == budget
    assert ((result.x >= 0) & (result.x <= upper)).all()
    assert ((points >= -radius) & (points <= upper + radius)).all()


@pytest.mark.parametrize("workers", [3, 16])
def test_its_batches_keep_the_workers_busy(workers):
    lock, counts = threading.Lock(), [0]

    def fun(x):
        with lock:  # cannot be pickled, so the workers are threads
            return ((x - 0.5) ** 2).sum(axis=1)

    options = {"workers": workers, "callback": lambda state: counts.append(state.nfev)}
    result = solve(fun, SQUARE, 0.1, budget=2000, rng=0, **options)
    assert np.ceil(np.diff(counts) / workers).sum() < 1.1 * 2000 / workers
    assert result.x == pytest.approx([0.5, 0.5], abs=0.01)


def test_basins_that_differ_only_in_an_exact_variable_both_enter_the_race():
    def fun(points):
        x, y = points.T
        spiked = (y - 1) ** 2 + 0.6 * np.exp(-((x / 0.04) ** 2)) + 3 * np.maximum(abs(x) - 0.2, 0)
        return x * x + np.minimum(0.3 + (y + 1) ** 2, spiked)

    for seed in SEEDS:
        result = solve(fun, SQUARE, [0.2, 0], shape="box", rng=seed)
        assert result.x == pytest.approx([0, -1], abs=0.02)


def test_an_exact_variable_makes_room_for_the_tolerance_of_another():
    def kink(x):
        return np.maximum(1 - x.sum(axis=1), 10 * (x.sum(axis=1) - 1))

    found = [solve(kink, [(0, 0), (-2, 2)], [0.2, 0], rng=seed).x[1] for seed in range(15)]
    assert np.median(abs(np.subtract(found, 1 - 0.2 * 9 / 11))) < 0.03


def test_a_penalty_that_was_seen_is_kept_out_of_the_answers_neighbourhood():
    def fun(x):
        return (x * x).sum(axis=1) + 1e6 * (x.sum(axis=1) < 1.5)

    seen = [solve(fun, [(-3, 3)] * 2, 0.1, budget=200, rng=seed).fun for seed in range(100)]
    assert np.mean(np.array(seen) < 1e6) >= 0.7  # without the last sidestep, about half


@pytest.mark.parametrize("seed", SEEDS)
def test_an_answer_that_gives_way_to_a_stray_failure_says_so(seed):
    calls, options = itertools.count(1), ONE_BY_ONE | {"rng": seed}
    result = solve(lambda x: bowl(x) if next(calls) < 600 else np.nan, SQUARE, 0.1, **options)
    assert result.success
    assert "passed over" in result.message
    np.testing.assert_array_equal(result.history.best_points[-1], result.x)


def test_values_that_differ_only_in_their_last_digit_are_no_cliff():
    low, high = 1 + 2**-52, 1 + 2**-51  # their mean rounds to the higher
    for seed in range(10):
        rng = np.random.default_rng(seed)
        result = heuristics.minimize(
            lambda x, rng=rng: high if rng.random() < 0.01 else low,
            [(0, 1)] * 2,
            0.2,
            method="res",
            budget=300,
            rng=seed,
        )
        assert result.success
