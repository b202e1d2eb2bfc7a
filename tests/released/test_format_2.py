"""Version 2 of a problem file, a plan, tuned parameters, a comparison and its scores."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import heuristics
import problems
from studies.analysis.score_file import read_scores
from studies.plans.plan import load_plan
from tuner.cli import app

DATA = Path(__file__).with_name("data") / "format-2"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "copy"))


def test_the_problem_file_is_whole():
    worst = problems.worst_case(problems.load("problem.toml"), [4, 1.5, 1000], rng=0)
    assert worst.outputs["mass"].highest == pytest.approx(4.2 * 1.65 * 1002)
    assert worst.outputs["stress"].highest == pytest.approx(1100 / (3.9 * 1.35))


def test_the_plan_is_whole():
    tune = load_plan("plan.toml").tune
    assert (tune.sampler, tune.effort, tune.from_scratch) == ("model", 8, True)


def test_the_tuned_set_is_used():
    problem = problems.load("problem.toml")
    result = heuristics.minimize(problem, budget=40, parameters="tuned.json", rng=0)
    assert result.parameters["scouts"] == 1.5904452929525699


def test_the_scores_are_whole():
    (series,) = read_scores("scores.json.gz").series
    assert series.searched == [6829.642420662447, 6011.779129896567]


def test_the_comparison_needs_no_run_again():
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(Path("comparison.sql").read_text(encoding="utf-8"))
    flags = ["--plan=plan.toml", "--parameters=tuned.json", "--output=out"]
    assert CliRunner().invoke(app, ["compare", *flags]).exit_code == 0
    assert Path("out/runs.csv").read_text() == Path("runs.csv").read_text()


def test_the_journal_of_a_program_needs_no_evaluation_again():
    before = Path("sim.jsonl").read_bytes()
    result = heuristics.minimize(problems.load("sim.toml"), budget=40, journal="sim.jsonl")
    assert (result.nfev, result.success) == (40, True)
    assert result.fun == pytest.approx(5.20046)
    assert Path("sim.jsonl").read_bytes() == before
