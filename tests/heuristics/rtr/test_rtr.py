"""rtr, against optima that are known in closed form or from an independent search."""

import itertools

import numpy as np
import pytest

import heuristics
import problems
from tests.seeds import at_least, passes_with

SIDES = {name: {"bounds": (1, 6), "tolerance": 0.1} for name in "ab"}


def solve(model, variables=SIDES, budget=120, **words):
    result = heuristics.minimize(problems.define(model, variables, **words), budget=budget, rng=0)
    assert result.method == "rtr"
    return result


def test_conditions_in_either_spelling():
    def cost(a, b):
        return 1 / (a + 0.1) + 1 / (b + 0.1)

    new = solve(
        lambda a, b, k, t, d: {"cost": cost(a, b), "use": (a + b) * k * d / t},
        {name: {"bounds": (0, 3)} for name in "ab"},
        conditions=dict.fromkeys("ktd", (0.7, 1.3)),
        limits={"use": {"max": 5}},
        minimize="cost",
    )
    best = cost(*[5 * 0.7 / 1.3**2 / 2] * 2)
    assert best <= new.fun < 1.01 * best

    def with_a_penalty(seed):
        old = heuristics.minimize(
            lambda x: cost(*x[:2]) + 100 * max(0, (x[0] + x[1]) * x[2] * x[4] / x[3] - 5),
            [(0, 3)] * 2 + [(1, 1)] * 3,
            [0, 0, 0.3, 0.3, 0.3],
            shape="box",
            budget=400,
            rng=seed,
        )
        assert old.fun >= 0.999 * best
        return old.fun

    # The penalty's kink stops one run in four short.
    assert at_least(2, (with_a_penalty(seed) < 1.05 * best for seed in range(8)))


@passes_with(2, of=4)
def test_a_worst_case_with_two_peaks_inside_a_condition(seed):
    result = heuristics.minimize(problems.benchmark("absorber"), budget=250, rng=seed)
    worst = problems.worst_case(problems.benchmark("absorber"), result.x, "sample", 2000, 0)
    assert worst.value == pytest.approx(2.62251, rel=0.01)


def test_limits_of_any_size_need_no_weights():
    result = solve(
        lambda a, b: {"cost": a + b, "tiny": 2e-9 / a, "huge": 4e8 * b, "zero": a - b},
        limits={"tiny": {"max": 1e-9}, "huge": {"min": 1e9}, "zero": {"max": 0}},
        minimize="cost",
    )
    assert result.success
    assert result.x == pytest.approx([2.1, 2.6], rel=0.002)


def test_without_an_objective_the_least_margin_is_widest():
    result = solve(lambda a, b: {"both": [a, b]}, limits={"both": {"min": 2, "max": 4}})
    assert result.x == pytest.approx([3, 3], abs=0.01)
    assert result.outputs["both"].margin == pytest.approx(0.9, abs=0.01)


def test_catalogue_parts_are_the_best_combination_and_not_the_rounded_optimum():
    values = [1, 1.5, 2.2, 3.3, 4.7, 6.8]
    result = solve(
        lambda a, b, c: {"cost": a + 1.3 * b + 1.7 * c, "volume": a * b * c},
        {name: {"values": values, "tolerance": "5%"} for name in "abc"},
        budget=200,
        limits={"volume": {"min": 20}},
        minimize="cost",
    )
    holding = [x for x in itertools.product(values, repeat=3) if np.prod(x) * 0.95**3 >= 20]
    assert result.fun == pytest.approx(1.05 * (np.array(holding) @ [1, 1.3, 1.7]).min())


@pytest.mark.parametrize("failure", [np.nan, 1e12])
def test_it_goes_round_a_half_in_which_the_model_fails(failure):
    result = solve(
        lambda a, b: {"y": failure if a < 3.5 else a + (b - 2) ** 2}, budget=200, minimize="y"
    )
    assert result.success
    assert 3.6 <= result.x[0] < 3.8


@pytest.mark.parametrize("coarsen", [np.ceil, lambda value: float(f"{value:.4g}")])
def test_steps_and_rounded_outputs_give_a_sound_answer(coarsen):
    result = solve(
        lambda a, b: {"size": coarsen(a + b), "area": coarsen(a * b)},
        limits={"area": {"min": 4}},
        minimize="size",
    )
    assert result.success
    assert coarsen(np.prod(result.x - 0.1)) >= 4


def test_it_says_when_it_ends_early():
    result = solve(lambda a, b: {"y": a + b}, budget=5000, minimize="y")
    assert result.x == pytest.approx([1, 1])
    assert result.nfev < 500
    assert "ended early" in result.message


def test_it_fills_the_batches_of_four_workers():
    counts = []
    options = {"budget": 160, "rng": 0, "workers": 4}
    result = heuristics.minimize(
        problems.benchmark("spring"), callback=lambda state: counts.append(state.nfev), **options
    )
    assert result.success
    sizes = np.diff(counts)
    assert sizes.sum() / np.ceil(sizes / 4).sum() > 3.5
