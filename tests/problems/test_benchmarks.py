import math
import pickle

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from problems.benchmarks import BENCHMARKS
from problems.vector_math import cos_turns, exp2
from tests.problems.reference import POINTS, label


def multipeak_f1(x):
    z = x + 5
    wave = np.sin(5 * np.pi * z)
    peak = np.where((z > 0.4) & (z <= 0.6), np.sqrt(abs(wave)), wave**6)
    return -np.mean(np.exp(-2 * np.log(2) * ((z - 0.1) / 0.8) ** 2) * peak)


def branke(x):
    z = x + 5
    pieces = [1 - (z + 1) ** 2, 1.3 * 16.0 ** -abs(2 - 2 * z)]
    return 1.3 - np.mean(np.select([(z >= -2) & (z < 0), (z >= 0) & (z <= 2)], pieces))


def pickelhaube(x):
    height, width, norm = 5 / (5 - 5**0.5), 5 * len(x) ** 0.5, np.linalg.norm
    return height - max(
        0.1 * np.exp(-norm(x + 30) / 2),
        height * (1 - (norm(x + 35) / width) ** 0.5),
        625 / 624 * (1 - (norm(x + 35) / width) ** 4),
        1.5975 * (1 - (norm(x + 25) / width) ** 1.1513),
    )


def ackley(x):
    z = x - 50
    funnel, ripple = np.sqrt(np.mean(z**2)), np.mean(np.cos(2 * np.pi * z))
    return -20 * np.exp(-0.2 * funnel) - np.exp(ripple) + 20 + np.e


def multipeak_f2(x):
    z = x - 10
    return np.mean(2 * np.sin(10 * np.exp(-0.2 * z) * z) * np.exp(-0.25 * z))


def rosenbrock(x):
    z = x - 10
    return np.sum(100 * (z[1:] - z[:-1] ** 2) ** 2 + (z[:-1] - 1) ** 2)


# The paper's formula, box and radius.
AS_PRINTED = {
    "rastrigin": (
        lambda x: np.sum(10 + (x - 20) ** 2 - 10 * np.cos(2 * np.pi * (x - 20))),
        (14.88, 25.12, 0.5),
    ),
    "multipeak-f1": (multipeak_f1, (-5, -4, 0.0625)),
    "multipeak-f2": (multipeak_f2, (10, 20, 0.5)),
    "branke": (branke, (-7, -3, 0.5)),
    "pickelhaube": (pickelhaube, (-40, -20, 1)),
    "heaviside-sphere": (lambda x: any(x > -20) + np.sum(((x + 20) / 10) ** 2), (-30, -10, 1)),
    "sawtooth": (
        lambda x: 1 - np.mean(np.where((x + 5 >= -0.8) & (x + 5 < 0.2), x + 5.8, 0)),
        (-6, -4, 0.2),
    ),
    "ackley": (ackley, (17.232, 82.768, 3)),
    "sphere": (lambda x: np.sum((x - 20) ** 2), (15, 25, 1)),
    "rosenbrock": (rosenbrock, (7.952, 12.048, 0.25)),
}


@pytest.mark.parametrize("point", POINTS, ids=label)
def test_values_match_an_independent_implementation(point):
    problem = problems.benchmark(point["problem"], len(point["x"]))
    assert problem(point["x"]) == pytest.approx(point["value"], rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("dimension", [1, 2, 7, 37])
@pytest.mark.parametrize("name", AS_PRINTED)
def test_the_printed_formula_holds_in_and_around_the_box(name, dimension):
    formula, (lower, upper, radius) = AS_PRINTED[name]
    problem = problems.benchmark(name, dimension)
    assert (set(problem.lower), set(problem.upper), problem.radius) == ({lower}, {upper}, radius)
    points = np.random.default_rng(0).uniform(lower - radius, upper + radius, (300, dimension))
    assert problem(points) == pytest.approx([formula(x) for x in points], rel=1e-11, abs=1e-11)
    assert problem(points).tolist() == [problem(x) for x in points]


def test_the_polynomial_has_its_known_optima():
    problem = problems.benchmark("polynomial")
    assert problem([2.8, 4]) == pytest.approx(-20.7944, abs=1e-4)
    worst = problems.worst_case(problem, [-0.1813, 0.2916], "sample", 200_000, rng=0)
    assert worst.value == pytest.approx(4.283, abs=0.01)


def test_every_benchmark_has_a_plain_statement():
    assert set(BENCHMARKS) == {*AS_PRINTED, "polynomial"}


fast_cos = numba.njit(lambda x: cos_turns(x))
fast_exp2 = numba.njit(lambda x: exp2(x))


@given(st.floats(-50, 50))
def test_vector_maths_matches_the_c_library(x):
    assert fast_cos(x) == pytest.approx(math.cos(math.tau * math.remainder(x, 1)), abs=2e-15)
    assert fast_exp2(20 * x) == pytest.approx(2 ** (20 * x), rel=2e-15, abs=0)


def test_names_forgive_case_and_punctuation():
    assert problems.benchmark("Multipeak_F1", 3).name == "multipeak-f1"


def test_a_benchmark_survives_pickling():
    assert pickle.loads(pickle.dumps(problems.benchmark("sphere", 2)))([21, 22]) == 5


@pytest.mark.parametrize(
    ("name", "dimension", "message"),
    [
        ("pikelhaube", 2, "Did you mean 'pickelhaube'"),
        ("polynomial", 3, "only in 2 dimensions"),
        ("sphere", 0, "from 1 to 10,000"),
        ("sphere", 10**9, "from 1 to 10,000"),
        ("sphere", None, "needs a dimension"),
    ],
)
def test_bad_requests_are_refused(name, dimension, message):
    with pytest.raises(problems.InputError, match=message):
        problems.benchmark(name, dimension)


def test_a_point_of_the_wrong_length_is_refused():
    with pytest.raises(problems.InputError, match="points of 3 numbers"):
        problems.benchmark("sphere", 3)([1, 2])
