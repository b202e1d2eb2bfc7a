import math
import pickle

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from problems.benchmarks.registry import PAPER_BENCHMARKS
from problems.native.vector_math import cos_turns, exp2
from tests.problems.formulas import AS_PRINTED
from tests.problems.reference import POINTS, label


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
    assert set(PAPER_BENCHMARKS) == {*AS_PRINTED, "polynomial"}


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
