import numpy as np
import pytest

import heuristics
import problems
from heuristics import Parameter
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl

SOURCE = """
import heuristics

@heuristics.declare(heuristics.Parameter("samples", 5, (1, 50), limits=(1, 100)))
def guess(search, samples):
    while True:
        try:
            search.inner_search(search.random_design(), samples)
        except Exception:
            pass
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    return f"{tmp_path / 'mine.py'}:guess"


def run(method, fun=bowl, **options):
    return heuristics.minimize(fun, SQUARE, 0.1, method=method, budget=103, rng=0, **options)


def test_the_gate_ends_an_endless_heuristic_with_its_best_design(mine):
    fun = Recorded()
    result = run(mine, fun)
    assert (result.nfev, len(fun.points), result.method) == (103, 103, "mine.py:guess")
    best = result.history.values[:100].reshape(20, 5).max(axis=1).argmin()
    np.testing.assert_array_equal(result.x, fun.points[5 * best])


def test_its_parameters_are_checked(mine):
    with pytest.raises(problems.InputError, match="samples must be a whole number from 1 to 100"):
        run(mine, parameters={"samples": 0})


def test_it_gets_the_objectives_errors_and_the_journal(mine, tmp_path):
    fun = Recorded(error=OSError("disk"), on_call=50)
    with pytest.raises(OSError, match="disk"):
        run(mine, fun, journal=tmp_path / "journal")
    assert_same_run(run(mine, fun, journal=tmp_path / "journal"), run(mine))
    assert len(fun.points) == 103 + 3  # and those that show the model to be the same


def test_it_may_name_its_answer():
    def stubborn(search):
        search.inner_search([0.5, 0.5], 5)
        return [1, 1]

    result = run(stubborn, verify=0)
    assert (result.x.tolist(), result.nfev, result.fun) == ([1, 1], 6, 0.5)


def test_with_plain_evaluations_the_best_point_in_the_box_is_the_answer():
    def nominal(search):
        assert search.evaluate([[3, 0], [1, 0], [0, 0]]).tolist() == [-3, -1, 0]

    assert run(nominal, lambda x: -x[0]).x.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda search: None, "without evaluating"),
        (lambda search: search.inner_search([9, 9], 3), "within the bounds"),
        (lambda search: search.evaluate([1]), "2 finite numbers"),
        (lambda search, rate: None, r"must take \(search\)"),
        ("absent.py:guess", "Cannot read"),
        ("mine.py", "named like"),
    ],
)
def test_mistakes_get_clear_errors(method, message):
    with pytest.raises(problems.InputError, match=message):
        run(method)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        (lambda: Parameter("a", 1.0, (2, 1)), "reversed"),
        (lambda: Parameter("a", 1.0, (0, 1), log=True), "above 0"),
        (lambda: Parameter("a", 1, (0.5, 2)), "whole number"),
        (lambda: Parameter("a", "x"), "choices"),
        (lambda: heuristics.declare(bowl), "Parameters only"),
    ],
)
def test_bad_declarations_are_refused(declaration, message):
    with pytest.raises(problems.InputError, match=message):
        declaration()
