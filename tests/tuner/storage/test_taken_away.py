"""The study, or its database, goes while a command works on it."""

import itertools
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import optuna
import pytest
import sqlalchemy

import heuristics
from tests.tuner import comparisons
from tuner.study import stages

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps files that are open")


@pytest.fixture
def meanwhile(monkeypatch):
    """Do something within the run of this number. Returns the counter of runs."""

    def arrange(action, run=10):
        minimize, started = heuristics.minimize, itertools.count()

        def interfering(*arguments, **options):
            if next(started) == run:
                action()
            return minimize(*arguments, **options)

        monkeypatch.setattr(heuristics, "minimize", interfering)
        return started

    return arrange


@pytest.fixture(params=["tune", "compare"])
def command(request, small_command):
    Path("plan.toml").write_text(comparisons.PLAN)
    compare = [*comparisons.COMMAND, "--output=out", "--workers=1"]
    return small_command if request.param == "tune" else compare


def url_of(storage):
    if "://" not in storage:
        return f"sqlite:///{storage}"
    return storage.replace("postgresql:", "postgresql+psycopg:").replace("{x}", "%7Bx%7D")


def execute(url, statement):
    options = {"poolclass": sqlalchemy.NullPool, "isolation_level": "AUTOCOMMIT"}
    with sqlalchemy.create_engine(url, **options).connect() as connection:
        connection.exec_driver_sql(statement)


def assert_one_sentence(ended, cause):
    assert (ended.exit_code, ended.stdout) == (1, ""), ended.stderr
    last = ended.stderr.splitlines()[-1]
    assert last.startswith("Error: ") and cause in last and ". " not in last
    assert not Path("out").exists()


def test_a_deleted_file_fails_the_command_and_not_the_next(cli, command, meanwhile):
    meanwhile(Path("tuning.db").unlink)
    assert_one_sentence(cli(*command), "deleted, moved or replaced")
    assert list(Path().glob("tuning.db*")) == []
    assert cli(*command).exit_code == 0


def test_a_file_put_in_its_place_stays_whole_and_the_moved_one_resumes(
    cli, small_command, meanwhile, listed
):
    def swap():
        Path("tuning.db").rename("moved.db")
        Path("other.db").rename("tuning.db")

    cli(*small_command, "--storage=other.db", "--name=other", "--generations=1")
    content = Path("other.db").read_bytes()
    meanwhile(swap, run=44)
    assert_one_sentence(cli(*small_command), "replaced")
    assert listed("tuning.db")["name"] == "other"
    assert Path("tuning.db").read_bytes() == content
    assert listed("moved.db")["generations_done"] >= 1


def test_a_dropped_table(cli, command, storage, meanwhile):
    table = "trial_params" if command[0] == "tune" else "tuner_compare_scores"
    meanwhile(lambda: execute(url_of(storage), f"DROP TABLE {table}"))
    assert_one_sentence(cli(*command, "--storage", storage), table)


def test_a_dropped_database(cli, command, postgres, meanwhile):
    url = postgres.new_database()
    server, _, name = url_of(url).rpartition("/")
    meanwhile(lambda: execute(f"{server}/postgres", f"DROP DATABASE {name} WITH (FORCE)"))
    assert_one_sentence(cli(*command, "--storage", url), name)


def test_deleted_runs_of_a_comparison(cli, meanwhile):
    Path("plan.toml").write_text(comparisons.PLAN)
    assert cli(*comparisons.COMMAND, "--output=first").exit_code == 0
    meanwhile(lambda: execute(url_of("tuning.db"), "DELETE FROM tuner_compare_answers"), run=1)
    assert_one_sentence(cli(*comparisons.COMMAND, "--output=out", "--runs=5"), "deleted")


@pytest.mark.parametrize("has_successor", [False, True])
def test_a_deleted_study_stops_within_its_generation(
    cli, small_command, storage, meanwhile, monkeypatch, has_successor
):
    def delete():
        optuna.delete_study(study_name="rpso-2d", storage=theirs)
        if has_successor:  # SQLite gives it the same id
            optuna.create_study(study_name="rpso-2d", storage=theirs)

    theirs = optuna.storages.RDBStorage(url_of(storage))
    monkeypatch.setattr(stages, "SECONDS_BETWEEN_CONFIRMATIONS", 0)
    started = meanwhile(delete)
    ended = cli(*small_command, "--storage", storage, "--population=200", "--runs=10")
    assert_one_sentence(ended, "The study rpso-2d was deleted")
    assert next(started) < 8000
    assert all(not study.user_attrs for study in theirs.get_all_studies())


def test_a_finished_study_that_is_deleted_while_another_runs(cli, small_command, meanwhile):
    cli(*small_command)
    meanwhile(lambda: optuna.delete_study(study_name="rpso-2d", storage=url_of("tuning.db")), 40)
    assert_one_sentence(cli(*small_command, "--dimension=3"), "The study rpso-2d was deleted")


@pytest.mark.parametrize("is_recreated_empty", [False, True])
def test_the_log_of_a_deleted_database_is_named(cli, small_command, is_recreated_empty):
    cli(*small_command, "--generations=1")
    with closing(sqlite3.connect("tuning.db")) as dashboard:
        dashboard.execute("SELECT count(*) FROM trials").fetchall()
        cli(*small_command, "--generations=2")
        Path("tuning.db").unlink()
        if is_recreated_empty:
            Path("tuning.db").touch()
        refusal = cli(*small_command)
        assert refusal.exit_code == 2
        assert "tuning.db-wal, tuning.db-shm" in refusal.stderr
        for name in ("tuning.db-wal", "tuning.db-shm"):
            Path(name).unlink()
        assert cli(*small_command, "--generations=1").exit_code == 0
    assert cli("export").exit_code == 0


def test_a_leftover_journal_is_named(cli, command):
    Path("tuning.db-journal").write_text("pages")
    assert "(tuning.db-journal)" in cli(*command).stderr
    assert not Path("tuning.db").exists()
