"""The words of a design problem, and the slips that users make in them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems


def part(**table):
    return problems.define(lambda a: a, {"a": table}).parts[0]


def reach(value, **table):
    problem = problems.define(lambda x: x[0], {"a": {"bounds": (-10, 10), **table}})
    output = problems.worst_case(problem, [value], rng=0).outputs["value"]
    return output.lowest, output.highest


@pytest.mark.parametrize(
    ("tolerance", "value", "ends"),
    [
        (0.5, 2, (1.5, 2.5)),
        ("1%", 2, (1.98, 2.02)),
        ("1 %", 2, (1.98, 2.02)),
        ("±1%", -2, (-2.02, -1.98)),
        ("10%", 0, (0, 0)),
        ([-0.05, 0.2], 2, (1.95, 2.2)),
        ([0, "10%"], -2, (-2, -1.8)),
        (None, 2, (2, 2)),
    ],
)
def test_a_tolerance_reaches_as_far_as_it_says(tolerance, value, ends):
    assert reach(value, tolerance=tolerance) == pytest.approx(ends)


@pytest.mark.parametrize(
    ("text", "value"),
    [("4k7", 4700), ("4.7k", 4700), ("100n", 1e-7), ("2M", 2e6), ("2m", 2e-3), ("1meg", 1e6)],
)
def test_prefixes_are_read(text, value):
    assert part(value=text).lower == value


def test_catalogues_hold_the_standard_values():
    assert part(bounds=(900, 3400), values="e6").values == (1000, 1500, 2200, 3300)
    assert part(bounds=(2.5, 4.5), values="E24").values == (2.7, 3, 3.3, 3.6, 3.9, 4.3)
    assert part(bounds=(9.1, 9.4), values="E192").values == (9.2, 9.31)
    assert part(bounds=(0.1, 0.45), step=0.1).values == pytest.approx([0.1, 0.2, 0.3, 0.4])


def test_wide_positive_ranges_are_logarithmic_unless_they_use_a_radius():
    assert part(bounds=(1, 100)).is_log
    assert not any(one.is_log for one in (part(bounds=(1, 99)), part(bounds=(1, 100), radius=0.1)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"variables": {"a": {"bounds": (1, 2), "tolerance": "0,5%"}}}, r"0\.5"),
        ({"variables": {"a": {"bounds": (1.3, 1.4), "values": "E6"}}}, "a has no allowed value"),
        ({"variables": {"a": {"bounds": (1, 2), "start": 3}}}, "a.start is 3, outside"),
        ({"variables": {"a": {"bounds": (1, 2), "tolerence": 1}}}, "Did you mean 'tolerance'"),
        ({"variables": {"a": {"bounds": (0, 2), "log": True}}}, "above 0"),
        ({"conditions": {"a": (0, 1)}}, "a is both a variable and a condition"),
        ({"limits": {"y": {"min": 2, "max": 1}}}, "y"),
        ({"minimize": "y", "maximize": "y"}, "maximize"),
    ],
)
def test_slips_are_refused_by_name(changes, message):
    with pytest.raises(problems.InputError, match=message):
        problems.define(lambda x: {"y": x[0]}, **{"variables": {"a": {"bounds": (1, 2)}}} | changes)


def test_a_model_gets_names_or_one_array_and_may_be_vectorised():
    words = {
        "variables": {"a": {"bounds": (0, 5), "tolerance": 0.5}},
        "conditions": {"load": (1, 3)},
        "maximize": "y",
    }
    for problem in (
        problems.define(lambda load, a: {"y": a / load}, **words),
        problems.define(lambda x: {"y": x[0] / x[1]}, **words),
        problems.define(lambda a, load: {"y": a / load}, **words, vectorized=True),
    ):
        worst = problems.worst_case(problem, {"a": 2}, rng=0)
        assert (worst.value, worst.outputs["y"].nominal) == (0.5, 1)
        assert worst.outputs["y"].at == {"a": 1.5, "load": 3}


@given(st.integers(0, 2**32), st.integers(1, 8), st.sampled_from(["box", "ball"]))
def test_each_linear_output_has_its_own_exact_worst_case(seed, size, shape):
    slopes = np.random.default_rng(seed).normal(size=(3, size))
    problem = problems.define(
        lambda x: dict(zip("uvw", slopes @ x, strict=True)),
        {f"x{k}": {"bounds": (-1, 1), "tolerance": 0.1} for k in range(size)},
        limits={name: {"max": 0} for name in "uvw"},
        shape=shape,
    )
    worst = problems.worst_case(problem, np.zeros(size), evaluations=2 * size + 8, rng=0)
    rises = 0.1 * np.linalg.norm(slopes, 1 if shape == "box" else 2, axis=1)
    assert [worst.outputs[name].margin for name in "uvw"] == pytest.approx(-rises)
    assert worst.maxcv == pytest.approx(rises.max())


def test_the_higher_of_two_peaks_inside_a_condition_is_found():
    def peaks(a, speed):
        return a + math.exp(-((speed - 2) ** 2)) + 1.2 * math.exp(-((speed - 7.3) ** 2))

    problem = problems.define(peaks, {"a": {"bounds": (0, 1)}}, conditions={"speed": (0, 10)})
    assert problems.worst_case(problem, [0], rng=0).value == pytest.approx(1.2, rel=2e-3)


def test_a_forgotten_percent_sign_is_pointed_out():
    with pytest.raises(problems.InputError, match='write "5%"'):
        part(bounds=(1e-9, 1e-6), tolerance=5)
