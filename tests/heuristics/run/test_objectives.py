"""Whatever an objective does, every heuristic behaves."""

import os
import signal
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import heuristics
import problems
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl


@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf])
def test_a_failed_evaluation_is_the_worst_and_never_wins(minimize, failure):
    budget = minimize.keywords["budget"] * 5 // 2
    result = minimize(lambda x: failure if x[0] > 0 else bowl(x), SQUARE, 0.2, budget=budget)
    failed = result.history.points[result.history.points[:, 0] > 0]
    assert result.success
    assert result.nfail == len(failed) > 0
    assert np.linalg.norm(failed - result.x, axis=1).min() > 0.2
    assert np.isfinite(result.fun)


def test_nothing_but_failures_is_no_success(minimize):
    result = minimize(lambda x: np.nan, SQUARE, 0.2)
    assert (result.success, result.nfail, result.fun) == (False, result.nfev, np.inf)
    assert "failed" in result.message


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), StopIteration()])
def test_an_exception_reaches_the_caller_at_once(minimize, error, tmp_path):
    fun, journal = Recorded(error=error, on_call=30), tmp_path / "journal"
    with pytest.raises(type(error)) as caught:
        minimize(fun, SQUARE, 0.05, journal=journal)
    assert caught.value is error
    assert len(fun.points) == len(journal.read_text().splitlines()) - 1 == 29


def test_on_error_forgives_ordinary_exceptions_only(minimize):
    result = minimize(Recorded(error=OSError(), on_call=30), SQUARE, 0.1, on_error="worst")
    assert (result.nfail, result.success, result.history.values[29]) == (1, True, np.inf)
    with pytest.raises(KeyboardInterrupt):
        minimize(Recorded(error=KeyboardInterrupt(), on_call=30), SQUARE, 0.1, on_error="worst")


def test_ctrl_c_during_compiled_code_is_not_swallowed():
    program = """
import signal, heuristics, problems
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
heuristics.minimize(problems.benchmark("sphere", 2), method="leh", budget=10)
print("ready", flush=True)
try:
    heuristics.minimize(problems.benchmark("sphere", 200), method="leh", budget=500_000)
except KeyboardInterrupt:
    print("interrupted")
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        threading.Timer(0.5, process.send_signal, [signal.SIGINT]).start()
        assert process.communicate(timeout=60)[0].strip() == b"interrupted"


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_objective_may_change_or_keep_its_arrays(minimize, vectorized):
    def destructive(x):
        x -= 0.5
        return (x**2).sum(axis=-1)

    keeper = Recorded(lambda x: ((x - 0.5) ** 2).sum(axis=-1))
    expected = minimize(bowl, SQUARE, 0.1)
    assert_same_run(minimize(destructive, SQUARE, 0.1, vectorized=vectorized), expected)
    assert_same_run(minimize(keeper, SQUARE, 0.1, vectorized=vectorized), expected)
    np.testing.assert_array_equal(np.vstack(keeper.points), expected.history.points)


def test_a_benchmark_runs_the_same_through_python(minimize):
    problem = problems.benchmark("branke", 4)
    assert_same_run(minimize(lambda x: problem(x), [(-7, -3)] * 4, 0.5), minimize(problem))


@pytest.mark.parametrize("wrap", [int, np.float32, np.int8, lambda value: np.array([value])])
def test_any_kind_of_number_may_come_back(minimize, wrap):
    assert minimize(lambda x: wrap(3), SQUARE, 0.1, budget=30).fun == 3


@pytest.mark.parametrize("on_error", ["raise", "worst"])
@pytest.mark.parametrize("returned", [None, "1.5", (1.0, 2.0), 1j])
def test_anything_else_is_shown_in_an_error(minimize, returned, on_error):
    with pytest.raises(problems.InputError) as caught:
        minimize(lambda x: returned, SQUARE, 0.1, on_error=on_error)
    assert repr(returned) in str(caught.value)


def test_a_vectorised_objective_must_give_one_value_per_row():
    with pytest.raises(problems.InputError, match="numbers, one per row"):
        heuristics.minimize(lambda x: x.sum(), SQUARE, 0.1, method="rpso", vectorized=True)


@pytest.mark.parametrize("budget", [1, 7, 101])
def test_the_budget_is_exact(minimize, budget):
    declared = minimize(bowl, SQUARE, 0.1, budget=1).parameters
    parameters = {key: 10 for key in ("particles", "inner_samples") if key in declared}
    fun = Recorded()
    result = minimize(fun, SQUARE, 0.1, budget=budget, parameters=parameters)
    assert result.nfev == len(fun.points) == budget
    assert (abs(result.x) <= 2).all()


@pytest.mark.parametrize(("shape", "norm"), [("ball", 2), ("box", np.inf)])
@pytest.mark.parametrize("verify", [0, 100])
def test_fun_is_the_worst_evaluated_neighbour(minimize, shape, norm, verify):
    radius, fun = np.array([0.1, 0.4]), Recorded()
    result = minimize(fun, SQUARE, radius, shape=shape, verify=verify)
    points, values = result.history.points, result.history.values
    near = np.linalg.norm((points - result.x) / radius, norm, axis=1) <= 1 + 1e-9
    assert result.fun == values[near].max() == bowl(result.worst_point)
    assert (points[near] == result.worst_point).all(axis=1).any()
    assert result.nominal == bowl(result.x)
    assert result.nfev == len(fun.points) == len(values) <= 600
    assert (np.diff(result.history.best_values) < 0).all()


def test_verifying_finds_the_true_worst_case_within_the_budget():
    result = heuristics.minimize(bowl, [(-2, 2)] * 8, 0.3, budget=1000, verify=100, rng=0)
    assert result.fun == pytest.approx((np.linalg.norm(result.x - 0.5) + 0.3) ** 2, rel=1e-3)
    assert result.nfev == 1000


def test_scaling_the_objective_changes_nothing(minimize):
    scaled = minimize(lambda x: 1024 * bowl(x), SQUARE, 0.1)
    np.testing.assert_array_equal(scaled.x, minimize(bowl, SQUARE, 0.1).x)


def stop_iteration():
    raise StopIteration


@pytest.mark.parametrize("stop", [lambda: np.True_, lambda: True, stop_iteration])
def test_a_callback_can_stop_the_run(minimize, stop):
    states, fun = [], Recorded()

    def callback(state):
        states.append(state)
        return stop() if state.nfev >= 30 else None

    result = minimize(fun, SQUARE, 0.1, callback=callback)
    assert 30 <= result.nfev == states[-1].nfev == len(fun.points) < 80
    np.testing.assert_array_equal(result.x, states[-1].x)
    assert "callback" in result.message


def test_a_watching_callback_changes_nothing_and_sees_the_end(minimize):
    states = []
    result = minimize(bowl, SQUARE, 0.1, callback=states.append)
    assert_same_run(result, minimize(bowl, SQUARE, 0.1))
    assert (states[-1].nfev, states[-1].fun) == (result.nfev, result.fun)


def test_a_seed_fixes_the_run_and_spares_the_global_state(minimize):
    before = np.random.get_state()  # noqa: NPY002
    assert_same_run(minimize(bowl, SQUARE, 0.1), minimize(bowl, SQUARE, 0.1))
    assert_same_run(*(minimize(bowl, SQUARE, 0.1, rng=np.random.default_rng(5)) for _ in "ab"))
    # Two runs may well round to the same answer, so their first points are compared.
    fresh, seeded = minimize(bowl, SQUARE, 0.1, rng=None), minimize(bowl, SQUARE, 0.1)
    assert (fresh.history.points[:10] != seeded.history.points[:10]).any()
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


def test_a_closure_runs_in_other_processes(minimize):
    parent, shift = os.getpid(), 0.5
    result = minimize(
        lambda x: ((x - shift) ** 2).sum() + (os.getpid() == parent),
        SQUARE,
        0.1,
        workers=2,
        budget=101,
    )
    assert result.nfev == 101
    assert result.history.values.tolist() == [bowl(x) for x in result.history.points]


def test_workers_really_overlap_even_for_a_function_that_does_not_pickle():
    meeting = threading.Barrier(2, timeout=30)

    def fun(x):
        meeting.wait()
        return bowl(x)

    options = {"method": "rpso-leh", "parameters": {"inner_samples": 6}, "budget": 60, "rng": 0}
    assert heuristics.minimize(fun, SQUARE, 0.1, workers=2, verify=0, **options).nfail == 0


@pytest.mark.parametrize("vectorized", [False, True])
def test_without_the_stopping_condition_workers_change_nothing(vectorized):
    options = {"method": "rpso-dd", "budget": 200, "rng": 0, "vectorized": vectorized}
    problem = (lambda x: ((x - 0.5) ** 2).sum(axis=-1)), SQUARE, 0.1
    assert_same_run(
        heuristics.minimize(*problem, workers=2, **options),
        heuristics.minimize(*problem, **options),
    )


def test_an_exception_or_a_crash_in_a_worker_is_reported_or_forgiven():
    with pytest.raises(ZeroDivisionError):
        heuristics.minimize(lambda x: 1 // 0, SQUARE, 0.1, workers=2)
    options = {"workers": 2, "budget": 2, "on_error": "worst"}
    assert heuristics.minimize(lambda x: os._exit(1), SQUARE, 0.1, **options).nfail == 2


class Tensor:
    def __array__(self, *arguments, **options):
        raise RuntimeError("it requires grad")

    def __float__(self):
        return 1.5


@pytest.mark.parametrize(
    "number", [Decimal("1.5"), Fraction(3, 2), np.longdouble(1.5), [Decimal("1.5")], Tensor()]
)
def test_any_real_number_is_read(number):
    assert heuristics.minimize(lambda x: number, SQUARE, 0.1, budget=2).fun == 1.5


def test_a_models_settings_for_numpy_hold_for_it_alone(minimize):
    seen = []

    def fun(x):
        seen.append(np.seterr(all="raise")["over"])
        return 1e308 if x[0] > 0 else 1e-320

    before = np.geterr()
    assert minimize(fun, SQUARE, 0.1, verify=100).success
    assert (np.geterr(), seen[:2]) == (before, ["warn", "raise"])


def test_bounds_may_be_any_iterable_of_pairs():
    expected = heuristics.minimize(bowl, SQUARE, 0.1, budget=50, rng=0)
    lazy = (
        zip([-2, -2], [2, 2], strict=True),
        (iter(p) for p in SQUARE),
        dict(enumerate(SQUARE)).values(),
    )
    for bounds in lazy:
        assert_same_run(heuristics.minimize(bowl, bounds, 0.1, budget=50, rng=0), expected)


def test_nit_and_status_say_how_the_run_went(minimize):
    done = minimize(bowl, SQUARE, 0.1)
    assert done.status == 0
    assert len(done.history.best_rows) <= done.nit <= done.nfev
    assert minimize(bowl, SQUARE, 0.1, callback=lambda state: True).status == 1
    assert minimize(lambda x: np.nan, SQUARE, 0.1).status == 2


def test_too_little_memory_for_the_history_names_the_budget(monkeypatch):
    monkeypatch.setattr("problems.sizes._free_bytes", lambda: 2**20)
    with pytest.raises(problems.InputError, match="budget of 5,000,000"):
        heuristics.minimize(bowl, SQUARE, 0.1, budget=5_000_000)
