"""Compiled runs evaluate the same points as the plain statement, and every mechanism shows."""

import numpy as np
import pytest

import heuristics
import problems
from heuristics.choice.registry import HEURISTICS
from heuristics.paper import history
from tests.heuristics.paper.plain import PlainRun
from tests.seeds import passes_with

SIX = ["dd", "leh", "rpso", "rpso-dd", "rpso-leh", "rpso-leh-dd"]
SETTINGS = {
    "inner_samples": 8,
    "particles": 5,
    "inertia": 0.8,
    "sigma": 0.6,
    "min_step": 0.4,
    "ga_population": 6,
    "ga_generations": 3,
    "ga_mutation_rate": 0.4,
    "dormancy_limit": 2,
}
GA = ["high-cost set", "tournament", "crossover", "mutation", "elites"]
DESCENT = ["shrinking sigma", "step rule", "minimum step"]
RELOCATION = ["stopping", "history check", "relocation", "cumulative dormancy", "retries"]
MECHANISMS = {
    "dd": [*DESCENT, "look-ahead", "clipping", "restarts"],
    "leh": [*GA, "stopping", "the end"],
    "rpso": ["inertia", "own best", "global best", "invisible boundary"],
    "rpso-dd": [*DESCENT, "descent", "pull back"],
    "rpso-leh": [*RELOCATION, *GA],
    "rpso-leh-dd": [*RELOCATION, "descent", "pull back"],
}


def agree(problem, method, seed, budget=500, without=None, **changes):
    declared = HEURISTICS[method].defaults()
    parameters = {key: (SETTINGS | changes).get(key, value) for key, value in declared.items()}
    fast = heuristics.minimize(
        problem, method=method, budget=budget, parameters=parameters, rng=seed, verify=0
    )
    plain = PlainRun(problem, parameters, budget, seed, without, history.MEMORY).run(method)
    for row, (one, other) in enumerate(zip(fast.history.points, plain.points, strict=False)):
        if abs(one - other).max() > 1e-5:
            return row in plain.close_calls
    return fast.nfev == len(plain.points) and np.allclose(fast.x, plain.best, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "dimension"), [("branke", 2), ("rastrigin", 5), ("rosenbrock", 33), ("ackley", 1)]
)
@pytest.mark.parametrize("method", SIX)
def test_a_run_follows_the_plain_statement(method, name, dimension):
    problem = problems.benchmark(name, dimension)
    assert agree(problem, method, seed=0)
    assert agree(problem, method, seed=1, step_rule="clear-first", ga_elites=0, ga_population=9)


@pytest.mark.parametrize("shape", ["ball", "box"])
@pytest.mark.parametrize("method", SIX)
def test_it_does_so_with_unequal_tolerances(method, shape):
    def bumpy(x):
        return np.sum(np.sin(3 * x) + 0.1 * x**2)

    problem = problems.Problem(bumpy, [(-3, 3), (0, 10), (1, 2)], [0.3, 1.5, 0.4], shape)
    assert agree(problem, method, seed=0)


@pytest.mark.parametrize("method", SIX)
def test_it_does_so_once_the_history_forgets(method, monkeypatch):
    monkeypatch.setattr(history, "MEMORY", 256)
    assert agree(problems.benchmark("rastrigin", 3), method, seed=0, budget=900)


@pytest.mark.parametrize(
    ("method", "mechanism"),
    [(method, mechanism) for method, names in MECHANISMS.items() for mechanism in names],
)
def test_switching_a_mechanism_off_is_noticed(method, mechanism):
    problem = problems.benchmark("branke", 2)
    # Not every run meets every mechanism: one that stays inside the bounds is never clipped.
    assert not all(agree(problem, method, seed, without=mechanism) for seed in range(12))


def test_a_converged_swarm_descends_by_its_latest_neighbours():
    problem, settings = problems.benchmark("sphere", 6), {"inner_samples": 2, "inertia": 0.3}
    assert agree(problem, "rpso-dd", seed=0, **settings)
    assert not all(
        agree(problem, "rpso-dd", seed, without="latest neighbours", **settings)
        for seed in range(12)
    )


@passes_with(5, of=16)  # a quarter of the runs spend their budget first
def test_leh_says_when_no_empty_sphere_is_left(seed):
    result = heuristics.minimize(problems.benchmark("polynomial"), method="leh", rng=seed)
    assert result.nfev < 5000
    assert "No neighbourhood without a high-cost point" in result.message


def test_a_search_that_completes_on_the_last_evaluation_is_kept():
    def falling(_, calls=iter(range(100))):  # noqa: B008
        return -next(calls)

    def answer_row(budget):
        parameters = {"inner_samples": 10}
        return heuristics.minimize(
            falling,
            [(0, 1)],
            1e-6,
            method="rpso",
            budget=budget,
            parameters=parameters,
            rng=0,
            verify=0,
        ).history.best_rows[-1]

    assert (answer_row(29), answer_row(30)) == (10, 20)
