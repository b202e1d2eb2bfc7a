"""The validation, and that the exported set is the best trial."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from optuna_dashboard import get_note

import heuristics
import problems
import tuner
from heuristics import Parameter
from studies.analysis.statistics import paired_verdict
from studies.plans.plan import load_plan
from tests.seeds import passes_with
from tuner.study import validation
from tuner.study.planning import tasks_of

LINE = problems.Problem(lambda x: x[0], [(0, 9)], 0.01, name="line")


def tuned(answer, default=0.1, seed=0, **options):
    """A study of a heuristic whose result is `answer(aim, rng)`."""

    @heuristics.declare(Parameter("aim", default, (0, 1)))
    def shot(search, aim):
        return [answer(aim, search.rng)]

    options = {"problems": LINE, "effort": 100, "storage": f"{seed}.db"} | options
    study = tuner.tune(shot, budget=5, workers=1, seed=seed, **options)
    return study, study.user_attrs["tuner:result"]


def noisy(aim, rng):
    return abs(aim - 0.8) + rng.random()


@pytest.mark.parametrize("default", [0.1, 0.8])
@pytest.mark.parametrize("sampler", ["model", "ga", "tpe", "random"])
def test_the_best_trial_is_the_exported_set(sampler, default):
    study, result = tuned(noisy, default, sampler=sampler)
    assert (study.best_trial.number, study.best_params) == (result["trial"], result["parameters"])
    for trial in study.trials[:3]:
        assert 0 <= trial.user_attrs["result:line"] - abs(trial.params["aim"] - 0.8) < 1.02
    measured = [trial.user_attrs["measured_score"] for trial in study.trials]
    results = [trial.user_attrs["result:line"] for trial in study.trials]
    assert np.array_equal(np.argsort(measured[20:]), np.argsort(results[20:]))


@pytest.mark.parametrize("sampler", ["ga", "tpe"])
def test_the_estimates_of_a_finished_study_do_not_steer_its_extension(sampler):
    tuned(noisy, sampler=sampler, effort=100)
    extended, _ = tuned(noisy, sampler=sampler, effort=160)
    whole, _ = tuned(noisy, sampler=sampler, effort=160, storage="whole.db")
    assert [(t.params, t.value) for t in extended.trials] == [
        (t.params, t.value) for t in whole.trials
    ]


def test_a_shipped_set_outside_the_ranges_gets_a_last_trial(cli):
    Path("plan.toml").write_text("budget = 200\nspace.res.step_limit = [0.01, 0.02]")
    for effort in (80, 160):
        study = tuner.tune("res", 2, plan="plan.toml", effort=effort)
        (exported,) = json.loads(cli("export").stdout)["sets"]
        assert study.best_trial.number == exported["origin"]["trial"] == effort // 4
        assert len(study.trials) == effort // 4 + 1
        assert study.best_params.items() <= exported["parameters"].items()
        assert f"The exported set is trial {effort // 4}" in get_note(study)
    command = "best-trial", "--study-name=res-2d", "--storage=sqlite:///tuning.db", "--format=json"
    optuna = Path(sys.executable).with_name("optuna")
    assert json.loads(subprocess.check_output([optuna, *command]))["params"] == study.best_params
    assert json.loads(cli("export", "--trial=40").stdout)["sets"] == [exported]


def test_the_validation_goes_on_only_while_it_is_unclear():
    _, clear = tuned(lambda aim, rng: abs(aim - 0.8) + 0.01 * rng.random(), seed=0)
    _, same = tuned(lambda aim, rng: rng.random(), seed=1)
    _, unclear = tuned(lambda aim, rng: np.sin(1e4 * aim + 1e3 * rng.random()) ** 2, seed=2)
    assert (clear["validation"]["runs"], clear["validation"]["verdict"]) == (6, "better")
    assert (same["validation"]["runs"], same["trial"]) == (6, 0)
    assert unclear["validation"]["runs"] == 24 or unclear["validation"]["verdict"] != "unclear"


def test_looking_again_does_not_make_chance_look_like_a_gain():
    (task,) = tasks_of(load_plan(None, heuristics=["rpso"], dimensions=[2])).values()
    looks, rng = validation.looks(task), np.random.default_rng(0)
    totals = np.cumsum([look.runs for look in looks])

    def is_clear(ours, theirs):
        return any(
            paired_verdict(ours[:total], theirs[:total], look.level) != "unclear"
            for total, look in zip(totals, looks, strict=True)
        )

    assert totals.tolist() == [18, 36, 72, 144]
    assert np.mean([is_clear(*rng.normal(size=(2, 144))) for _ in range(2000)]) < 0.065


def test_the_stated_cost_is_never_exceeded(cli, arrived):
    flags = "--dimension=2", "--budget=50", "--effort=160", "--workers=1"
    stated = re.search(r"up to ([\d,]+) to validate", cli("tune", "res", *flags).stderr)[1]
    assert sum(kind == "validation" for kind, *_ in arrived) <= int(stated.replace(",", ""))


def test_a_users_defaults_get_no_benefit_of_the_doubt():
    def lottery(aim, rng):
        return np.sin(1e4 * aim + 1e3 * rng.random()) ** 2

    results = [tuned(lottery, seed=seed, effort=30)[1] for seed in range(6)]
    for result in results:
        line = result["validation"]["problems"]["line"]
        if abs(gain := line["shipped"]["mean"] - line["tuned"]["mean"]) > 0.05:
            assert ("challenger" not in result) == (gain > 0)


@passes_with(3, of=4)
def test_a_winner_that_crashes_now_and_then_gives_way(seed):
    def risky(aim, rng):
        if aim > 0.7 and rng.random() < 0.3:
            raise ZeroDivisionError
        return 0.4 + 3 * (1 - aim) + 0.01 * rng.random()

    _, result = tuned(risky, seed=seed, effort=200)
    assert 0.5 < result["parameters"]["aim"] <= 0.7


def test_failures_that_both_sets_have_by_chance_do_not_decide():
    ours, theirs = np.linspace(0, 0.1, 20), np.linspace(1, 1.2, 20)
    ours[:2], theirs[5] = np.inf, np.inf
    assert paired_verdict(ours, theirs) == "better"
    ours[6:] = np.inf
    assert paired_verdict(ours, theirs) == "worse"


def test_a_users_problem_is_scored_by_search_and_an_older_study_keeps_its_samples():
    @heuristics.declare(Parameter("aim", 0.5, (0.4, 0.6)))
    def shot(search, aim):
        return [aim] * 40

    total = problems.Problem(np.sum, [(0, 1)] * 40, 0.5, "box", name="total")
    options = {"problems": total, "budget": 300, "workers": 1}
    searched = tuner.tune(shot, effort=4, name="new", **options)
    assert searched.trials[0].user_attrs["result:total"] == pytest.approx(40, abs=0.5)
    Path("plan.toml").write_text('score.method = "sample"')
    tuner.tune(shot, effort=20, name="old", plan="plan.toml", **options)
    sampled = tuner.tune(shot, effort=30, name="old", **options)
    assert max(trial.user_attrs["result:total"] for trial in sampled.trials) < 35
    assert "sampled worst case" in get_note(sampled)
