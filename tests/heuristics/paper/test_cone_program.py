import importlib.util

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import problems
from heuristics.core.gate import new_gate
from heuristics.paper import cone_program, nearest_point
from heuristics.paper.cone_program import solved_by
from problems.statement.problem import region_of

needs_ecos = pytest.mark.skipif(
    not importlib.util.find_spec("ecos"), reason="ECOS is not installed"
)
CONE_SOLVERS = [pytest.param("ecos", marks=needs_ecos), "clarabel"]
solve = numba.njit(lambda hull, count, direction: nearest_point.solve(hull, count, direction))


def direction_from(vectors, solver, in_steps=False):
    count, dimension = vectors.shape
    gate = new_gate(region_of(problems.benchmark("sphere", dimension)), 1)
    direction = np.zeros(dimension)
    with solved_by(nearest_point.new_hull(dimension, count), solver, gate) as hull:
        hull.vectors[:] = vectors
        found = [solve(hull, k, direction) for k in range(1 if in_steps else count, count + 1)]
    return direction if found[-1] else None


@st.composite
def unit_vectors(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    vectors = rng.standard_normal((draw(st.integers(1, 150)), draw(st.integers(1, 40))))
    vectors[:, 0] += draw(st.floats(0, 3))
    vectors = vectors[rng.integers(len(vectors), size=len(vectors))]  # with duplicates
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.mark.parametrize("solver", CONE_SOLVERS)
@given(vectors=unit_vectors(), in_steps=st.booleans())
def test_the_nearest_point_solves_the_cone_program(solver, vectors, in_steps):
    fast, cone = direction_from(vectors, "nearest-point", in_steps), direction_from(vectors, solver)
    assert (fast is None) == (cone is None)
    if fast is not None:
        assert np.linalg.norm(fast) == pytest.approx(1)
        assert (vectors @ fast).max() == pytest.approx((vectors @ cone).max(), abs=1e-6)
        assert fast == pytest.approx(cone, abs=2e-3)


@pytest.mark.parametrize("solver", ["nearest-point", *CONE_SOLVERS])
@pytest.mark.parametrize(
    ("vectors", "expected"),
    [
        ([[1, 0], [0, 1]], [-(0.5**0.5), -(0.5**0.5)]),
        ([[1, 0], [1, 0], [1, 0]], [-1, 0]),
        ([[1, 0], [-1, 0]], None),
        ([[0, 1], [1, 0], [-1, 0]], None),
        ([[0, 0]], None),
        ([[1, 0], [0, 0]], None),
    ],
)
def test_degenerate_vectors_give_a_verified_direction_or_none(solver, vectors, expected):
    direction = direction_from(np.array(vectors, dtype=float), solver)
    assert direction == (expected and pytest.approx(expected, abs=1e-4))


@pytest.mark.parametrize("solver", CONE_SOLVERS)
@pytest.mark.parametrize("method", ["dd", "rpso-dd"])
def test_a_run_takes_the_same_steps_with_either_solver(method, solver):
    problem = problems.benchmark("sphere", 4)
    options = {"method": method, "budget": 100, "rng": 0}
    options["parameters"] = {"inner_samples": 10} | ({"particles": 2} if method != "dd" else {})
    fast = heuristics.minimize(problem, **options).history.points
    cone = heuristics.minimize(problem, solver=solver, **options).history.points
    assert cone == pytest.approx(fast, abs=1e-2)
    assert (cone != fast).any()


def test_an_interrupt_inside_the_solver_reaches_the_caller(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(cone_program, "solve_cone_program", interrupted)
    with pytest.raises(KeyboardInterrupt):
        heuristics.minimize(problems.benchmark("sphere", 2), method="dd", solver="clarabel")
