"""Each test fails if the mechanism that it names is switched off in benchmarks/real/switches.py.

Those of warps and roughness are in test_surrogate.py.
"""

from unittest import mock

import numpy as np
import pytest

import heuristics
import problems
from heuristics.rtr.descent import control
from heuristics.rtr.descent.averaging import settle
from heuristics.rtr.descent.control import Control, window_of
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.scheduler import Scheduler
from heuristics.rtr.starts import Starts
from heuristics.rtr.surrogate.boundaries import is_flat
from problems.verification.examination import Effort
from tests.seeds import at_least, passes_with

UNIT = {name: {"bounds": (0, 1), "tolerance": 0.01} for name in "ab"}
MIDDLE, AT_MOST_0 = np.full(2, 0.5), {"limits": {"y": {"max": 0}}, "minimize": "cost"}


@passes_with(3, of=5)
def test_boundaries_bisect_an_output_that_is_flat_on_both_sides(seed):
    def relay(a, b, volts):
        return {"cost": a + 2 * b, "closed": float(a * b * volts > 4)}

    sides = {name: {"bounds": (0.5, 6), "tolerance": 0.05} for name in "ab"}
    keys = {"conditions": {"volts": (0.8, 1.2)}, "limits": {"closed": {"min": 0.5}}}
    problem = problems.define(relay, sides, **keys, minimize="cost")
    result = heuristics.minimize(problem, budget=200, rng=seed)
    assert result.success
    assert result.fun < 1.02 * (2 * 10**0.5 + 0.3)


def test_a_value_that_recurs_only_with_one_variable_is_no_plateau():
    designs = np.random.default_rng(0).random((20, 3))
    designs[:8, 0] = 0  # at its bound
    assert not is_flat(0.8 - designs[:, 0], designs)
    assert is_flat(np.minimum(0.8 - designs[:, 0], 0.3), designs)


@passes_with(3, of=6)
def test_a_smooth_curve_among_few_points_is_not_taken_for_a_stop(seed):
    def beam(x):
        return {"volume": x[:5] @ x[5:], "stress": np.arange(5, 0, -1) / (x[:5] * x[5:] ** 2)}

    sides = {f"x{k}": {"bounds": (0.3, 4), "tolerance": 0.01} for k in range(10)}
    problem = problems.define(beam, sides, limits={"stress": {"max": 1}}, minimize="volume")
    with mock.patch.object(Descent, "_probe") as probe:
        heuristics.minimize(problem, budget=130, rng=seed)
    assert not probe.called


def stop(a, b):
    return {"cost": a, "y": max(20 * (a + b - 1), -0.1 + 0.02 * a)}


@passes_with(2, of=6)
def test_pieces_are_continued_to_both_sides_of_a_stop(prepared, seed):
    run, training = prepared(stop, UNIT, 60, seed=seed, **AT_MOST_0)
    model = Descent(run, training, MIDDLE, 0.2).scaled.model
    table = model.warp.inverse(model(np.array([[0.3, 0.4], [0.7, 0.6]])))
    assert table[:, 1:] == pytest.approx(np.array([[-0.094, -6], [-0.086, 6]]), rel=0.1)


def test_probing_finds_the_worst_corner_from_one_point_beyond_a_stop(prepared):
    signs = np.array([1, -1, -1, 1, -1])

    def clipped(a, **errors):
        return {"cost": a, "y": max(20 * (signs @ list(errors.values()) / 5 - a), -0.1)}

    variables = {f"e{k}": {"value": 0, "tolerance": 1} for k in range(5)}
    run, training = prepared(clipped, {"a": {"bounds": (0, 4)}} | variables, 0, **AT_MOST_0)
    places = np.column_stack([run.rng.uniform(1, 2, 50), run.rng.uniform(-1, 1, (50, 5))])
    run.record.evaluate(np.vstack([places, [0, 1, -1, -1, 1, 1]]))
    descent = Descent(run, training, np.array([0.3]), 0.02)
    descent.advance()
    model, sites = descent.scaled.model, descent.cube.sites(np.array([[0.5, *signs]]))
    assert model.warp.inverse(model(sites))[0, -1] == pytest.approx(10, rel=0.25)
    assert run.incumbents.scenarios[0].tolist() == signs.tolist()


def wavy(a, b, load):
    return {"cost": a, "y": np.sin(5 * load) + a - b}


def test_optimism_keeps_an_uncertain_scenario_from_blocking_a_step(prepared):
    run, training = prepared(wavy, UNIT, 8, conditions={"load": (0, 3)}, **AT_MOST_0)
    assert Descent(run, training, MIDDLE, 0.05).scaled.allowances(np.ones((1, 3)))[0, 1] < 0


def test_deviations_that_are_small_tighten_a_limit(prepared):
    run, training = prepared(wavy, UNIT, 50, conditions={"load": (0, 0.4)}, **AT_MOST_0)
    assert Descent(run, training, MIDDLE, 0.3).scaled.allowances(np.ones((1, 3)))[0, 1] > 0


def test_the_end_of_a_condition_needs_no_margin():
    def shelf(a, load):
        return {"cost": a, "y": load - 99 - a}

    variables, conditions = {"a": {"bounds": (0, 4), "tolerance": 0.01}}, {"load": (0, 100)}
    problem = problems.define(shelf, variables, conditions=conditions, **AT_MOST_0)
    result = heuristics.minimize(problem, budget=100, rng=0)
    assert result.success
    assert result.fun == pytest.approx(1.02, rel=0.003)


def test_screening_trusts_the_suspects_if_a_thorough_examination_can_follow(prepared):
    def waves(x):
        return {"cost": x.sum(), "y": np.sin(9 * x @ np.arange(8)) + np.sin(x @ x) - 2}

    def spent(budget):
        variables = {f"x{k}": {"bounds": (0, 1), "tolerance": 0.1} for k in range(8)}
        run, _ = prepared(waves, variables, 1, budget, **AT_MOST_0)
        run.incumbents.examine(np.full(8, 0.5), suspects=np.ones((1, 8)))
        return run.record.count

    assert spent(800) < 0.8 * spent(300)


def test_hopping_starts_near_the_best_design(prepared):
    variables = {f"x{k}": {"bounds": (0, 1)} for k in range(8)}
    run, training = prepared(lambda x: {"y": 1 + 0 * x[0]}, variables, 5, minimize="y")
    run.incumbents.examine(np.zeros(8))
    starts = Starts(run, training.cube)
    assert sum(starts.next().mean() < 0.25 for _ in range(9)) >= 5


def test_pace_ends_a_slow_descent_if_another_fits_into_the_budget(prepared):
    def valley(x):
        return {"y": 50 + (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()}

    def gives_way(seed, reserve):
        variables = {f"x{k}": {"bounds": (-2, 2), "tolerance": 0.02} for k in range(6)}
        run, training = prepared(valley, variables, 14, seed=seed, minimize="y")
        loop = Control(run, Descent(run, training, np.full(6, 0.2), 0.2), 0.5, reserve=reserve)
        loop.converge()
        return not loop.is_settled and run.record.count < 6 * window_of(run)

    assert at_least(3, (gives_way(seed, 0) for seed in range(9)))  # one in six settles first
    assert not any(gives_way(seed, 1900) for seed in range(2))


def test_refining_examines_the_best_design_closely_before_the_end(prepared):
    run, training = prepared(
        lambda a, b: {"cost": a + b, "y": 0.1 - a * b}, UNIT, 1, 250, **AT_MOST_0
    )
    Scheduler(run, training).run()
    assert any(one.effort is Effort.THOROUGH for one in run.incumbents.candidates)


def test_bisection_closes_in_on_a_limit_that_the_surrogate_cannot_follow(prepared):
    def step(a, b):
        return {"cost": a + b, "y": np.sign(0.4 - a) + 0.4 - a}

    run, _ = prepared(step, UNIT, 1, **AT_MOST_0)
    broken = run.incumbents.examine_thoroughly(np.array([0.405, 0.5]), 50).seen
    run.incumbents.examine(np.array([0.9, 0.5]))
    control.bisect(run, broken)
    assert 0.41 <= run.incumbents.best.design[0] < 0.415


def test_averaging_places_a_design_more_finely_than_the_noise(prepared):
    def bowl(a, b, seed):
        return {"y": (a - 0.3) ** 2 + (b - 0.7) ** 2 + np.random.default_rng(seed).normal(0, 0.01)}

    run, training = prepared(bowl, UNIT, 12, 400, minimize="y", noisy=True)
    with run.record.budget.lending(400):
        settle(run, training, MIDDLE)
    assert run.incumbents.best.design == pytest.approx([0.3, 0.7], abs=0.04)
