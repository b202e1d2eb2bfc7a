import itertools
import sys
import threading
from pathlib import Path

import pytest
import sqlalchemy

import heuristics
import tuner.storage.postgres
from problems import InputError
from tests.tuner.postgres_server import PASSWORD_IN_URL, closed_port
from tuner.storage.database import Database


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
def unbroken(small_study, cli):
    small_study(storage="unbroken.db")
    return cli("export", "--storage=unbroken.db").stdout


@pytest.mark.parametrize("in_query", [False, True])
def test_an_extended_study_equals_sqlites_and_shows_no_password(
    url, in_query, cli, small_command, unbroken
):
    if in_query:
        url = f"{url.replace(f':{PASSWORD_IN_URL}', '')}?password={PASSWORD_IN_URL}"
    commands = ([*small_command, "--generations=2"], small_command, ["list"], ["export"])
    ends = [cli(*command, "--storage", url) for command in commands]
    assert [end.exit_code for end in ends] == [0] * 4
    assert "Stored in postgresql://me" in ends[0].stderr
    assert ends[-1].stdout == unbroken
    assert not any("s3cret" in end.stdout + end.stderr for end in ends)


@pytest.mark.parametrize("command", ["tune rpso --dimension=2", "list", "export", "dashboard"])
@pytest.mark.parametrize(
    ("storage", "cause"),
    [
        ("postgresql://me:s3cret@127.0.0.1:{closed}/db", "refused"),
        ("postgres://me@127.0.0.1:{closed}/db?password=s3cret", "refused"),
        ("postgresql://me:s3cret@127.0.0.1:{open}/postgres", "authentication failed"),
        ("postgresql://me:{password}@127.0.0.1:{open}/mistyped", '"mistyped" does not exist'),
        ("postgresql://me:s3cret@127.0.0.1:{open}/db?sslmod=require", "sslmod"),
        ("postgresql://me:s3cret@127.0.0.1:port/db", "no valid URL"),
        ("postgresql:/me:s3cret@127.0.0.1/db", "no valid URL"),
        ("host=127.0.0.1 password=s3cret", "no valid URL"),
        ("mysql://me:s3cret@127.0.0.1:{closed}/db", "cannot be mysql"),
    ],
)
def test_a_bad_url_gets_one_message_without_the_password(postgres, cli, command, storage, cause):
    storage = storage.format(closed=closed_port(), open=postgres.port, password=PASSWORD_IN_URL)
    refusal = cli(*command.split(), "--storage", storage)
    assert (refusal.exit_code, refusal.stdout, refusal.stderr.count("\n")) == (2, "", 1)
    assert cause in refusal.stderr
    assert "s3cret" not in refusal.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("rest", ["me:a@s3cret@127.0.0.1/db", "127.0.0.1:1/db?password=a@s3cret"])
def test_an_unescaped_password_is_not_taken_for_a_host(rest):
    with pytest.raises(InputError, match="%40") as refusal:
        Database.at(f"postgresql://{rest}")
    assert "s3cret" not in str(refusal.value)


def test_a_missing_extra_shows_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    refusal = cli("list", f"--storage=postgresql://127.0.0.1:{closed_port()}/db")
    assert refusal.exit_code == 2
    assert "pip install '.[postgres]'" in refusal.stderr


def test_reading_an_empty_database_creates_nothing(url, cli):
    assert "not a database of studies" in cli("list", "--storage", url).stderr
    assert tuner.storage.postgres.PostgresServer(sqlalchemy.make_url(url)).tables() == set()


@pytest.mark.parametrize("table", ["version_info", "alembic_version"])
def test_a_kill_between_the_tables_and_their_versions_is_mended(
    url, table, faulty, small_study, cli, unbroken
):
    assert faulty(f"kill=INSERT INTO {table}", "--storage", url).wait() < 0
    small_study(storage=url)
    assert cli("export", "--storage", url).stdout == unbroken


def test_tuning_carries_on_over_a_restart_and_keeps_its_lock(
    postgres, url, faulty, cli, listed, wait_until, unbroken
):
    process = faulty("stall=24", "--storage", url, "--workers=1")
    assert "stalled\n" in process.stderr
    wait_until(lambda: listed(url)["generations_done"] and listed(url)["stage"])
    postgres.control("restart")
    wait_until(lambda: listed(url)["state"] == "running")
    Path("go").touch()
    assert process.wait() == 0, process.stderr.read()
    assert cli("export", "--storage", url).stdout == unbroken


def test_a_server_that_stays_away_stops_tuning_cleanly(
    postgres, url, cli, small_command, monkeypatch, unbroken
):
    minimize, started = heuristics.minimize, itertools.count()

    def stop_the_server_once(*arguments, **options):
        if next(started) == 24:
            postgres.control("stop")
            stopped.set()
        return minimize(*arguments, **options)

    stopped = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(tuner.storage.postgres, "SECONDS_FOR_A_RESTART", 0.2)
        patch.setattr(heuristics, "minimize", stop_the_server_once)
        failed = cli(*small_command, "--storage", url, "--workers=1")
    assert stopped.wait(120)
    postgres.control("start")
    assert (failed.exit_code, failed.stderr.count("Error:")) == (1, 1)
    assert failed.stderr.endswith("run the same command to resume.\n")
    assert "s3cret" not in failed.stderr
    assert cli(*small_command, "--storage", url).exit_code == 0
    assert cli("export", "--storage", url).stdout == unbroken
