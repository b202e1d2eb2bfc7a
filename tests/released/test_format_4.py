"""What was stored and pickled in the fourth formats. The expected values are what was printed."""

import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import heuristics
import problems
from heuristics.choice.tuned import read_sets
from studies.analysis.score_file import read_scores
from tuner.cli import app

DATA = Path(__file__).with_name("data") / "format-4"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "copy"))


def loaded(name):
    return pickle.loads(Path(f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    ("name", "budget", "cost"),
    [
        ("problem", 80, 10.4315),
        pytest.param("noisy", 60, 6.195, marks=pytest.mark.fixed_seeds),
    ],
)
def test_a_journal_needs_no_evaluation_again(name, budget, cost):
    journal = Path(f"{name}.jsonl")
    before = journal.read_bytes()
    result = heuristics.minimize(problems.load(f"{name}.toml"), budget=budget, journal=journal)
    assert result.success
    # The best noisy design weighs 5.2, and a later release may get nearer to it with the same rows.
    assert (5.2 if name == "noisy" else 0.98 * cost) < result.fun < 1.001 * cost
    assert journal.read_bytes() == before


def test_studies_with_either_sampler_go_on():
    for study in loaded("studies"):
        study.optimize(lambda trial: trial.suggest_float("x", -5, 5) ** 2, n_trials=4)
        assert len(study.trials) == 28
        assert study.best_value < 1


def test_the_study_and_the_comparison_need_no_run_again():
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(Path("storage.sql").read_text(encoding="utf-8"))
    for line in (
        "tune --plan=plan.toml --name=tie",
        "export --output=again.json",
        "compare --plan=plan.toml --parameters=tuned.json --output=out --anytime",
    ):
        assert CliRunner().invoke(app, line.split()).exit_code == 0
    assert read_sets("again.json") == read_sets("tuned.json")
    assert Path("out/runs.csv").read_text() == Path("runs.csv").read_text()
    assert read_scores("scores.json.gz").series[0].searched == pytest.approx([10.41012, 10.42848])


def test_the_journal_of_a_run_that_ended_early_is_built_upon():
    before = Path("sim.jsonl").read_bytes()
    result = heuristics.minimize(problems.load("sim.toml"), budget=40, journal="sim.jsonl")
    assert (result.success, result.fun) == (True, pytest.approx(5.201, rel=0.01))
    assert Path("sim.jsonl").read_bytes().startswith(before)
