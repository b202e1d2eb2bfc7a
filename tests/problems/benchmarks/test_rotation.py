import pickle

import numpy as np
import pytest

import heuristics
import problems
from tests.problems.formulas import AS_PRINTED


@pytest.mark.parametrize("dimension", [1, 2, 7, 37])
@pytest.mark.parametrize("name", AS_PRINTED)
def test_a_rotated_form_is_the_printed_formula_in_another_frame(name, dimension):
    formula, (lower, upper, radius) = AS_PRINTED[name]
    problem = problems.benchmark(f"rotated-{name}", dimension)
    matrix, pivot, anchor = problem.fun.frame()
    assert (set(problem.lower), set(problem.upper), problem.radius) == ({lower}, {upper}, radius)
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(dimension), atol=1e-12)
    assert (abs(pivot - (lower + upper) / 2) <= (upper - lower) / 4).all()
    points = pivot + np.random.default_rng(0).uniform(-3, 3, (50, dimension)) * radius
    expected = [formula(anchor + matrix @ (x - pivot)) for x in points]
    assert problem(points) == pytest.approx(expected, rel=1e-7, abs=1e-7)
    assert problem(points).tolist() == [problem(x) for x in points]


def test_the_variables_of_a_rotated_form_interact():
    corners = 20 + np.array([[0, 0, 0], [0.4, 0.4, 0], [0.4, 0, 0], [0, 0.4, 0]])
    plain, rotated = (problems.benchmark(name, 3) for name in ("rastrigin", "rotated-rastrigin"))
    assert plain(corners) @ [1, 1, -1, -1] == pytest.approx(0, abs=1e-9)
    assert abs(rotated(corners) @ [1, 1, -1, -1]) > 0.1


def test_the_frames_stay_those_that_stored_runs_were_made_with():
    assert problems.benchmark("rotated-rastrigin", 3)([19, 20, 21]) == pytest.approx(41.033767)


def test_compiled_code_and_python_see_the_same_function():
    problem = pickle.loads(pickle.dumps(problems.benchmark("Rotated Branke", 4)))
    history = heuristics.minimize(problem, method="rpso", budget=300, rng=0).history
    assert history.values.tolist() == problem(history.points).tolist()


@pytest.mark.parametrize(
    ("name", "dimension", "message"),
    [("rotated-polynomial", 2, "Unknown benchmark"), ("rotated-sphere", 1001, "from 1 to 1,000")],
)
def test_what_has_no_rotated_form_is_refused(name, dimension, message):
    with pytest.raises(problems.InputError, match=message):
        problems.benchmark(name, dimension)
