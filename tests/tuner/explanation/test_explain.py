"""A heuristic whose result is a known function of its parameters, so that true shares are known."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import optuna
import pytest

import tuner
from heuristics import Parameter
from tests.tuner.commands import write
from tuner.explanation.path import Leg
from tuner.explanation.range_advice import _widened
from tuner.explanation.shares import shares_of
from tuner.samplers.scale import Scale
from tuner.study.space import Range

FILES = {
    "own/mine.py": """
import heuristics
from heuristics import Parameter

@heuristics.declare(
    Parameter("reach", 1.0, (1, 4), limits=(0, 50)),
    Parameter("idle", 0.5, (0, 1)),
    Parameter("fine", False),
    Parameter("rate", 0.1, (0, 1), when={"fine": True}),
)
def mine(search, reach, idle, fine, rate):
    assert fine or rate == 0.1
    with open(__file__ + ".log", "a") as log:
        log.write(".")
    return [5 - reach - fine * (1 - abs(rate - 0.6)) + 0.02 * search.rng.random()]
""",
    "own/line.py": "def line(x):\n    return x[0]",
    "own/line.toml": 'function = "line.py:line"\nvariables.x = { bounds = [-1, 9], radius = 0.1 }',
}
TUNE = "tune", "own/mine.py:mine", "--problem=own/line.toml", "--budget=2", "--workers=1"


def runs_made():
    return Path("own/mine.py.log").stat().st_size


def test_a_study_is_tuned_explained_and_drawn(cli, page):
    write(".", FILES)
    summary = cli(*TUNE, "--effort=90").stdout
    assert "reach matters, and lies at the upper end of its range, 1 to 4." in summary
    assert "`reach = [1.0, 5.5]`" in summary
    assert "idle matters" not in summary
    before, flags = runs_made(), ("explain", "mine.py:mine-1d", "--json", "--workers=1")
    answer = json.loads(cli(*flags, "--plot=page.html").stdout)
    steps = {step["parameter"]: step for step in answer["steps"]}
    assert list(steps) == ["reach", "fine", "idle"]
    assert list(steps["fine"]["dependants"]) == ["rate"]
    assert (steps["fine"]["from"], steps["fine"]["to"]) == (False, True)
    assert steps["reach"]["share"] > 0.6
    assert steps["idle"]["share"] == 0
    assert sum(step["share"] for step in steps.values()) == pytest.approx(1)
    assert runs_made() - before == answer["runs"] <= 30

    shutil.move("own", "moved")
    assert "--file" in cli(*flags).stderr
    again = cli(*flags, "--file=moved/mine.py", "--file=moved/line.toml")
    assert json.loads(again.stdout) == answer
    assert Path("moved/mine.py.log").stat().st_size == before + answer["runs"]

    page.goto(Path("page.html").resolve().as_uri())
    page.wait_for_selector("#problems .bars .point")
    assert page.locator("#path .bars .point").count() == 3


def test_a_loss_of_many_standard_errors_is_clear():
    values = np.random.default_rng(0).normal([[[1]], [[2]]], 0.1, (2, 1, 8))
    shares = shares_of([Leg({"a": (0, 1)}, {})], values, Scale(np.zeros(1), np.ones(1)))
    assert (shares.is_clear, shares.is_clear_loss, shares.steps[0].is_clear) == (False, True, True)


def test_advice_keeps_a_logarithmic_range_positive():
    parameter = Parameter("size", 20, (1, 40), log=True)
    assert _widened(parameter, Range(low=1, high=40, log=True), is_low=True) == [1, 40]


@pytest.mark.parametrize("sampler", ["model", "ga", "tpe", "random"])
def test_a_trial_holds_only_what_counts(cli, sampler):
    write(".", FILES)
    options = {"problems": "own/line.toml", "budget": 2, "workers": 1, "sampler": sampler}
    study = tuner.tune("own/mine.py:mine", population=8, generations=4, runs=1, **options)
    assert {trial.state for trial in study.trials} == {optuna.trial.TrialState.COMPLETE}
    kinds = {(trial.params["fine"], "rate" in trial.params) for trial in study.trials}
    assert kinds == {(False, False), (True, True)}
    assert json.loads(cli("export").stdout)["sets"][0]["parameters"]["fine"] is True


def test_a_plan_can_hold_the_parameter_that_another_depends_on(cli):
    write(".", FILES | {"plan.toml": '[space."own/mine.py:mine"]\nfine = false'})
    assert "not used" in cli(*TUNE, "--effort=20", "--plan=plan.toml").stdout
    (name,) = optuna.get_all_study_names("sqlite:///tuning.db")
    trials = optuna.load_study(study_name=name, storage="sqlite:///tuning.db").trials
    assert {key for trial in trials for key in trial.params} == {"reach", "idle"}


def test_studies_of_several_dimensions_are_plotted_together(cli, small_command, page):
    cli(*small_command, "--dimension=3", "--problem=sphere", "--from-scratch")
    assert "rpso-2d" in cli("explain").stderr
    assert "share of the gain" in cli("explain", "rpso-3d", "--plot=page.html").stdout
    page.goto(Path("page.html").resolve().as_uri())
    page.wait_for_selector("#dimensions .scatterlayer .point")
    assert "particles" in page.locator("#dimensions .annotation").all_text_contents()
    assert "held out" in page.locator("#problems").text_content()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_study_of_each_format_is_explained(cli, version):
    dump = Path(__file__).parents[1] / "data" / f"study-format-{version}.sql"
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    name = "res-2d" if version == 2 else "rpso-2d"
    exported = cli("export", name).stdout
    answer = json.loads(cli("explain", name, "--json").stdout)
    (tuned,) = json.loads(exported)["sets"]
    assert answer["steps"]
    assert all(step["to"] == tuned["parameters"][step["parameter"]] for step in answer["steps"])
    assert cli("export", name).stdout == exported


def test_the_errors_match_the_scatter_of_the_shares():
    rng, scale = np.random.default_rng(0), Scale(np.zeros(2), np.ones(2))
    legs = [Leg({name: (0, 1)}, {}) for name in "ab"]
    steps = [
        shares_of(
            legs, np.reshape([3, 1, 0.5], (3, 1, 1)) + rng.normal(0, 0.3, (3, 2, 10)) + luck, scale
        ).steps[0]
        for luck in rng.normal(0, 0.3, (200, 1, 2, 10))
    ]
    shares, heights = [one.share for one in steps], np.arcsinh([3, 1, 0.5])
    assert np.mean(shares) == pytest.approx((heights[0] - heights[1]) / np.ptp(heights), abs=0.01)
    assert np.mean([one.error for one in steps]) == pytest.approx(np.std(shares), rel=0.15)


def test_an_unknown_schema_is_refused_before_any_run(cli, small_command, monkeypatch):
    monkeypatch.setattr("tuner.storage.trial_rows.KNOWN_SCHEMAS", ("v0",))
    assert "Upgrade robust-tuner" in cli(*small_command).stderr
    assert optuna.get_all_study_names("sqlite:///tuning.db") == []
