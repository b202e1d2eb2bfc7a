"""A default run on a plain problem reports its answer's worst case, or says that it cannot."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds

import heuristics
import problems
from heuristics.choice.registry import PAPER_HEURISTICS
from heuristics.core import ascent
from heuristics.run import verification
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl
from tests.seeds import passes_with


@pytest.mark.parametrize("shape", ["box", "ball"])
@pytest.mark.parametrize("size", [1, 2, 10, 60])
@pytest.mark.parametrize("method", [*PAPER_HEURISTICS, "res"])
def test_fun_is_the_worst_case_of_a_convex_function(method, size, shape):
    weights = np.random.default_rng(size).lognormal(0, 0.7, size)
    options = {"method": method, "shape": shape, "vectorized": True, "budget": 3000, "rng": 0}
    result = heuristics.minimize(lambda x: abs(x - 1) @ weights, [(-5, 5)] * size, 0.5, **options)
    rise = 0.5 * np.linalg.norm(weights, 1 if shape == "box" else 2)
    assert result.success
    assert 0.95 < result.fun / (abs(result.x - 1) @ weights + rise) <= 1 + 1e-9
    assert result.nfev <= 3000
    assert len(np.unique(result.history.points[-50:], axis=0)) >= 50 - 3


def test_it_climbs_where_the_axes_show_little():
    """At the centre of a rotated quadratic, the worst is the largest eigenvalue."""
    shares = []
    for seed in range(10):
        root = np.random.default_rng(seed).normal(size=(20, 20))
        form = root @ root.T
        fun, bounds = lambda x, form=form: x @ form @ x, [(0, 0)] * 20
        found = heuristics.minimize(fun, bounds, 1, method=lambda search: [0] * 20, rng=seed).fun
        shares.append(found / np.linalg.eigvalsh(form)[-1])
    assert np.median(shares) > 0.98
    assert min(shares) > 0.8


@pytest.mark.parametrize("shape", ["box", "ball"])
@passes_with(2, of=5)
def test_it_finds_a_top_inside_the_neighbourhood(shape, seed):
    def dome(x):
        return -((x - [0.3, -0.2, 0.1]) ** 2).sum()

    options = {"method": lambda search: [0, 0, 0], "shape": shape, "rng": seed}
    assert heuristics.minimize(dome, [(0, 0)] * 3, 1, **options).fun > -0.04  # the centre has -0.14


@pytest.mark.parametrize("shape", ["box", "ball"])
@pytest.mark.parametrize("normal", [[1, 0, 0, 0, 0, 0], [1, 2, -1, 0.5, 1, 0]])
def test_a_success_keeps_clear_of_a_failing_region(normal, shape):
    normal = np.array(normal) / np.linalg.norm(normal, 1 if shape == "box" else 2)

    def fun(x):
        return np.nan if normal @ x < 0 else x @ x

    options = {"shape": shape, "budget": 600}
    runs = [heuristics.minimize(fun, [(-5, 5)] * 6, 0.5, rng=seed, **options) for seed in range(20)]
    clearances = np.array([normal @ run.x / 0.5 for run in runs if run.success])
    assert len(clearances) >= 16
    assert np.sum(clearances < 0.98) <= 1


def test_a_budget_that_cannot_verify_gives_no_success():
    result = heuristics.minimize(bowl, [(-2, 2)] * 50, 0.1, budget=60, rng=0)
    assert (result.success, result.status, result.nfev) == (False, 4, 60)
    assert "too few evaluations" in result.message
    assert not problems.worst_case(
        problems.Problem(bowl, [(-2, 2)] * 50, 0.1), result.x, evaluations=30
    ).holds


def test_the_papers_protocol_spends_all_on_the_search():
    result = heuristics.minimize(bowl, SQUARE, 0.1, method="rpso", budget=200, verify=0, rng=0)
    assert result.success
    assert len(np.unique(result.history.points, axis=0)) == 200


@pytest.mark.parametrize("shape", ["box", "ball"])
def test_python_and_machine_code_climb_alike(monkeypatch, shape):
    problem = problems.Problem(problems.benchmark("rastrigin", 7), [(-5, 5)] * 7, 0.5, shape)
    compiled = heuristics.minimize(problem, method="rpso", budget=1000, rng=0)
    monkeypatch.setattr(verification, "ascend", ascent.ascend.function)
    assert_same_run(heuristics.minimize(problem, method="rpso", budget=1000, rng=0), compiled)


@pytest.mark.parametrize("call", [170, 185, 199])
def test_an_error_or_a_stop_during_verification_is_heeded(call):
    with pytest.raises(OSError):
        heuristics.minimize(
            Recorded(error=OSError(), on_call=call), SQUARE, 0.1, budget=200, method="dd", rng=0
        )
    result = heuristics.minimize(
        bowl,
        SQUARE,
        0.1,
        budget=200,
        method="dd",
        rng=0,
        callback=lambda state: state.nfev >= call - 8,
    )
    assert (result.status, result.nfev < 200) == (1, True)


@pytest.mark.parametrize(("radius", "end"), list(itertools.product([0.1, 0.3], [0.0, 0.7, 1e6])))
def test_the_model_is_not_called_beyond_bounds_that_must_be_kept(minimize, radius, end):
    bounds = Bounds([end, end], [end + 1, end + 1], keep_feasible=[True, False])
    result = minimize(fun := Recorded(sum), bounds, radius)
    lowest = np.min(fun.points, axis=0)
    assert lowest[0] >= end > lowest[1]
    assert result.x[0] >= end + radius


def test_bounds_of_two_numbers_serve_every_variable_of_the_start():
    result = heuristics.minimize(
        bowl, Bounds(0, 3, keep_feasible=True), 0.1, x0=[0, 1, 3], budget=90
    )
    assert (len(result.x), result.history.points.min() >= 0) == (3, True)


def test_a_solver_that_fails_is_an_error(monkeypatch):
    cvxpy = pytest.importorskip("cvxpy")

    def fail(*_, **__):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    with pytest.raises(problems.InputError, match="solver clarabel failed"):
        heuristics.minimize(bowl, [(-3, 3)] * 6, 0.1, method="dd", solver="clarabel", rng=0)


def test_the_search_by_gradients_ends_on_a_kinked_function():
    for seed in range(3):
        slopes = np.random.default_rng([seed, 100]).normal(size=(4, 100))
        fun, options = lambda x, a=slopes: 1 + abs(a @ (x - 1)).max(), {"shape": "box", "rng": seed}
        result = heuristics.minimize(
            fun, [(-5, 5)] * 100, 0.5, method="rtr", budget=1600, **options
        )
        assert result.fun > 1 + 0.5 * abs(slopes).sum(axis=1).min() * 0.95
