"""A journal's outputs are facts about the model, and serve a changed question."""

import shutil

import numpy as np
import pytest

import heuristics
import problems
from benchmarks.designs.revisions import moved
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run
from tests.tuner.commands import write


def plate(x):
    return {"size": x[0] + x[1], "stress": x[2] / (x[0] * x[1]), "width": x[0]}


def define(model, most=10, load=40, minimize="size", **table):
    variables = {name: {"bounds": (1, 6), "tolerance": 0.1} | table for name in "ab"}
    words = {"conditions": {"load": (20, load)}, "limits": {"stress": {"max": most}}}
    return problems.define(model, variables, minimize=minimize, **words)


@pytest.fixture(scope="module")
def first_journal(tmp_path_factory):
    path = tmp_path_factory.mktemp("first") / "run.jsonl"
    heuristics.minimize(define(Recorded(plate)), budget=130, rng=0, journal=path)
    return path


@pytest.mark.parametrize(
    ("change", "best"),
    [
        ({"most": 9}, 2 * (40 / 9) ** 0.5 + 0.4),
        ({"most": 11}, 2 * (40 / 11) ** 0.5 + 0.4),
        ({"load": 30}, 2 * 3**0.5 + 0.4),
        ({"tolerance": 0.2}, 4.8),
        ({"bounds": (3, 7)}, 6.2),
        ({"minimize": "width"}, 1.1),
        ({"start": 5}, 4.4),
    ],
)
def test_the_new_answer_costs_under_half_of_the_budget(tmp_path, first_journal, change, best):
    options = {"budget": 130, "rng": 0, "journal": shutil.copy(first_journal, tmp_path)}
    result = heuristics.minimize(define(fun := Recorded(plate), **change), **options)
    assert result.success
    assert best <= result.fun < 1.01 * best
    assert len(fun.points) < 65
    again = heuristics.minimize(define(fun := Recorded(plate), **change), **options)
    assert_same_run(again, result)
    assert len(fun.points) == 3


def test_a_looser_limit_is_used_although_the_old_answer_holds(tmp_path):
    problem = problems.benchmark("stepped-cantilever")
    looser = moved(problem, "deflection", 1.1)
    options = {"budget": 500, "rng": 0, "journal": tmp_path / "run.jsonl"}
    first = heuristics.minimize(problem, **options)
    # The deflection falls with the cube of the size, so the weight falls by about 3%.
    assert heuristics.minimize(looser, **options).fun < 0.975 * first.fun


@pytest.mark.parametrize(("bounds", "radius"), [(SQUARE, 0.3), ([(3, 4)] * 2, 0.1)])
def test_a_plain_problem_with_other_bounds_or_radii(tmp_path, bounds, radius):
    options = {"rng": 0, "method": "res", "journal": tmp_path / "run.jsonl"}
    heuristics.minimize(Recorded(), SQUARE, 0.1, budget=300, **options)
    result = heuristics.minimize(fun := Recorded(), bounds, radius, budget=600, **options)
    assert len(fun.points) == 300 + 3
    assert (np.array(bounds)[:, 0] <= result.x).all()
    assert result.fun == pytest.approx((np.linalg.norm(result.x - 0.5) + radius) ** 2, rel=0.1)


FILE = """
command = ["sh", "m.sh", "{a}"]
minimize = "mass"
on_error = "worst"
variables.a = { bounds = [1, 9], tolerance = 0.1, start = 5.15 }
limits.stress.max = 20
"""
SCRIPT = """
awk -v a=$1 'BEGIN { print "mass =", a; print "stress =", 100 / a; print "sag =", 60 / a }'
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("fault", [SCRIPT.replace("stress", "strss"), "exit 1"])
def test_failures_are_tried_again_once_an_included_file_is_mended(tmp_path, fault):
    def solve():
        problem = problems.load(tmp_path / "p.toml")
        return heuristics.minimize(problem, budget=40, rng=0, journal=tmp_path / "run.jsonl")

    write(tmp_path, {"p.toml": FILE, "m.sh": ". ./inner.sh", "inner.sh": fault})
    try:
        assert not solve().success
    except problems.InputError as error:
        assert "stress" in str(error)
    write(tmp_path, {"inner.sh": SCRIPT})
    mended = solve()
    assert (mended.success, mended.nfail) == (True, 0)
    assert mended.fun < 5.251


def test_a_new_limit_uses_what_the_program_printed_before(tmp_path):
    write(tmp_path, {"p.toml": FILE, "q.toml": f"{FILE}limits.sag.max = 10", "m.sh": SCRIPT})
    first, second = (
        heuristics.minimize(
            problems.load(tmp_path / name), budget=50, journal=tmp_path / "j", rng=0
        )
        for name in ("p.toml", "q.toml")
    )
    assert (second.history.points[: first.nfev] == first.history.points).all()
    assert (second.success, second.fun) == (True, pytest.approx(6.2, rel=0.01))
