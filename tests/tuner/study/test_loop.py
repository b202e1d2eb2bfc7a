import itertools
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState
from scipy import stats

import heuristics
import problems
import tuner
from problems import InputError
from studies.execution import runner
from tuner.errors import TuningError
from tuner.samplers.scale import Scale
from tuner.study.finalists import choose_winner
from tuner.study.planning import TUNING_PROBLEMS


@pytest.fixture
def performed(monkeypatch):
    """The runs that reach the workers, each with its value."""
    log, perform = [], runner.perform

    def logged(run):
        outcome = perform(run)
        log.append((run, outcome.value))
        return outcome

    monkeypatch.setattr(runner, "perform", logged)
    return log


def results(trials):
    return np.array([[t.user_attrs[f"result:{name}"] for name in TUNING_PROBLEMS] for t in trials])


def test_scores_and_ranks_follow_from_the_results(small_study):
    trials = small_study().trials
    table = results(trials)
    scaled = (table - np.median(table[:4], axis=0)) / stats.iqr(table[:4], axis=0)
    ranks = stats.rankdata(table.reshape(3, 4, 4), axis=1).mean(axis=2).ravel()
    measured = [trial.user_attrs["measured_score"] for trial in trials]
    assert measured == pytest.approx(np.arcsinh(scaled).mean(axis=1))
    assert [trial.user_attrs["mean_rank"] for trial in trials] == pytest.approx(ranks)
    assert [trial.user_attrs["generation"] for trial in trials] == [0] * 4 + [1] * 4 + [2] * 4


def test_members_share_seeds_and_stages_do_not(small_study, performed):
    study = small_study(workers=1, runs=2, from_scratch=True)
    result = study.user_attrs["tuner:result"]
    runs = [(run, value) for run, value in performed if run.problem == "branke"]
    count, first = result["validation"]["runs"], 24 + 8 * len(result["finalists"])
    runs = runs[: first + 2 * count]  # without the checks of the ranges' ends
    stages = np.split(np.arange(len(runs)), [8, 16, 24, first])
    seeds = [{runs[index][0].seed for index in stage} for stage in stages]
    assert [len(stage) for stage in seeds] == [2, 2, 2, 8, count]
    assert len(set().union(*seeds)) == 14 + count

    values = np.array([value for _, value in runs])
    means = [trial.user_attrs["result:branke"] for trial in study.trials]
    assert means == pytest.approx(values[:24].reshape(12, 2).mean(axis=1))
    reported = result["validation"]["problems"]["branke"]
    tuned, shipped = values[first:].reshape(-1, 2, 12).mean(axis=(0, 2))  # by look, set and run
    assert (reported["tuned"]["mean"], reported["shipped"]["mean"]) == pytest.approx(
        (tuned, shipped)
    )
    assert runs[first][0].parameters == result["parameters"] == study.trials[result["trial"]].params


def test_the_winner_has_the_best_mean_rank_in_the_final(small_study, performed):
    result = small_study(workers=1, from_scratch=True).user_attrs["tuner:result"]
    count = len(result["finalists"])
    final = np.reshape([value for _, value in performed[48 : 48 + count * 16]], (count, 4, 4))
    ranks = stats.rankdata(final.mean(axis=2), axis=0).mean(axis=1)
    assert ranks[result["finalists"].index(result["trial"])] == ranks.min()


def test_the_score_breaks_a_tie_of_ranks():
    means = np.array([[0.0, 9.0], [1.0, 0.0]])
    assert choose_winner(means, Scale(np.zeros(2), np.ones(2))) == 1


def test_the_loop_breeds_exactly_as_the_public_sampler(small_study):
    trials = small_study(seed=5, from_scratch=True).trials
    replay = optuna.create_study(sampler=tuner.RankGASampler(4, seed=5))
    for trial, row in zip(trials, results(trials), strict=True):
        asked = replay.ask(trial.distributions)
        assert asked.params == trial.params
        tuner.RankGASampler.report(asked, dict(zip(TUNING_PROBLEMS, row, strict=True)))
        replay.tell(asked, 0.0)


@pytest.mark.parametrize("sampler", ["ga", "tpe", "random", "model"])
def test_extending_with_other_workers_equals_one_go(small_study, content, sampler):
    small_study(sampler=sampler, generations=2, workers=1)
    extended = small_study(sampler=sampler)
    assert content(extended) == content(small_study(sampler=sampler, name="second"))
    assert len(extended.trials) == 12


def test_samplers_share_only_the_first_generation(small_study):
    studies = [small_study(sampler=name, name=name).trials for name in ("ga", "tpe", "random")]
    for first, second in itertools.combinations(studies, 2):
        assert [t.user_attrs for t in first[:4]] == [t.user_attrs for t in second[:4]]
        assert [t.params for t in first[4:]] != [t.params for t in second[4:]]


def test_a_finished_study_runs_nothing_and_loses_nothing(small_study, content, performed):
    before = content(small_study())
    performed.clear()
    assert content(small_study()) == content(small_study(generations=1)) == before
    assert performed == []


def test_a_killed_command_resumes_exactly(small_study, small_command, content):
    command = [sys.executable, "-m", "tuner", *small_command, "--generations=30"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("generation 4 of" in line for line in process.stderr)
        process.kill()
    assert content(small_study(generations=30)) == content(small_study(generations=30, name="b"))


@pytest.mark.parametrize("change", [{"seed": 1}, {"budget": 99}, {"problems": ["sphere"]}])
def test_another_plan_is_refused_by_name(small_study, content, change):
    study = small_study()
    before = content(study)
    with pytest.raises(InputError, match=f"{next(iter(change))} was .* --name"):
        small_study(generations=9, **change)
    assert content(study) == before


def test_a_plan_narrows_and_fixes_parameters(small_study):
    Path("plan.toml").write_text("[space.rPSO]\nparticles = [3, 5]\ninertia = 0.7\n")
    study = small_study(plan="plan.toml", from_scratch=True)
    assert {trial.params["particles"] for trial in study.trials} <= {3, 4, 5}
    assert "inertia" not in study.best_params
    assert study.user_attrs["tuner:result"]["parameters"]["inertia"] == 0.7
    with pytest.raises(InputError, match=r"space\.particles\.high was 5"):
        small_study()


def test_nothing_to_learn_is_said(small_study):
    fixed = "inner_samples = 5\nparticles = 3\ninertia = 0.7\ncognitive = 1\nsocial = 1\n"
    Path("plan.toml").write_text(f"[space.rpso]\n{fixed}")
    study = small_study(plan="plan.toml", generations=1)
    caveats = study.user_attrs["tuner:result"]["caveats"]
    assert "nothing was learned" in caveats[0]
    assert "nothing evolved" in caveats[1]


def test_a_tie_of_all_results_is_said(small_study, monkeypatch):
    monkeypatch.setattr("studies.runs.work.score", lambda *_, **__: problems.WorstCase(1, None, 1))
    result = small_study().user_attrs["tuner:result"]
    assert result["caveats"] == ["All sets tied in every generation, so nothing was learned."]
    assert result["validation"]["verdict"] == "unclear"


def fail_when(monkeypatch, condition):
    minimize = heuristics.minimize

    def fragile(problem, **options):
        if condition(options["parameters"]):
            raise ZeroDivisionError("the model broke")
        return minimize(problem, **options)

    monkeypatch.setattr(heuristics, "minimize", fragile)


def test_a_failing_set_ranks_last_and_tuning_goes_on(small_study, monkeypatch, cli):
    victim = small_study(storage="other.db").trials[1].params
    fail_when(monkeypatch, lambda parameters: parameters == victim)
    study = small_study()
    failed = study.trials[1]
    assert (failed.state, failed.user_attrs["mean_rank"]) == (TrialState.FAIL, 4)
    assert "the model broke" in study.user_attrs["tuner:result"]["caveats"][0]
    exported = json.loads(cli("export").stdout, parse_constant=pytest.fail)
    assert exported["sets"][0]["parameters"] != victim


def test_tuning_stops_with_the_cause_when_all_sets_fail(small_study, monkeypatch):
    fail_when(monkeypatch, lambda parameters: True)
    with pytest.raises(TuningError, match="ZeroDivisionError: the model broke"):
        small_study()
