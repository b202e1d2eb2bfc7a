"""Studies that are sized in runs, start from the shipped set, or are guided by the model."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
import optuna
import pytest

import heuristics
import problems
import tuner
from studies.plans.plan import load_plan
from tests.tuner.study.test_resuming import interrupt_at
from tuner.samplers.ranking import result_of
from tuner.study.planning import tasks_of
from tuner.study.scores import Fresh, Scoring

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def tune():
    Path("plan.toml").write_text("budget = 200\nscore.evaluations = 100\n")
    return lambda **more: tuner.tune("res", 2, **{"plan": "plan.toml", "effort": 160} | more)


def task(heuristic, **flags):
    return next(
        iter(tasks_of(load_plan(None, heuristics=[heuristic], dimensions=[2], **flags)).values())
    )


def test_the_default_sampler_follows_from_the_heuristic_and_the_flags():
    assert (task("res").sampler, task("res", effort=900).sampler) == ("model", "model")
    assert (task("rpso").sampler, task("dd", effort=900).sampler) == ("ga", "ga")
    assert {task("res", **{key: 4}).sampler for key in ("population", "generations", "runs")} == {
        "ga"
    }
    with pytest.raises(problems.InputError, match="only one"):
        task("res", effort=900, generations=3)
    with pytest.raises(problems.InputError, match="needs 8"):
        task("res", effort=7)


@pytest.mark.parametrize("sampler", ["model", "ga", "tpe", "random"])
def test_effort_counts_all_runs_but_the_validation(tune, arrived, sampler):
    tune(sampler=sampler, effort=300)
    assert 300 - 80 < sum(kind != "validation" for kind, *_ in arrived) <= 300


def test_interrupted_and_extended_with_other_workers_equals_one_go(tune, content, storage):
    tune(effort=120, workers=1, storage=storage)
    interrupt_at(tune, "INSERT INTO trials", storage=storage)
    interrupt_at(tune, "UPDATE trial_values", storage=storage)
    expected = content(tune(storage="unbroken.db", workers=2))
    assert content(tune(storage=storage)) == expected
    assert (
        content(tune(storage=storage, effort=None))
        == content(tune(storage=storage, effort=80))
        == expected
    )


def test_the_loop_proposes_exactly_as_the_public_sampler(tune):
    replay = optuna.create_study(sampler=tuner.ModelSampler(seed=0))
    for trial in tune(from_scratch=True).trials:
        asked = replay.ask(trial.distributions)
        assert asked.params == trial.params
        results = {k[7:]: v for k, v in trial.user_attrs.items() if k.startswith("result:")}
        tuner.ModelSampler.report(asked, results)
        replay.tell(asked, 0.0)


@pytest.mark.parametrize("sampler", ["model", "ga"])
def test_the_shipped_values_stay_if_nothing_beats_them(tune, cli, sampler):
    Path("plan.toml").write_text("budget = 200\nspace.res.step_limit = [0.01, 0.02]")
    tune(sampler=sampler)
    shipped = heuristics.minimize(problems.benchmark("sphere", 2), method="res", budget=200)
    exported = cli("export")
    assert json.loads(exported.stdout)["sets"][0]["parameters"] == shipped.parameters
    assert "shipped values" in exported.stderr


def test_the_validation_informs_the_estimates(tune):
    trials, own = tune().trials, task("res", budget=200, effort=160)
    scoring = Scoring(own, trials)
    good = scoring.ranking()[3]
    results = np.array([[result_of(good, name)] * 8 for name in own.problems])
    lucky, unlucky = (
        scoring.estimates([Fresh(good.number, own.problems, results * factor)])[good.number]
        for factor in (0.8, 1.3)
    )
    assert lucky < unlucky


def test_final_scores_stay_on_the_scale_on_which_a_random_set_has_0(tune):
    scores = [trial.value for trial in tune(from_scratch=True, effort=400).trials]
    assert abs(median(scores[:20])) < 0.4
    assert min(scores) < median(scores[:20])


def test_a_real_gain_is_exported_and_stated_in_the_problems_units(cli):
    Path("mine.py").write_text(
        "import heuristics\n"
        "@heuristics.declare(heuristics.Parameter('place', 23.0, (15, 25)))\n"
        "def stay(search, place):\n"
        "    return [place]\n"
    )
    flags = ["--problem=sphere", "--dimension=1", "--budget=5", "--effort=50", "--workers=1"]
    summary = cli("tune", "mine.py:stay", *flags).stdout
    assert "gains 15 (9" in summary  # from (3 + 1)² to about 1
    place = json.loads(cli("export").stdout)["sets"][0]["parameters"]["place"]
    assert place == pytest.approx(20, abs=0.2)


def restore(name):
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript((DATA / name).read_text(encoding="utf-8"))
    return optuna.load_study(study_name="res-2d", storage="sqlite:///tuning.db").trials


def test_a_released_study_of_res_extends_with_its_own_sampler_and_ranges():
    before = restore("study-format-1-res.sql")
    flags = {"budget": 100, "problems": ["sphere"], "population": 2, "runs": 1}
    for size in (
        {"generations": 1},
        {"generations": 2},
        {"population": None, "runs": None, "effort": 14},
    ):
        study = tuner.tune("res", 2, **flags | size)
    assert [(t.params, t.user_attrs) for t in study.trials[:2]] == [
        (t.params, t.user_attrs) for t in before
    ]
    assert [trial.distributions for trial in study.trials] == [before[0].distributions] * 6
    assert "challenger" not in study.user_attrs["tuner:result"]


def test_a_study_of_format_2_extends():
    before = restore("study-format-2.sql")
    study = tuner.tune("res", 2, budget=100, problems=["sphere"], effort=8)
    assert [trial.params for trial in study.trials[:4]] == [trial.params for trial in before]
    assert len(study.trials) == 8
