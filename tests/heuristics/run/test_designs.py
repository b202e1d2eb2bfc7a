"""Every heuristic on design problems whose optima are known in closed form."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import heuristics
import problems
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl
from tests.seeds import at_least, passes_with

FORMAT_2 = Path(__file__).parents[1] / "data" / "journal-format-2.jsonl"
# With a = b = 2.1, the worst area is 4, which carries the highest load.
BEST_SIZE = 4.4


def plate(x):
    return {"size": x[0] + x[1], "stress": x[2] / (x[0] * x[1])}


def define(model=plate, limits=None, **table):
    return problems.define(
        model,
        {name: {"bounds": (1, 6), "tolerance": 0.1, **table} for name in "ab"},
        conditions={"load": (20, 40)},
        limits=limits or {"stress": {"max": 10}},
        minimize="size",
        name="plate",
    )


def assert_holds(result):
    a, b = result.x
    assert result.success
    assert 40 / ((a - 0.1) * (b - 0.1)) <= 10
    assert (result.fun, result.maxcv) == (pytest.approx(a + b + 0.2), 0)


def test_the_answer_holds_its_limits_and_comes_from_the_catalogue(minimize):
    def size(seed):
        result = minimize(define(step=0.25), rng=seed)
        assert_holds(result)
        assert not (result.x % 0.25).any()
        assert result.design == dict(zip("ab", result.x, strict=True))
        assert result.outputs["stress"].at["load"] == 40
        return result.fun

    assert at_least(2, (size(seed) < 1.25 * BEST_SIZE for seed in range(6)))


def test_limits_that_conflict_are_named(minimize):
    result = minimize(define(limits={"stress": {"max": 10}, "size": {"max": 4}}), budget=200)
    assert (result.success, result.status) == (False, 3)
    assert result.maxcv > 0
    assert "nearest miss" in result.message


def test_the_answer_is_never_worse_than_the_start(minimize):
    assert minimize(define(start=2.1001), budget=40).fun <= BEST_SIZE + 0.00021


def test_a_budget_too_small_to_look_is_no_success(minimize):
    assert not minimize(define(start=5), budget=2).success


def test_a_users_heuristic_gets_a_verified_answer():
    def guess(search):
        while True:
            search.inner_search(search.random_design(), 3)

    assert_holds(heuristics.minimize(define(), method=guess, budget=400, rng=0))


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "ineq", "fun": lambda x, edge: edge - x[0], "args": (0,)},
        LinearConstraint([[1, 0]], ub=0),
        [NonlinearConstraint(lambda x: x[0] ** 3 + x[0], -np.inf, 0)],
        Bounds([-np.inf, -9], [0, 9]),
    ],
)
def test_scipys_constraints_hold_in_the_whole_neighbourhood(constraint):
    options = {"constraints": constraint, "x0": [-1, -1], "budget": 80, "rng": 0}
    result = heuristics.minimize(bowl, SQUARE, 0.1, **options)
    assert result.success
    assert -0.105 < result.x[0] <= -0.1


def test_an_equality_is_refused():
    with pytest.raises(problems.InputError, match="equality"):
        heuristics.minimize(bowl, SQUARE, 0.1, constraints={"type": "eq", "fun": bowl})


def test_a_callback_learns_whether_the_limits_hold():
    states = []
    heuristics.minimize(define(), budget=80, rng=0, callback=states.append)
    assert (states[0].holds, states[-1].holds) == (False, True)


@pytest.mark.parametrize("method", ["rtr", "res"])
def test_a_journal_resumes_and_continues_with_a_larger_budget(method, tmp_path):
    options = {"method": method, "rng": 0, "budget": 70}
    fun, journal = Recorded(plate, OSError(), on_call=40), tmp_path / "run.jsonl"
    with pytest.raises(OSError):
        heuristics.minimize(define(fun), journal=journal, **options)
    first = heuristics.minimize(define(fun), journal=journal, **options)
    assert_same_run(first, heuristics.minimize(define(), **options))
    longer = heuristics.minimize(define(fun), journal=journal, **options | {"budget": 150})
    assert_holds(longer)
    assert first.nfev < len(fun.points) - 2 * 3 == longer.nfev <= 150
    assert longer.fun <= first.fun or not first.success


def test_a_journal_of_format_2_loses_no_evaluation(tmp_path):
    journal, fun = shutil.copy(FORMAT_2, tmp_path), Recorded(plate)
    result = heuristics.minimize(define(fun), journal=journal, budget=100)
    recorded = [json.loads(line)["x"] for line in FORMAT_2.read_text().splitlines()[1:]]
    assert result.history.points[: len(recorded)].tolist() == recorded
    assert len(recorded) + len(fun.points) == result.nfev + 3
    assert_holds(result)


def divider(top, bottom, capacitor, supply, temperature):
    bottom *= 1 + 1e-4 * (temperature - 25)
    impedance = top * bottom / (top + bottom)
    return {
        "output": supply * bottom / (top + bottom),
        "cutoff": 1 / (2 * np.pi * impedance * capacitor),
        "impedance": impedance,
        "power": supply**2 / (top + bottom),
    }


def test_a_continued_journal_keeps_its_verified_design(tmp_path):
    resistor = {"bounds": (1e3, 1e6), "values": "E24", "tolerance": "1%"}
    capacitor = {"bounds": (1e-9, 1e-6), "values": "E6", "tolerance": "10%"}
    problem = problems.define(
        divider,
        {"top": resistor, "bottom": resistor, "capacitor": capacitor},
        conditions={"supply": (11.8, 12.2), "temperature": (-40, 125)},
        limits={
            "output": {"min": 3.1, "max": 3.45},
            "cutoff": {"min": 800, "max": 1200},
            "impedance": {"max": 20e3},
        },
        minimize="power",
    )

    def has_one_to_keep(seed):
        options = {"rng": seed, "journal": tmp_path / f"{seed}.jsonl"}
        first = heuristics.minimize(problem, budget=100, **options)
        if first.success:
            longer = heuristics.minimize(problem, budget=300, **options)
            assert longer.success
            assert longer.fun <= first.fun * 1.0001
        return first.success

    assert at_least(2, map(has_one_to_keep, range(8)))


def shaker(stiffness, frequency):
    ratio = frequency / (stiffness**0.5)
    return {"amplitude": 1 / np.hypot(1 - ratio**2, 0.2 * ratio), "stiffness": stiffness}


@passes_with(7, of=10)  # one run in twenty misses the peak, and claims success
def test_a_resonance_inside_a_condition_is_no_success(seed):
    """Whatever the stiffness, the amplitude peaks at 5.025 within the range."""
    problem = problems.define(
        shaker,
        {"stiffness": {"bounds": (400, 600), "tolerance": "2%"}},
        conditions={"frequency": (5, 60)},
        limits={"amplitude": {"max": 4.9}},
        minimize="stiffness",
    )
    assert not heuristics.minimize(problem, budget=200, rng=seed).success


def test_a_models_error_names_the_point():
    fun = Recorded(plate, ZeroDivisionError(), on_call=1)
    with pytest.raises(ZeroDivisionError, match=r"given a = 3, b = 3, load = 30\."):
        heuristics.minimize(define(fun, start=3), budget=50, rng=0)


def test_a_changed_constraint_is_not_taken_from_the_journal(tmp_path):
    edge = [1.0]
    options = {"budget": 40, "rng": 0, "journal": tmp_path / "run.jsonl"}
    options["constraints"] = {"type": "ineq", "fun": lambda x: edge[0] - x[0]}
    first = heuristics.minimize(bowl, SQUARE, 0.1, **options)
    assert_same_run(first, heuristics.minimize(bowl, SQUARE, 0.1, **options))
    edge[0] = 0.0
    with pytest.raises(problems.InputError, match=r"constraints\[0\] has changed"):
        heuristics.minimize(bowl, SQUARE, 0.1, **options)


@pytest.mark.parametrize(("infinity", "success"), [(np.inf, True), (-np.inf, False)])
def test_infinity_holds_on_the_safe_side_of_a_limit(infinity, success, tmp_path):
    def model(x):
        return {"size": x[0] + x[1], "margin": infinity if x[0] > 2 else x[0]}

    problem = define(model, {"margin": {"min": 3}})
    for _ in range(2):
        result = heuristics.minimize(problem, budget=120, rng=0, journal=tmp_path / "run.jsonl")
        assert result.success == success
        assert not success or result.fun < 3.5


def test_every_heuristic_searches_from_the_start(minimize):
    def two_valleys(x):
        return min(((x - 3) ** 2).sum(), 5 + 0.01 * ((x + 3) ** 2).sum())

    runs = (minimize(two_valleys, [(-9, 9)] * 4, 0.05, x0=[4] * 4, rng=seed) for seed in range(7))
    assert at_least(2, (run.fun < 3 for run in runs))  # the start has 4.2, and the wide valley 5


def test_the_message_says_when_the_start_is_the_answer_or_more_could_be_gained():
    at_best = define(start=1, limits={"stress": {"max": 99}})
    assert "answer is the start" in heuristics.minimize(at_best, budget=60, rng=0).message
    cut_short = heuristics.minimize(problems.benchmark("valley"), budget=100, rng=0)
    assert "still gaining" in cut_short.message


@pytest.mark.parametrize("method", ["search", "sample"])
@pytest.mark.parametrize("evaluations", [1, 2, 4])
def test_too_few_evaluations_give_no_verdict(method, evaluations):
    assert not problems.worst_case(define(), [5, 5], method, evaluations, 0).holds


def test_a_long_list_holds_in_every_element():
    weights = np.exp(-(np.subtract.outer(np.linspace(0, 3, 2000), np.arange(2)) ** 2))
    problem = define(lambda x: {"size": x[:2].sum(), "stress": x[2] / 2 * weights @ (1 / x[:2])})
    result = heuristics.minimize(problem, budget=80, rng=0)
    assert result.success
    assert 9.9 < 20 * (weights @ (1 / (result.x - 0.1))).max() <= 10
