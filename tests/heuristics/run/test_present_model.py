"""A run evaluates the model as it is now, and its journal keeps what was paid for."""

import functools
import itertools
import math
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from distributed import LocalCluster
from scipy.optimize import LinearConstraint

import heuristics
import problems

SIZES = {name: {"bounds": (1, 20), "tolerance": 0.05} for name in "ab"}
GOAL = {"limits": {"s": {"max": 20}}, "minimize": "mass"}
MODEL = """
import time, present_loads
state = {}
def f(a):
    state["a"] = a[0]
    time.sleep(0.05)
    return {"y": present_loads.FORCE + state["a"] - a[0], "z": a[0]}
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plate(a, b, load, label=""):
    return {"mass": a + b, "s": load / a / b}


def enclosing(load):
    return lambda a, b: plate(a, b, load)


def solved(model, **options):
    problem = problems.define(model, SIZES, **GOAL)
    return heuristics.minimize(problem, budget=40, rng=0, journal="run.jsonl", **options)


@pytest.mark.parametrize("bound", [lambda load: functools.partial(plate, load=load), enclosing])
def test_a_journal_does_not_serve_another_load(bound):
    first = solved(bound(100))
    with pytest.raises(problems.InputError, match=r"another model: .* s was"):
        solved(bound(300))
    assert solved(bound(100)).fun == first.fun


def test_a_journal_serves_a_model_whose_values_are_the_same():
    first = solved(functools.partial(plate, load=100, label="old"))
    assert solved(functools.partial(plate, load=100, label="new")).fun == first.fun


def test_a_journal_does_not_serve_a_table_whose_headings_are_swapped():
    def run(headings):
        Path("t.csv").write_text(f"name,{headings}\nx,1,5\ny,2,4\n")
        problem = problems.define(lambda p: p.A, {"p": {"choices": "t.csv"}})
        heuristics.minimize(problem, budget=10, journal="run.jsonl")

    run("A,I")
    with pytest.raises(problems.InputError, match="another model"):
        run("I,A")


def test_evaluations_beside_an_error_are_recorded():
    numbers, finished = itertools.count(), []

    def model(a, b):
        if next(numbers) == 3:
            raise RuntimeError("licence server")
        time.sleep(0.1)
        finished.append(a)
        return plate(a, b, 100)

    with ThreadPoolExecutor(4) as executor, pytest.raises(RuntimeError, match="licence"):
        solved(model, workers=4, executor=executor)
    assert len(Path("run.jsonl").read_text().splitlines()) - 1 == len(finished) >= 3


def test_keep_feasible_and_further_keywords():
    constraint = LinearConstraint([[1, 1]], ub=1, keep_feasible=True)
    options = {"budget": 80, "rng": 0, "constraints": constraint}
    result = heuristics.minimize(
        lambda x: -x[0] * x[1] + 0 * math.sqrt(1 - x.sum()), [(0, 1)] * 2, 0.01, **options
    )
    assert result.success
    assert result.fun < -0.2
    problem = problems.define(lambda a, **others: a + others["b"], SIZES)
    assert problems.worst_case(problem, [2, 3]).value == pytest.approx(5.1)


def test_a_fit_is_solved_from_its_value_on_the_drawing():
    variables = {"d": {"bounds": (10, 30), "tolerance": [-0.5, -0.3]}}
    problem = problems.define(
        lambda x: {"d": x[0], "s": 400 / x[0]}, variables, limits=GOAL["limits"], minimize="d"
    )
    assert 20.5 <= heuristics.minimize(problem, budget=40, rng=0).x[0] < 20.55


@pytest.mark.parametrize("way", ["executor", "scheduler"])
def test_each_run_has_the_present_modules_and_its_own_state(way, tmp_path):
    (tmp_path / "m.py").write_text(MODEL)
    text = 'function = "m.py:f"\nminimize = "y"\n[variables]\na = { value = 5, tolerance = 1 }'
    (tmp_path / "p.toml").write_text(text)
    if way == "executor":
        pool = given = ProcessPoolExecutor(1, get_context("spawn"))
    else:
        options = {"processes": False, "protocol": "tcp://", "dashboard_address": None}
        pool = LocalCluster(n_workers=0, threads_per_worker=2, host="127.0.0.1", **options)
        pool.adapt(minimum=0, maximum=1, interval="100ms", wait_count=100)
        given = pool.scheduler_address
    with pool:
        for force in (100, 1000):
            (tmp_path / "present_loads.py").write_text(f"FORCE = {force}")
            problem = problems.load(tmp_path / "p.toml")
            options = {way: given} | ({"workers": 2} if way == "executor" else {})
            y = problems.worst_case(problem, [5], evaluations=6, **options).outputs["y"]
            assert (y.lowest, y.highest) == pytest.approx((force, force))
