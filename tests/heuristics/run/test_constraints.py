"""Constraints on the inputs: free of charge, true of the answer, and never crossed by a call."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import heuristics
import problems
from tests.seeds import passes_with

SIZES = {name: {"bounds": (-2, 2), "tolerance": 0.02} for name in "abc"}
# The far corner touches the unit sphere, and the near one is 2 × 0.02 higher in each variable.
BEST = 5 - math.sqrt(3) + 0.12


def inside(a, b, c):
    return 1 - a * a - b * b - c * c


def guarded(calls):
    def model(a, b, c):
        assert inside(a, b, c) >= 0
        calls.append((a, b, c))
        return {"cost": 5 + a + b + c}

    return model


@pytest.mark.parametrize(
    ("options", "within"),
    [
        ({"budget": 100}, 0.01),
        ({"budget": 120, "workers": 1, "x0": [1.9, 1.9, 1.9]}, 0.01),
        ({"budget": 900, "method": "res"}, 0.2),
    ],
)
@passes_with(1, of=3)
def test_the_answer_touches_the_constraint_and_no_call_crosses_it(options, within, seed):
    problem = problems.define(guarded(calls := []), SIZES, minimize="cost", constraints=inside)
    result = heuristics.minimize(problem, rng=seed, **options)
    assert (result.success, result.nfev, result.nfail) == (True, len(calls), 0)
    assert len(result.table) == len(calls) <= options["budget"]
    assert BEST <= result.fun < BEST * (1 + within)
    assert inside(*(abs(result.x) + 0.02)) >= 0


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: 1 - x[0] - x[1],
        lambda b, a: [1 - a - b, 7],
        [lambda a, **_: 9, lambda **x: np.array([1 - x["a"] - x["b"]])],
        LinearConstraint([[1, 1]], ub=1),
        NonlinearConstraint(lambda x: x[0] + x[1], -np.inf, 1),
        {"type": "ineq", "fun": lambda x, top: top - x[0] - x[1], "args": (1,)},
    ],
)
def test_every_form_means_the_same(constraints):
    sizes = {name: {"bounds": (0, 1), "tolerance": 0.05} for name in "ab"}
    problem = problems.define(
        lambda a, b, load: a * load, sizes, conditions={"load": (1, 2)}, constraints=constraints
    )
    assert problems.worst_case(problem, [0.4, 0.49], rng=0).holds
    broken = problems.worst_case(problem, [0.4, 0.51], rng=0)
    assert (broken.verdict.status, "constraint" in broken.verdict.reason) == (3, True)


@passes_with(1, of=3)
def test_a_region_that_no_random_point_hits_is_found(seed):
    def narrow(a, b, c, d):
        return [0.3 - abs(a - b), 1.5 - c - d, a * c - 4]

    def model(a, b, c, d):
        assert min(narrow(a, b, c, d)) >= 0
        return (a - 2) ** 2 + b + (c - 2) ** 2 + (d - 1) ** 2 + 1

    sizes = {name: {"bounds": (0, 10), "tolerance": 0.01} for name in "abcd"}
    result = heuristics.minimize(
        problems.define(model, sizes, constraints=narrow), budget=120, rng=seed
    )
    assert result.success
    assert result.fun < 5.4  # SLSQP gives 5.31 at the corners


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        (lambda a: -1, "No design was found that meets the constraints"),
        (lambda a: a > 0, "must return a number or a list that is negative"),
        (lambda a, width: 1, "it takes width"),
        (LinearConstraint([[1, 1, 1]], 1, 1), "is an equality"),
    ],
)
def test_a_wrong_constraint_is_refused_before_any_call(constraints, cause):
    calls = []
    with pytest.raises(problems.InputError, match=cause):
        heuristics.minimize(
            problems.define(guarded(calls), SIZES, constraints=constraints), budget=50
        )
    assert not calls


def test_a_journal_serves_a_tighter_constraint(tmp_path):
    options = {"budget": 100, "rng": 0, "journal": tmp_path / "run.jsonl"}
    heuristics.minimize(
        problems.define(lambda a, b, c: {"cost": 5 + a + b + c}, SIZES, minimize="cost", name="m"),
        **options,
    )
    problem = problems.define(guarded([]), SIZES, minimize="cost", name="m", constraints=inside)
    result = heuristics.minimize(problem, **options)
    assert result.success
    assert BEST <= result.fun < 1.1 * BEST


def test_a_unit_that_breaks_a_constraint_is_bad():
    problem = problems.define(
        lambda x: {"loss": math.sqrt(x[0])},
        {"gap": {"bounds": (0, 5), "sigma": 0.5}},
        limits={"loss": {"max": 9}},
        constraints=lambda gap: gap,
    )
    low, high = problems.worst_case(problem, [1], rng=0).yield_interval
    assert low - 0.005 < 0.97725 < high + 0.005


def test_noisy_batches_are_full_and_within_the_constraints():
    rng, calls = np.random.default_rng(0), []
    problem = problems.define(None, SIZES, minimize="cost", noisy=True, constraints=inside)
    with heuristics.Optimizer(problem, budget=40, workers=4, rng=0) as optimizer:
        while points := optimizer.ask():
            assert len(points) == 4
            optimizer.tell(
                [{"cost": rng.normal(guarded(calls)(**one)["cost"], 0.02)} for one in points]
            )
    assert optimizer.result.success
    assert inside(*(abs(optimizer.result.x) + 0.02)) >= 0
    assert 5.06 + optimizer.result.x.sum() < 1.05 * BEST
