"""Trade-offs: fronts of objectives, lists of yields, and what each tolerance is worth."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import ndtri

import heuristics
import problems
from benchmarks.known.fronts import judged
from benchmarks.known.rivalries import RIVALRIES
from heuristics.core.pareto import is_efficient, widest_cover
from tests.seeds import passes_with

SIZES = {name: {"bounds": (1, 9), "tolerance": 0.1} for name in "ab"}
BOTH = {"minimize": "mass", "maximize": "stiffness"}


def plate(a, b):
    """The best b is 4 for every a."""
    return {"mass": a + (b - 4) ** 2, "stiffness": a**0.5 * 2, "stress": 12 / a}


def truth(a, b):
    return [a + 0.1 + (abs(b - 4) + 0.1) ** 2, 2 * (a - 0.1) ** 0.5]


def assert_is_a_front(result, least, within=1e-9):
    values = np.array([one.value for one in result.front])
    assert (result.success, len(values) >= least) == (True, True)
    assert (np.diff(values, axis=0) > 0).all()  # heavier, and stiffer
    assert values == pytest.approx(
        np.array([truth(**one.design) for one in result.front]), abs=within
    )
    assert all(one.holds for one in result.front)
    assert result.design in [one.design for one in result.front]


@pytest.mark.parametrize("name", ["truss", "islands", "gears"])
@passes_with(1, of=2)
def test_a_front_dominates_nearly_what_the_best_known_does(name, seed):
    box = RIVALRIES[name]
    result = heuristics.minimize(
        problems.define(box.model, **box.words), budget=box.budget, rng=seed
    )
    share, broken = judged(name, [one.x for one in result.front])
    assert (share > 0.92, broken, result.nfev <= box.budget) == (True, 0, True)


def test_each_design_has_the_fields_and_the_verdict_of_a_check():
    problem, states = problems.define(plate, SIZES, limits={"stress": {"max": 6}}, **BOTH), []
    result = heuristics.minimize(problem, budget=150, rng=0, callback=states.append)
    assert_is_a_front(result, 6)
    assert (result.fun, result.nominal) == (
        pytest.approx(truth(*result.x)),
        pytest.approx(problem(result.x)),
    )
    assert states[-1].fun.tolist() == result.fun.tolist()
    assert max(abs(one.design["b"] - 4) for one in result.front) < 0.3
    for one in result.front:
        check = problems.worst_case(problem, one.design, rng=0)
        assert (check.holds, check.value) == (True, pytest.approx(one.value))
        assert one.outputs["stress"].margin == pytest.approx(6 - 12 / (one.design["a"] - 0.1))
    assert (
        heuristics.minimize(problems.define(plate, SIZES, minimize=["mass"]), budget=40).front == []
    )


def test_a_stopped_front_resumes_from_its_journal_on_workers(tmp_path):
    problem = problems.define(plate, SIZES, **BOTH)
    with ThreadPoolExecutor(3) as executor:
        options = {"budget": 150, "rng": 0, "workers": 3, "executor": executor}
        whole = heuristics.minimize(problem, **options)
        options["journal"] = tmp_path / "run.jsonl"
        part = heuristics.minimize(problem, callback=lambda state: state.nfev > 90, **options)
        assert (part.status, 0 < len(part.front) < len(whole.front)) == (1, True)
        again = heuristics.minimize(problem, **options)
    assert_is_a_front(again, 5)
    assert [one.design for one in again.front] == [one.design for one in whole.front]
    assert_is_a_front(heuristics.minimize(problem, budget=80, rng=0, earlier=whole.table), 4)


def test_a_front_holds_a_mask_in_every_listed_case():
    def model(a, grade, case):
        strength = {"weak": 1, "strong": 2}[grade]
        stress = {"calm": 6, "storm": 12}[case] / a / strength
        return {
            "mass": a * strength**0.5,
            "stiffness": a * strength,
            "stress": [stress, stress / 2],
        }

    variables = {
        "a": {"values": "E12", "bounds": (1, 9), "tolerance": "5%"},
        "grade": {"choices": ["weak", "strong"]},
    }
    words = {
        "conditions": {"case": {"choices": ["calm", "storm"]}},
        "limits": {"stress": {"max": [9, 2]}},
    }
    result = heuristics.minimize(
        problems.define(model, variables, **words, **BOTH), budget=200, rng=0
    )
    assert len(result.front) >= 6
    for one in result.front:
        assert model(0.95 * one.design["a"], one.design["grade"], "storm")["stress"][1] <= 2
        assert one.unseen_count == 0


@passes_with(1, of=2)
def test_a_noisy_front_holds_its_limit_in_the_mean(seed):
    def noisy(a, b, seed):
        rng = np.random.default_rng(seed)
        return {name: rng.normal(value, 0.05) for name, value in plate(a, b).items()}

    problem = problems.define(noisy, SIZES, limits={"stress": {"max": 6}}, noisy=True, **BOTH)
    result = heuristics.minimize(problem, budget=80, rng=seed)
    assert_is_a_front(result, 5, within=0.25)
    assert min(one.design["a"] for one in result.front) > 2.09


def test_undeclared_noise_leaves_no_front():
    rng = np.random.default_rng(0)
    problem = problems.define(
        lambda a, b: {k: rng.normal(v, 0.05) for k, v in plate(a, b).items()}, SIZES, **BOTH
    )
    result = heuristics.minimize(problem, budget=120, rng=0)
    assert (result.success, result.front, "noisy" in result.message) == (False, [], True)


def test_limits_that_nothing_meets_leave_a_nearest_miss():
    problem = problems.define(plate, SIZES, limits={"stress": {"max": 1}}, **BOTH)
    result = heuristics.minimize(problem, budget=120, rng=0)
    assert (result.status, result.front, result.design["a"], len(result.fun)) == (3, [], 9, 2)


@pytest.mark.parametrize(
    ("words", "options", "cause"),
    [
        ({"minimize": ["a", "b"], "maximize": ["c", "d"]}, {}, "Give the others limits"),
        ({"minimize": "mass", "maximize": "mass"}, {}, "an objective twice"),
        ({"minimize": ["mass", 3]}, {}, "name of an output"),
        (BOTH, {"method": "res"}, "has several objectives"),
        (BOTH | {"distribution": "normal"}, {}, "give min_yield a list"),
        (
            {"distribution": "normal", "min_yield": [0.9, 0.99], "limits": {"stress": {"max": 6}}},
            {},
            "needs an objective",
        ),
    ],
)
def test_what_is_no_trade_off_is_refused(words, options, cause):
    with pytest.raises(problems.InputError, match=cause):
        heuristics.minimize(problems.define(plate, SIZES, **words), **options)


def test_the_widest_cover_of_a_line_is_evenly_spaced():
    line = np.linspace([0, 1], [1, 0], 101)
    assert is_efficient(np.vstack([line, line + 0.01, line])).nonzero()[0].tolist() == list(
        range(101)
    )
    rows, _ = widest_cover(line, 3, known=line[[0, -1]])
    assert sorted(rows) == pytest.approx([25, 50, 75], abs=6)


def rod(area, force):
    return {"mass": area, "stress": force / area}


@passes_with(1, of=3)
def test_each_yield_of_a_list_gets_the_design_that_theory_gives(seed):
    variables = {"area": {"bounds": (1, 30)}, "force": {"value": 100, "sigma": 10}}
    words = {
        "limits": {"stress": {"max": 10}},
        "minimize": "mass",
        "min_yield": ["99.9%", 0.9, 0.99],
    }
    result = heuristics.minimize(problems.define(rod, variables, **words), budget=400, rng=seed)
    assert [one.min_yield for one in result.front] == pytest.approx([0.9, 0.99, 0.999])
    for one in result.front:
        assert 0 < one.value - (10 + ndtri(one.min_yield)) < 0.15
    assert (result.success, result.design, result.nfev <= 400) == (
        True,
        result.front[-1].design,
        True,
    )
    assert len(result.table) == result.nfev
    assert result.tolerance_multipliers == pytest.approx(
        {"area": 0, "force": ndtri(0.999) / 10}, rel=0.1
    )


@pytest.mark.parametrize("method", ["rtr", "res"])
def test_multipliers_are_the_derivatives_of_the_best_worst_case(method):
    # The worst mass is (100 + t) / 10 + 2 s, for the force's tolerance t and the area's s.
    variables = {
        "area": {"bounds": (1, 30), "tolerance": 0.2},
        "force": {"value": 100, "tolerance": "5%"},
    }
    problem = problems.define(rod, variables, limits={"stress": {"max": 10}}, minimize="mass")
    result = heuristics.minimize(problem, method=method, budget=300, rng=0)
    assert result.tolerance_multipliers == pytest.approx({"area": 2, "force": 0.1}, rel=0.2)
    assert math.isclose(result.multipliers["stress"], 1.05, rel_tol=0.2)
