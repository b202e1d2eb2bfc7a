"""What was stored with problem files of format 5. The expected values are what was printed."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import heuristics
import problems
import tuner
from tuner.cli import app

DATA = Path(__file__).with_name("data") / "format-5"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "copy"))
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(Path("storage.sql").read_text(encoding="utf-8"))


def bowl(x):
    return float(((x - 0.5) ** 2).sum())


@pytest.mark.parametrize(("name", "budget", "cost"), [("sim", 40, 0.187254), ("pin", 60, 22.674)])
def test_a_journal_is_used_whole(name, budget, cost):
    journal = Path(f"{name}.jsonl")
    before = journal.read_bytes()
    result = heuristics.minimize(problems.load(f"{name}.toml"), budget=budget, journal=journal)
    assert (result.nfev, journal.read_bytes()) == (budget, before)
    if "path" not in result.message:  # as it may differ on another processor
        assert (result.success, result.fun) == (True, pytest.approx(cost, rel=1e-4))


def test_a_journal_without_verification_succeeds_only_once_it_has_been_verified():
    def solve(**options):
        return heuristics.minimize(bowl, [(-2, 2)] * 2, 0.1, journal="bowl.jsonl", **options)

    assert solve(budget=40, verify=0).success
    unverified = solve(budget=40)
    assert (unverified.status, "Raise the budget" in unverified.message) == (4, True)
    result = solve(budget=80)
    assert result.success
    assert result.fun == pytest.approx((bowl(result.x) ** 0.5 + 0.1) ** 2, rel=0.02)


def test_the_study_and_the_comparison_need_no_run_again():
    for line in (
        "tune --plan=plan.toml --name=sim",
        "export sim --output=again.json",
        "compare --plan=plan.toml --output=out",
    ):
        assert CliRunner().invoke(app, line.split()).exit_code == 0
    assert Path("out/runs.csv").read_text() == Path("runs.csv").read_text()
    assert "sesame" not in Path("again.json").read_text()
    again, released = (json.loads(Path(name).read_text()) for name in ("again.json", "tuned.json"))
    for document in (again, released):
        del document["sets"][0]["origin"]["problem_files"]["sim"]["objective"]
    assert again["sets"] == released["sets"]


def test_the_study_of_a_function_can_be_extended():
    problem = problems.Problem(bowl, [(-2, 2)] * 2, 0.1)
    study = tuner.tune("res", problems=[problem], budget=10, effort=12, name="bowl", workers=1)
    assert len(study.trials) == 12
