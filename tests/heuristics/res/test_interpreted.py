"""A seed's result is the same, bit for bit, whether its kernels are interpreted or compiled."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heuristics
import problems
from heuristics.core.gate import USED, evaluate, new_gate
from problems.native import interpretation
from problems.native.compilation import Kernel, on_compile
from problems.native.pointers import CARRY_ON, PythonCallback
from problems.statement.problem import region_of
from tests.heuristics.objectives import SQUARE, Recorded, bowl

OBJECTIVES = {
    "bowl": lambda x: ((x - 0.3) ** 2).sum(axis=1),
    "slope": lambda x: x @ np.arange(1, x.shape[1] + 1),
    "kink": lambda x: np.maximum(0.5 - x[:, 0], 10 * (x[:, 0] - 0.5)) + x[:, -1] ** 2,
    "cliff": lambda x: 100 * (x[:, 0] > 0.5) + ((x - 0.7) ** 2).sum(axis=1),
    "failing half": lambda x: np.where(x[:, -1] > 0.4, np.inf, -x[:, -1]),
    "stray failures": lambda x: np.where(np.sin(1e4 * x.sum(axis=1)) > 0.8, np.nan, x[:, 0]),
    "only failures": lambda x: np.full(len(x), np.nan),
    "flat": lambda x: np.zeros(len(x)),
    "plateaus": lambda x: np.floor(4 * x).sum(axis=1),
    "huge": lambda x: 1.7e308 * np.sin(x.sum(axis=1)),
    "huge step": lambda x: np.where(x[:, 0] > 0.5, 1.7e308, -1.7e308),
    "tiny": lambda x: 1e-310 * x[:, 0],
}
# Each is a width and a radius: ordinary, exact, held, fixed, and out of all proportion.
VARIABLES = [(1, 0.1), (1, 0.02), (1, 0), (0, 0.1), (0, 0), (1e9, 1e-12), (1e-9, 50)]


@pytest.fixture(autouse=True)
def _own_account(monkeypatch):
    monkeypatch.setattr(interpretation, "_spent", math.inf)


def interpreted(action):
    """What `action` returns without machine code, and the kernels that it called."""
    called = set()

    def call(kernel, *arguments):
        called.add(kernel.function.__name__)
        return interpretation.interpret(kernel.function, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", call)
        return action(), called


def assert_alike(problem, **options):
    def run():
        result = heuristics.minimize(problem, method="res", **options)
        history = result.history
        parts = history.points, history.values, history.best_values, result.x, result.worst_point
        return [part.tobytes() for part in parts], result.fun, result.message

    result, called = interpreted(run)
    is_alike = result == run()  # pytest would take minutes to show where the bytes differ
    assert is_alike
    return called


@pytest.mark.parametrize("name", OBJECTIVES)
@settings(max_examples=6)
@given(
    variables=st.lists(st.sampled_from(VARIABLES), min_size=1, max_size=6),
    shape=st.sampled_from(["ball", "box"]),
    stay_inside=st.booleans(),
    budget=st.sampled_from([900, 200, 30, 2]),
    seed=st.integers(0, 2**32),
)
def test_on_any_geometry_and_any_values(name, variables, shape, stay_inside, budget, seed):
    bounds, radius = [(0, width) for width, _ in variables], [radius for _, radius in variables]
    fun = OBJECTIVES[name]
    problem = problems.Problem(fun, bounds, radius, shape, True, stay_inside=stay_inside)
    with warnings.catch_warnings(action="error"):
        assert_alike(problem, budget=budget, verify=budget // 10, rng=seed)


@pytest.mark.parametrize("shape", ["ball", "box"])
@pytest.mark.parametrize(
    ("name", "dimension", "budget", "stage"),
    [
        ("kink", 2, 2000, "harden"),
        ("bowl", 7, 1500, "harden"),
        ("cliff", 5, 1500, "back_away"),
        ("slope", 19, 400, "advance"),
        ("bowl", 43, 400, "advance"),
    ],
)
def test_in_every_stage(name, dimension, budget, stage, shape):
    problem = problems.Problem(OBJECTIVES[name], [(-1, 1)] * dimension, 0.1, shape, True)
    assert stage in assert_alike(problem, budget=budget, verify=100, rng=0)


@pytest.mark.parametrize("shape", ["ball", "box"])
def test_in_the_search_for_the_worst_case(shape):
    radius = [0.1, 0, 0.3] * 15
    problem = problems.Problem(OBJECTIVES["cliff"], [(0, 1)] * 45, radius, shape, True)

    def search():
        return problems.worst_case(problem, [0.45] * 45, evaluations=2000, rng=0).point.tolist()

    assert interpreted(search) == (search(), {"draw_offsets_portably", "place_all"})


def test_the_objective_keeps_its_callers_handling_of_float_errors():
    def run():
        return heuristics.minimize(lambda x: x[0] / 0, SQUARE, 0.1, budget=100)

    with np.errstate(divide="raise"):
        before = np.geterr()
        with pytest.raises(FloatingPointError):
            interpreted(run)
        assert np.geterr() == before


@pytest.mark.parametrize("error", [KeyboardInterrupt(), ZeroDivisionError()])
def test_the_objectives_error_arrives_and_ends_the_run(error):
    fun = Recorded(error=error, on_call=50)
    with pytest.raises(type(error)):
        interpreted(lambda: heuristics.minimize(fun, SQUARE, 0.1, rng=0))
    assert len(fun.points) == 49


def test_python_fills_the_gate_without_compiling():
    gate = new_gate(region_of(problems.Problem(bowl, SQUARE, 0.1)), 2)

    def serve():
        gate.values[:] = 1, math.nan
        return CARRY_ON

    callback, events = PythonCallback(serve), []
    with on_compile(events.append, or_load=True):
        assert evaluate(gate._replace(objective=callback.address), 3) == 2
    assert (gate.values.tolist(), gate.tally[USED], events) == ([1, math.inf], 2, [])
