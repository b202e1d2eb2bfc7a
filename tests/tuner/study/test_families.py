"""Tuning on many problems, with a heuristic whose result is a known function of its parameters."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import optuna
import pytest
from optuna_dashboard import get_note
from scipy import stats

import heuristics
import problems
import tuner
from studies.analysis.evidence import Evidence
from studies.analysis.scores import Scores, Series
from studies.analysis.standings import Standings
from studies.report import write_tables
from tests.seeds import passes_with
from tests.tuner.commands import write
from tuner.samplers.equating import Runs, equated
from tuner.samplers.posterior import Posterior
from tuner.storage.database import Database
from tuner.study.importances import importances
from tuner.study.record import read_records

MINE = """
from heuristics import Parameter, declare

@declare(
    Parameter("aim", 0.1, (0, 1)),
    Parameter("trim", 0.2, (0, 1)),
    Parameter("unread", 0.5, (0, 1)),
    forbidden=lambda values: values["aim"] > 0.9,
)
def shot(search, aim, trim, unread):
    assert aim <= 0.9
    search.recommend([4.9])
    while search.remaining > 3:
        search.evaluate([4.9])
    return [3 * abs(aim - 0.8) + abs(trim - 0.7) + 0.4 + 0.05 * search.rng.random()]
"""
MODELS = "".join(
    f"def f{k}(x): return 10.0 ** {k % 7 - 3} * (x[0] + {(k % 3 - 1) * 50})\n" for k in range(12)
)
TUNE = "tune", "mine.py:shot", "--problem=train", "--budget=8", "--workers=1", "--name=s"


@pytest.fixture(autouse=True)
def family(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = 'function = "../models.py:f{}"\nvariables.x = {{ bounds = [0, 5], radius = 0.01 }}'
    files = {f"train/p{k}.toml": text.format(k) for k in range(9)}
    files |= {f"test/p{k}.toml": text.format(9 + k) for k in range(3)}
    write(".", files | {"mine.py": MINE, "models.py": MODELS, "train/plan.toml": "budget = 5"})


def study_named(name="s"):
    return optuna.load_study(study_name=name, storage="sqlite:///tuning.db")


def test_a_family_is_tuned_explained_exported_and_compared(cli):
    first = cli(*TUNE, "--held-out=test/*.toml", "--effort=100")
    assert "100 runs to tune and up to 306 to validate" in first.stderr
    tuned = cli(*TUNE, "--held-out=test", "--effort=300")
    assert "On the held-out problems, the best set is better" in tuned.stdout
    trials = study_named().trials
    seen = [[key for key in one.user_attrs if key.startswith("result:")] for one in trials]
    assert (len(trials), set(map(len, seen)), len({*np.ravel(seen)})) == (300, {1}, 9)
    assert all(one.state == optuna.trial.TrialState.COMPLETE for one in trials)
    result = study_named().user_attrs["tuner:result"]
    assert result["parameters"]["aim"] == pytest.approx(0.8, abs=0.05)
    assert result["validation"]["problems"]["test/p0"]["held_out"]

    explained = cli("explain", "--json", "--workers=1").stdout
    steps = json.loads(explained)["steps"]
    assert [step["parameter"] for step in steps] == ["aim", "trim", "unread"]
    assert steps[2]["share"] == 0
    assert "unread" not in json.loads(explained)["message"] + " ".join(result.get("range_ends", ()))
    assert f"| `aim` | {steps[0]['share']:.0%}" in get_note(study_named())

    cli("export", "--output=tuned.json")
    flags = "--problem=test", "--budget=8", "--runs=4", "--workers=1", "--output=out"
    compared = cli("compare", "mine.py:shot@tuned.json", "mine.py:shot", *flags, "--anytime")
    assert "mine.py:shot@tuned.json has the lower mean on 3" in " ".join(compared.stdout.split())
    rows = list(csv.DictReader(Path("out/anytime.csv").read_text().splitlines()))
    assert list(rows[0]) == ["heuristic", "problem", "run", "evaluations", "score"]
    own = [row for row in rows if row["problem"] == "p1" and "@" in row["heuristic"]]
    scores = {row["evaluations"]: float(row["score"]) for row in own}
    assert (scores["2"], scores["8"]) == (pytest.approx(4.9, abs=0.02), pytest.approx(0.5, abs=0.2))
    cli("report", "out/scores.json.gz", "--output=again")
    for name in ("report.html", "tables.tex"):
        assert Path("again", name).read_text() == Path("out", name).read_text()
    assert 'id="curves-0"' in Path("out/report.html").read_text()


@pytest.mark.parametrize("sampler", ["ga", "tpe", "random"])
def test_no_sampler_proposes_a_forbidden_set(cli, sampler):
    Path("mine.py").write_text(MINE.replace("0.9", "0.3"))
    cli(*TUNE, f"--sampler={sampler}", "--population=4", "--generations=3", "--runs=1")
    assert [one.params["aim"] <= 0.3 for one in study_named().trials] == [True] * 12
    with pytest.raises(problems.InputError, match="forbidden"):
        heuristics.minimize(sum, [(0, 5)], 0.1, method="mine.py:shot", parameters={"aim": 0.5})


def test_a_first_set_is_tried_and_kept_if_nothing_beats_it(cli):
    values = {"aim": 0.8, "trim": 0.7, "unread": 0.0}
    entry = {"heuristic": "mine.py:shot", "dimension": 30, "parameters": values}
    Path("old.json").write_text(json.dumps({"format": 1, "sets": [entry]}))
    assert "of the parameter file" in cli(*TUNE, "--effort=40", "--parameters=old.json").stdout
    assert study_named().trials[1].params == values
    assert study_named().user_attrs["tuner:result"]["parameters"] == values


def test_a_function_and_problems_from_a_notebook():
    @heuristics.declare(heuristics.Parameter("aim", 0.1, (0, 1)))
    def shot(search, aim):
        return [abs(aim - 0.8)]

    bowls = [problems.Problem(lambda x, k=k: k * x[0], [(0, 5)], 0.01) for k in (1, 2, 3)]
    study = tuner.tune(shot, problems=bowls[:2], held_out=bowls[2], budget=5, effort=80, workers=1)
    assert study.user_attrs["tuner:result"]["parameters"]["aim"] == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["train/p1.toml"], "quote the pattern"),
        (["--held-out=train/p1.toml"], "cannot be held out"),
        (["--held-out=none/*.toml"], "no problem file in"),
    ],
)
def test_a_mistake_is_named(cli, flags, message):
    assert message in cli(*TUNE, *flags).stderr


def test_each_problems_level_and_scale_are_taken_out():
    """Later problems meet only better sets, so centring each one would hide that."""
    rng = np.random.default_rng(0)
    points = (rng.random(300) * np.linspace(1, 0.2, 300))[:, None]
    owners = (rng.random(300) * np.linspace(3, 20, 300)).astype(int)
    values = 10.0 ** (owners % 7) * (
        points[:, 0] + rng.normal(0, 0.02, 300) + 99 * (owners % 3 - 1)
    )
    numbers = {}
    columns = np.array([numbers.setdefault(owner, len(numbers)) for owner in owners])
    scale = equated(Runs(np.arange(300), columns, values), 20)
    shares = (values - scale.centre[columns]) / scale.spread[columns]
    assert np.corrcoef(shares, points[:, 0])[0, 1] > 0.85
    assert (np.median(shares[:20]), stats.iqr(shares[:20])) == pytest.approx((0, 1), abs=1e-6)


def study_with_two_failures(seed):
    study = optuna.create_study(sampler=tuner.ModelSampler(seed))

    def objective(trial):
        aim, _ = trial.suggest_float("aim", 0, 1), trial.suggest_float("unread", 0, 1)
        return float("nan") if trial.number in (25, 33) else (aim - 0.6) ** 2

    study.optimize(objective, n_trials=70)
    return study


def test_failed_sets_give_no_effect_to_a_parameter_that_is_never_read():
    trials, shares = study_with_two_failures(0).trials, np.linspace(0, 1, 21)
    scores = np.array([trial.value for trial in trials], float)
    members = [trial.params for trial in trials]
    model = Posterior(trials[0].distributions, members, lambda count: scores[:count])
    of_unread = np.ptp(model.predict([{"aim": 0.6, "unread": share} for share in shares]))
    of_aim = np.ptp(model.predict([{"aim": share, "unread": 0.5} for share in shares]))
    assert of_unread < 0.02 * of_aim


def test_failed_sets_do_not_narrow_the_search_in_a_parameter_that_is_never_read():
    studies = map(study_with_two_failures, range(7))
    spans = [np.ptp([trial.params["unread"] for trial in study.trials[40:]]) for study in studies]
    assert np.median(spans) > 0.7


def test_a_range_may_change_within_a_study():
    study = optuna.create_study(sampler=tuner.ModelSampler(seed=0))
    for high in (1, 5):
        study.optimize(lambda trial, high=high: (trial.suggest_float("x", 0, high) - 3) ** 2, 30)
    assert study.sampler.recommend(study).value < 0.2


def made_up(names):
    table = (
        np.random.default_rng(0).normal(size=(len(names), 8, 10)) + np.c_[: len(names)][..., None]
    )
    series = [
        Series(name, f"p_{k}", 2, {}, runs.tolist(), [], [0.1] * 10)
        for name, rows in zip(names, table, strict=True)
        for k, runs in enumerate(rows)
    ]
    return table, Scores(9, 0, 9, 9, series, baselines=names[-1:])


def test_the_evidence_agrees_with_scipy():
    table, scores = made_up(["a", "b", "c"])
    evidence, means = Evidence(standings := Standings(scores)), table.mean(axis=2)
    assert evidence.friedman_p == pytest.approx(stats.friedmanchisquare(*means).pvalue)
    effects = (means[0] - means[1]) / np.sqrt(table[:2].var(axis=2).mean(axis=0))
    assert evidence.signed_rank_p("a", "b") == pytest.approx(2 * stats.wilcoxon(effects).pvalue)
    test = stats.mannwhitneyu(table[2, 0], table[1, 0], method="asymptotic")
    contrast = evidence.contrast(standings.instances[0], "b", "c")
    assert contrast == pytest.approx((min(1, 2 * test.pvalue), test.statistic / 100))
    assert f"± {table[0, 0].std(ddof=1):#.2g}" in evidence.spreads()[1][1]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_compile_whatever_the_names():
    write_tables(made_up([r"[a]_%&#$^~{\undefined}", "*é<α>😀", "res@t.json"])[1], "tables.tex")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{tables}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    ended = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert ended.returncode == 0, ended.stdout


def test_any_trial_can_be_exported(cli):
    cli(*TUNE, "--effort=60")
    (exported,) = json.loads(cli("export", "s", "--trial=7").stdout)["sets"]
    assert exported["parameters"] == study_named().trials[7].params
    assert (exported["origin"]["trial"], "validation" in exported["origin"]) == (7, False)
    refused = cli("export", "s", "--trial=60")
    assert (refused.exit_code, "has no trial 60" in refused.stderr) == (2, True)


def test_an_entry_of_a_comparison_can_have_a_label(cli):
    sets = [{"heuristic": "mine.py:shot", "dimension": 1, "parameters": {"aim": 0.8}}]
    Path("a=b.json").write_text(json.dumps({"format": 1, "sets": sets}))
    options = "--problem=test", "--budget=8", "--runs=5", "--workers=1", "--output=out"
    entries = "new set=mine.py:shot@a=b.json", "old=mine.py:shot"
    assert "new set is best" in cli("compare", *entries, "--baseline=old", *options).stdout
    with Path("out/runs.csv").open() as file:
        assert {row["heuristic"] for row in csv.DictReader(file)} == {"new set", "old"}
    refused = cli("compare", "a=mine.py:shot", "a=res", *options)
    assert (refused.exit_code, "Two entries are named a" in refused.stderr) == (2, True)


@pytest.mark.parametrize("sampler", ["model", "ga"])
@passes_with(1, of=3)
def test_a_parameter_that_is_never_read_has_no_importance(sampler, seed):
    options = {"problems": "train/p4.toml", "budget": 8, "effort": 120, "workers": 1}
    tuner.tune("mine.py:shot", sampler=sampler, seed=seed, storage=f"{seed}.db", **options)
    with Database.at(f"{seed}.db").reading() as storage:
        (record,) = read_records(storage)
        shares = importances(record.task, record.trials())
    assert list(shares) == ["aim", "trim", "unread"]
    assert shares["unread"] < 0.02
