"""For a seed and a number of workers, every way of running a model gives the same answer."""

import gc
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import numpy as np
import pytest

import heuristics
import problems
from tests.heuristics.objectives import SQUARE, assert_same_run, bowl

WORDS = {
    "variables": {name: {"bounds": (1, 6), "tolerance": 0.1} for name in "ab"},
    "conditions": {"load": (20, 40)},
    "limits": {"stress": {"max": 10}},
    "minimize": "size",
}
OPTIONS = {"budget": 60, "rng": 0, "workers": 3}


def plate(a, b, load):
    return {"size": a + b, "stress": [load / (a * b), 0]}


def by_hand(optimizer, model=plate, rounds=np.inf):
    with optimizer:
        while (rounds := rounds - 1) >= 0 and (points := optimizer.ask()):
            assert len(points) <= 3
            optimizer.tell([model(**point) for point in points])
    return optimizer.result


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


def test_every_heuristic_by_hand_and_on_an_executor(minimize, threads):
    options = minimize.keywords | OPTIONS
    expected = heuristics.minimize(problems.define(plate, **WORDS), executor=threads, **options)
    assert_same_run(
        by_hand(heuristics.Optimizer(problems.define(None, **WORDS), **options)), expected
    )
    plain = by_hand(
        heuristics.Optimizer(None, SQUARE, 0.1, **options),
        lambda **x: bowl(np.array([*x.values()])),
    )
    assert_same_run(plain, heuristics.minimize(bowl, SQUARE, 0.1, executor=threads, **options))


def test_processes_take_a_lambda_and_pass_on_its_error():
    problem = problems.define(lambda a, b, load: {"size": a + b, "stress": load / a / b}, **WORDS)
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        result = heuristics.minimize(problem, executor=executor, **OPTIONS)
        assert problems.worst_case(problem, result.x, workers=2, executor=executor).holds
        with pytest.raises(ZeroDivisionError):
            heuristics.minimize(lambda x: 1 // 0, SQUARE, 0.1, executor=executor, **OPTIONS)
        with pytest.raises(BrokenProcessPool, match="The process that evaluated"):
            heuristics.minimize(
                lambda x: os._exit(1), SQUARE, 0.1, executor=executor, budget=2, workers=1
            )
        assert executor.submit(abs, -1).result() == 1
    with pytest.raises(OSError, match="executor gave no result"):
        heuristics.minimize(problem, executor=executor, **OPTIONS)
    assert_same_run(result, heuristics.minimize(problem, **OPTIONS))


def test_a_worker_that_dies_is_no_failed_design(tmp_path):
    def dies_once(x):
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(9)
        return x.sum()

    result = heuristics.minimize(dies_once, SQUARE, 0.1, budget=6, workers=2, on_error="worst")
    assert (result.nfev, result.nfail) == (6, 0)


def test_a_wrong_tell_is_refused_and_loses_nothing():
    problem = problems.define(None, **WORDS)
    optimizer = heuristics.Optimizer(problem, **OPTIONS)
    with pytest.raises(problems.InputError, match="Call ask first"):
        optimizer.tell([])
    points = optimizer.ask()
    good = [plate(**point) for point in points]
    for wrong in (
        good[:2],
        good[0],
        None,
        ["text"] * 3,
        [*good[:2], {"size": 1}],
    ):
        with pytest.raises(problems.InputError):
            optimizer.tell(wrong)
    assert optimizer.ask() == points
    assert_same_run(by_hand(optimizer), by_hand(heuristics.Optimizer(problem, **OPTIONS)))


def test_none_is_a_failure():
    optimizer = heuristics.Optimizer(problems.define(None, **WORDS), **OPTIONS)
    result = by_hand(optimizer, lambda a, b, load: None if a < 3 else plate(a, b, load))
    assert result.nfail > 0
    assert not result.success or result.x[0] >= 3.1


@pytest.mark.parametrize("method", ["rtr", "res"])
def test_leaving_early_leaves_no_thread_and_a_journal_to_go_on_from(method, tmp_path):
    problem, options = problems.define(None, **WORDS), OPTIONS | {"method": method}
    whole = by_hand(heuristics.Optimizer(problem, **options))
    options["journal"], calls = tmp_path / "run.jsonl", []

    def counted(**point):
        calls.append(point)
        return plate(**point)

    assert by_hand(heuristics.Optimizer(problem, **options), counted, rounds=9).status == 1
    heuristics.Optimizer(problem, **options).ask()
    gc.collect()
    assert "optimizer" not in [thread.name for thread in threading.enumerate()]
    assert_same_run(by_hand(heuristics.Optimizer(problem, **options), counted), whole)
    assert len(calls) == whole.nfev


def test_mistakes_are_refused_at_once(threads):
    with pytest.raises(problems.InputError, match="no model"):
        heuristics.minimize(problems.define(None, **WORDS))
    with pytest.raises(problems.InputError, match="budget"):
        heuristics.Optimizer(None, SQUARE, 0.1, budget=0)
    with pytest.raises(problems.InputError, match="not both"):
        heuristics.minimize(bowl, SQUARE, 0.1, executor=threads, scheduler="tcp://127.0.0.1:1")


def test_wide_batches_are_full():
    sizes = []
    problem = problems.define(None, **WORDS)
    with heuristics.Optimizer(problem, budget=320, rng=0, workers=16) as optimizer:
        while points := optimizer.ask():
            sizes.append(len(points))
            optimizer.tell([plate(**point) for point in points])
    assert np.mean(sizes[:-1]) > 0.9 * 16  # the last has only the repeats
    assert optimizer.result.fun == pytest.approx(4.4, rel=0.01)
