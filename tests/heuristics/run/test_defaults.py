"""Ordinary situations in which a default run must be right, stop, or withhold its verdict."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from distributed import Client, LocalCluster

import heuristics
import problems
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl
from tests.seeds import at_least

SIZE = {"a": {"bounds": (1, 20), "tolerance": 0.05}}
GOAL = {"limits": {"s": {"max": 20}}, "minimize": "mass"}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scattering(sigma, seed=0):
    noise = np.random.default_rng(seed)
    return lambda a: {"mass": a[0], "s": 100 / a[0] * (1 + sigma * noise.normal())}


@pytest.mark.parametrize("seed", range(4))
def test_undeclared_noise_gives_no_verdict(seed):
    problem = problems.define(scattering(0.01, seed), SIZE, **GOAL)
    result = heuristics.minimize(problem, budget=60, rng=seed)
    assert (result.success, result.status) == (False, 4)
    assert "s differed" in result.message
    assert "noisy = true" in problems.worst_case(problem, [5.3], rng=seed).verdict.reason


@pytest.mark.parametrize("verify", [None, 100])
def test_so_it_does_on_a_plain_problem(verify):
    noise = np.random.default_rng(0)
    problem = problems.Problem(lambda x: bowl(x) + noise.normal(0, 0.01), SQUARE, 0.1)
    assert "noisy" in heuristics.minimize(problem, budget=600, verify=verify, rng=0).message
    assert problems.worst_case(problem, [0.5, 0.5], evaluations=200, rng=0).verdict.status == 4


def test_scatter_that_is_negligible_does_no_harm():
    problem = problems.define(scattering(1e-10), SIZE, **GOAL)
    first = heuristics.minimize(problem, budget=60, rng=0, journal="run.jsonl")
    assert first.success
    assert_same_run(heuristics.minimize(problem, budget=60, journal="run.jsonl"), first)
    assert problems.worst_case(problems.define(scattering(1e-3), SIZE, **GOAL), [10]).holds


def test_a_yield_is_not_claimed_for_a_model_with_scatter_of_its_own():
    variables = {"a": {"value": 6, "sigma": 0.02}}
    problem = problems.define(scattering(0.1), variables, limits=GOAL["limits"], min_yield=0.99)
    assert "noisy" in problems.worst_case(problem, {}, rng=0).verdict.reason


def test_a_yield_of_which_nothing_is_required_neither_holds_nor_fails():
    variables = {"a": {"value": 4.8, "sigma": 0.1}}
    worst = problems.worst_case(
        problems.define(scattering(0), variables, limits=GOAL["limits"]), {}
    )
    assert (worst.holds, worst.estimated_yield) == (None, pytest.approx(0.0228, rel=0.2))


def load_cases(seed, count, size):
    """Linear in each case, and the one with the mildest nominal is the worst."""
    rng = np.random.default_rng(seed)
    levels = np.append(rng.uniform(95, 100, count - 1), 88)
    slopes = np.tile(rng.uniform(2, 6, size) / size, (count, 1))
    slopes[-1] = rng.choice([-30, 30], size) / size

    def model(x):
        return {"mass": x[0], "s": (levels[int(x[-1])] + slopes[int(x[-1])] @ x[1:-1]) / x[0]}

    parts = {f"e{k}": {"value": 0, "tolerance": 1} for k in range(size)}
    return problems.define(
        model, SIZE | parts, conditions={"case": {"choices": [*range(count)]}}, **GOAL
    )


@pytest.mark.parametrize(("count", "size", "budget"), [(5, 20, 500), (24, 12, 800), (40, 8, 900)])
def test_each_listed_case_has_its_own_worst_corner(count, size, budget):
    problem, least = load_cases(count, count, size), 118 / 20 + 0.05
    assert problems.worst_case(problem, {"a": 0.99 * least}, rng=0).verdict.status == 3
    assert problems.worst_case(problem, {"a": 1.01 * least}, rng=0).holds

    def is_near_the_best(seed):
        result = heuristics.minimize(problem, budget=budget, rng=seed)
        assert not result.success or result.x[0] + 1e-9 >= least
        return result.success and result.x[0] < 1.03 * least

    assert at_least(1, map(is_near_the_best, range(6)))


def test_a_case_that_has_not_been_climbed_in_leaves_the_design_unverified():
    verdict = problems.worst_case(load_cases(0, 5, 20), {"a": 5.9}, evaluations=36, rng=0).verdict
    assert (verdict.status, "listed case" in verdict.reason) == (4, True)


class Loaded:
    """A model that reads its load from a file, and counts its calls."""

    __name__, calls = "loaded", 0

    def __init__(self, sigma=0.0, takes_seed=False):
        self.sigma, self.takes_seed = sigma, takes_seed

    def __call__(self, a, wind, seed=None):
        self.calls += 1
        loads = dict(zip(["calm", "storm"], np.loadtxt("loads"), strict=True))
        scatter = np.random.default_rng(seed if self.takes_seed else None).normal(0, self.sigma)
        return {"mass": a, "s": loads[wind] / a + scatter}

    def solve(self, loads):
        np.savetxt("loads", loads)
        conditions = {"wind": {"choices": ["calm", "storm"]}}
        problem = problems.define(self, SIZE, conditions=conditions, noisy=self.sigma > 0, **GOAL)
        return heuristics.minimize(problem, budget=120, rng=0, journal="run.jsonl")


@pytest.mark.parametrize(
    ("model", "changed"),
    [
        (Loaded(), [100, 200]),
        (Loaded(), [50, 100.1]),
        (Loaded(0.1, takes_seed=True), [51, 102]),
        (Loaded(0.1), [100, 200]),
    ],
)
def test_a_journal_is_refused_once_a_file_of_the_model_has_changed(model, changed):
    first = model.solve([50, 100])
    calls, journal = model.calls, Path("run.jsonl").read_bytes()
    assert_same_run(model.solve([50, 100]), first)
    assert model.calls == calls + 3
    with pytest.raises(problems.InputError, match="another model"):
        model.solve(changed)
    assert Path("run.jsonl").read_bytes() == journal


@pytest.mark.parametrize("method", ["res", "rtr"])
def test_failures_are_tried_again_once_the_model_is_mended(method):
    def solve(edge):
        fun = Recorded(lambda x: bowl(x) + 0 * (1 / int(x[0] < edge)))
        options = {"method": method, "budget": 150, "on_error": "worst", "rng": 0}
        return heuristics.minimize(fun, SQUARE, 0.1, journal="run.jsonl", **options), fun

    broken, _ = solve(edge=0)
    again, fun = solve(edge=0)
    assert (again.nfail, len(fun.points)) == (broken.nfail, 3)
    mended, _ = solve(edge=9)
    assert (broken.nfail > 0, mended.nfail) == (True, 0)


@pytest.mark.parametrize("changed", range(6))
def test_a_journal_is_refused_once_a_single_load_case_has_changed(tmp_path, changed):
    loads, file = [50, 60, 70, 100, 40, 30], tmp_path / "loads.json"
    file.write_text(str(loads))
    (tmp_path / "model.py").write_text(
        "import json, pathlib\n"
        "def f(a, case):\n"
        "    loads = json.loads(pathlib.Path(__file__).with_name('loads.json').read_text())\n"
        "    return {'mass': a, 'stress': loads[case] / a}\n"
    )
    (tmp_path / "p.toml").write_text(
        'function = "model.py:f"\nminimize = "mass"\nlimits.stress.max = 25\n'
        "variables.a = { bounds = [1, 9], tolerance = 0.1 }\n"
        "conditions.case = { bounds = [0, 5], integer = true }\n"
    )
    problem, journal = problems.load(tmp_path / "p.toml"), tmp_path / "run.jsonl"
    assert heuristics.minimize(problem, budget=80, rng=0, journal=journal).success
    loads[changed] = 200
    file.write_text(str(loads))
    os.utime(journal, (0, file.stat().st_mtime - 1))  # a file system's clock may be coarse
    with pytest.raises(problems.InputError, match="another model"):
        heuristics.minimize(problem, budget=80, rng=0, journal=journal)


def test_a_list_with_gaps_where_no_limit_applies_is_replayed():
    fun = Recorded(lambda a: {"mass": a[0], "s": [np.nan, 100 / a[0]]})
    problem = problems.define(fun, SIZE, limits={"s": {"max": [np.inf, 20]}}, minimize="mass")
    first = heuristics.minimize(problem, budget=50, rng=0, journal="run.jsonl")
    assert_same_run(heuristics.minimize(problem, budget=50, journal="run.jsonl"), first)
    assert (first.success, len(fun.points)) == (True, first.nfev + 3)


def test_a_dask_client_serves_as_an_executor():
    quiet = {"processes": False, "protocol": "tcp://", "dashboard_address": None}
    options = {"budget": 20, "method": "dd", "rng": 0, "workers": 2}
    with LocalCluster(n_workers=1, host="127.0.0.1", **quiet) as cluster, Client(cluster) as client:
        result = heuristics.minimize(np.sum, SQUARE, 0.1, executor=client, **options)
    assert_same_run(result, heuristics.minimize(np.sum, SQUARE, 0.1, **options))


def through_a_file(x, folder="."):
    Path(folder, "in.txt").write_text(f"{x[0]:.17g}".ljust(30))
    time.sleep(0.01)
    return float(Path(folder, "in.txt").read_text() or 0)


def through_a_program(x):
    subprocess.run(["sh", "-c", f"echo {x[0]:.17g} > in.txt; sleep 0.01"], check=True)
    return float(Path("in.txt").read_text() or 0)


def through_its_own_folder(x):
    with TemporaryDirectory() as folder, Path("calls.log").open("a") as log:
        log.write("called\n")
        Path("progress.txt").write_text("busy")
        return through_a_file(x, folder)


def in_parallel(fun, way):
    with ThreadPoolExecutor(2) as threads:
        options = {"workers": 2, "executor": threads if way == "threads" else None}
        return heuristics.minimize(fun, SQUARE, 0.1, method="rpso", budget=60, rng=0, **options)


@pytest.mark.parametrize("way", ["threads", "processes"])
@pytest.mark.parametrize("fun", [through_a_file, through_a_program])
def test_parallel_calls_that_share_a_file_stop_the_run(fun, way):
    with pytest.raises(problems.InputError, match=r"same file, in\.txt"):
        in_parallel(fun, way)


@pytest.mark.parametrize("way", ["threads", "processes"])
def test_parallel_calls_may_share_a_log(way):
    result = in_parallel(through_its_own_folder, way)
    assert result.history.values.tolist() == result.history.points[:, 0].tolist()
    assert len(Path("calls.log").read_text().split()) == result.nfev
