"""Verdicts on neighbourhoods whose worst case is known."""

import itertools
import warnings

import numpy as np
import pytest

import heuristics
import problems
from benchmarks.verdicts.trials import BROKEN, SETTINGS, SOUND, Trial
from problems.evaluation.budget import Budget, BudgetSpentError
from tests.seeds import passes_with

SIZE = {"a": {"bounds": (1, 20), "tolerance": 0.05}}


def parts(count):
    return {f"e{k}": {"value": 0, "tolerance": 1} for k in range(count)}


@pytest.mark.parametrize("setting", SETTINGS)
def test_few_verdicts_are_wrong(setting):
    shapes, seeds = list(enumerate(SETTINGS[setting])), (100, 101)[: 1 + (setting != "noise")]
    trials = [Trial(setting, name, 5 + k % 4, seed) for seed in seeds for k, name in shapes]
    # On average, 11% are wrong with four outputs, 6% with eight workers, and otherwise up to 4%.
    allowed = {"four outputs": 8, "eight workers": 6, "noise": 4, "lists": 1}.get(setting, 5)
    assert sum(trial.verdict(BROKEN).holds for trial in trials) <= allowed
    sound = [trial.verdict(SOUND) for trial in trials[::3]]
    assert setting == "noise" or all(one.holds or one.verdict.status == 4 for one in sound)
    assert sum(not one.holds for one in sound) <= min(2, len(sound) // 2)


@passes_with(2, of=5)
def test_a_run_designs_for_what_the_gradients_do_not_show(seed):
    cases = [("second mode", 7), ("load cases", 4), ("hill", 4), ("absolute", 70)]
    successes, shortfalls = np.array([Trial("one output", *case, seed).run() for case in cases]).T
    assert successes.all()
    assert shortfalls.max() < 0.01
    assert np.count_nonzero(shortfalls > 1 - SOUND) >= 3


def test_the_verdict_says_what_was_covered():
    problem = problems.define(lambda x: {"y": abs(x.sum() - 1)}, parts(7), limits={"y": {"max": 9}})
    worst = problems.worst_case(problem, {}, rng=0)
    assert (worst.verdict.status, worst.outputs["y"].highest) == (0, 8)
    assert "all 128 corners" in worst.verdict.evidence
    result = heuristics.minimize(problem, budget=200, rng=0)
    assert result.message.startswith(f"{result.verdict.reason} {result.verdict.evidence}")


def test_a_peak_that_is_only_brushed_never_holds():
    def model(a, frequency):
        return {"a": a, "y": 1 / np.hypot(1 - frequency**2, 0.04 * frequency)}

    problem = problems.define(
        model, {"a": {"value": 1}}, conditions={"frequency": (0.33, 2.4)}, limits={"y": {"max": 24}}
    )
    verdicts = [problems.worst_case(problem, {}, evaluations=n).verdict for n in range(9, 40)]
    assert {verdict.status for verdict in verdicts} == {3, 4}
    assert "peak of y" in verdicts[0].reason


@pytest.mark.parametrize(("shape", "budget"), itertools.product(["box", "ball"], [50, 90, 150]))
def test_a_run_keeps_enough_to_verify_its_answer(shape, budget):
    problem = problems.define(
        lambda w, t, side, down: {"area": w * t, "use": (down / t + side / w) / (w * t)},
        {name: {"bounds": (1, 5)} for name in "wt"}
        | {"side": {"value": 5, "tolerance": 3}, "down": {"value": 10, "tolerance": 3}},
        limits={"use": {"max": 1}},
        minimize="area",
        shape=shape,
    )
    assert heuristics.minimize(problem, budget=budget, rng=budget).success


def test_a_budget_lends_and_reserves():
    budget = Budget(10)
    with budget.reserving(3):
        with budget.lending(99):
            assert budget.left == 7
            budget.spent += 7
            raise BudgetSpentError
        assert budget.left == 0
    assert budget.left == 3


def test_trials_without_an_event_bound_its_rate():
    def verdict(limit):
        limits = {"y": {"max": limit}}
        problem = problems.define(lambda a, seed: {"y": 0.0}, SIZE, limits=limits, noisy=True)
        return problems.worst_case(problem, [5], evaluations=120, rng=0)

    with warnings.catch_warnings(action="ignore"):
        assert (verdict(0.01).holds, verdict(0.2).holds) == (False, True)
        assert verdict(0.01).confidence < 1 - 0.99**120


@passes_with(3, of=11)  # one run in eight misses it and claims success, and one in six gives up
def test_a_broad_peak_of_a_noisy_model_is_found(seed):
    def model(a, f, seed):
        load = 100 + 30 * np.exp(-(((f - 0.7) / 0.08) ** 2))
        return {"mass": a, "s": load / a + np.random.default_rng(seed).normal(0, 0.2)}

    keys = {"conditions": {"f": (0, 1)}, "limits": {"s": {"max": 20}}, "minimize": "mass"}
    result = heuristics.minimize(
        problems.define(model, SIZE, noisy=True, **keys), budget=400, rng=seed
    )
    assert result.success
    assert 130 / (result.x[0] - 0.05) < 20.4


def test_no_claim_about_an_input_is_made_without_evidence():
    def model(x):  # e3 counts only where the first three are high, and e4 never
        return {"y": x[0] + x[1] + x[0] * x[1] + x[2] + x[3] * (x[:3].min() > 0.9)}

    problem = problems.define(model, parts(5), limits={"y": {"max": 9}})
    for evaluations in (8, 12, 185):
        worst = problems.worst_case(problem, {}, evaluations=evaluations, rng=0)
        assert "e4" not in worst.outputs["y"].causes
        assert worst.holds
    assert "e3" in worst.outputs["y"].causes


def test_whole_numbers_are_drawn_evenly():
    conditions = {"n": {"bounds": (0, 30), "integer": True}}
    limits = {"y": {"min": 0.5, "max": 29.5}}
    problem = problems.define(lambda a, n: {"y": n}, SIZE, conditions=conditions, limits=limits)
    assert problems.worst_case(problem, [5], "sample", 5001, 0).passed / 5000 == pytest.approx(
        29 / 31, abs=0.01
    )


@pytest.mark.parametrize(("shape", "share"), [("box", 0.5 / 1.5), ("ball", 0.3785)])
def test_samples_are_even_within_the_bounds(shape, share):
    """The ball's share is that of a disc's area between -0.5 and 0, in its area above -0.5."""
    problem = problems.define(
        lambda a, b: {"y": a},
        {name: {"bounds": (0, 9), "tolerance": 1} for name in "ab"},
        limits={"y": {"max": 0.5}},
        shape=shape,
        stay_inside=True,
    )
    passed = problems.worst_case(problem, [0.5, 5], "sample", 5001, 0).passed
    assert passed / 5000 == pytest.approx(share, abs=0.02)
