import json
import sqlite3
from contextlib import closing
from pathlib import Path

import optuna
import pytest

from problems import InputError
from tuner.errors import TuningError
from tuner.storage.database import Database
from tuner.storage.trial_rows import append_trials
from tuner.study.record import read_records

STORED_STUDY = Path(__file__).parents[1] / "data" / "study-format-1.sql"


def test_appended_trials_equal_those_that_optuna_adds(small_study):
    trials = small_study().trials
    choice = {"rule": optuna.distributions.CategoricalDistribution(["a", "b"])}
    failed = optuna.trial.TrialState.FAIL
    trials.append(optuna.create_trial(state=failed, params={"rule": "b"}, distributions=choice))
    trials[-1].number = 12
    ours, theirs = (optuna.storages.RDBStorage(f"sqlite:///{name}.db") for name in "ab")
    studies = [optuna.create_study(storage=storage) for storage in (ours, theirs)]
    append_trials(ours, 1, trials)
    studies[1].add_trials(trials)
    assert studies[0].trials == studies[1].trials
    with pytest.raises(TuningError, match="Another process"):
        append_trials(ours, 1, trials)


def test_format_1_still_lists_exports_resumes_and_extends(cli, small_study, arrived):
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(STORED_STUDY.read_text(encoding="utf-8"))
    listed, stopped = json.loads(cli("list", "--json").stdout)["studies"]
    assert (listed["name"], listed["state"], listed["trials"]) == ("rpso-2d", "finished", 2)
    (exported,) = json.loads(cli("export", "rpso-2d").stdout)["sets"]
    study = optuna.load_study(study_name="rpso-2d", storage="sqlite:///tuning.db")
    assert exported["parameters"] == study.trials[listed["winner"]].params
    plan = STORED_STUDY.with_suffix(".toml")
    assert (stopped["state"], stopped["stage"], stopped["stage_runs_done"]) == (
        "stopped",
        "final",
        3,
    )
    small_study(plan=plan, population=2, generations=1, name="stopped")
    assert sum(kind == "final" for kind, *_ in arrived) == stopped["stage_runs"] - 3
    assert len(small_study(plan=plan, population=2, generations=2).trials) == 4


def test_the_study_records_the_versions_that_made_it(small_study):
    versions = small_study(generations=1).user_attrs["tuner:plan"]["versions"]
    assert versions["optuna"] == optuna.__version__
    assert versions.keys() >= {"robust-tuner", "numba", "numpy"}


def test_a_newer_format_says_to_upgrade(small_study, cli):
    study = small_study()
    study.set_user_attr("tuner:plan", {"format": 6})
    refusal = cli("export")
    assert refusal.exit_code == 2
    assert "upgrade" in refusal.stderr


@pytest.mark.parametrize("storage", ["my runs/é%20{x}.db", "sqlite:///my runs/plain.db"])
def test_awkward_paths_and_urls_name_the_file_meant(small_study, cli, storage):
    Path("my runs").mkdir()
    small_study(storage=storage)
    assert list(Path().rglob("*.db")) == [Path(storage.removeprefix("sqlite:///"))]
    assert "rpso-2d" in cli("list", "--storage", storage).stdout


def test_studies_of_other_programs_are_left_alone(small_study):
    foreign = optuna.create_study(study_name="rpso-2d", storage="sqlite:///tuning.db")
    foreign.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=1)
    with pytest.raises(InputError, match="another program"):
        small_study()
    small_study(name="ours")
    with Database.at("tuning.db").reading() as storage:
        assert [record.name for record in read_records(storage)] == ["ours"]
    assert len(foreign.trials) == 1


def test_a_study_has_one_writer_and_other_studies_go_on(storage, small_study, content):
    with Database.at(storage).claim("rpso-2d"):
        with pytest.raises(TuningError, match="Another process is tuning rpso-2d"):
            small_study(storage=storage)
        other = small_study(storage=storage, name="other")
    assert content(small_study(storage=storage)) == content(other)


def test_a_reader_does_not_hold_up_tuning(small_study):
    small_study(generations=1)
    with closing(sqlite3.connect("tuning.db")) as reader:
        reader.execute("BEGIN")
        assert reader.execute("SELECT count(*) FROM trials").fetchone() == (4,)
        assert len(small_study().trials) == 12
