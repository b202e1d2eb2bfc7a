import itertools
import json
import signal
import sys
import threading
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest
import sqlalchemy

import heuristics
from tuner.errors import TuningError
from tuner.samplers.breeding import Breeder
from tuner.storage import outcome_log, periodic_writer
from tuner.storage.database import Database

needs_sigkill = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")
TINY = {"generations": 2, "population": 2, "budget": 30, "problems": ["sphere"]}


@contextmanager
def ctrl_c_before(is_the_moment):
    def interrupt(connection, cursor, statement, *rest):
        if threading.current_thread() is threading.main_thread() and is_the_moment(statement):
            raise KeyboardInterrupt

    sqlalchemy.event.listen(sqlalchemy.Engine, "before_cursor_execute", interrupt)
    try:
        yield
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "before_cursor_execute", interrupt)


def nth_write(number):
    writes, verbs = itertools.count(), ("INSERT", "UPDATE", "DELETE", "CREATE")
    return lambda statement: statement.lstrip().startswith(verbs) and next(writes) == number


def is_interrupted(is_the_moment, action):
    try:
        with ctrl_c_before(is_the_moment):
            action()
    except KeyboardInterrupt:
        return True
    return False


def interrupt_at(small_study, text, **settings):
    assert is_interrupted(lambda statement: text in statement, partial(small_study, **settings))


def stored_rows(storage="tuning.db"):
    with Database.at(storage).reading() as store, store.engine.connect() as connection:
        return connection.execute(sqlalchemy.select(outcome_log.OUTCOMES)).all()


def test_ctrl_c_at_each_write_in_turn_repeats_no_run(small_study, content, arrived, monkeypatch):
    # Only the write on the way out can then have saved the runs.
    monkeypatch.setattr(periodic_writer, "SECONDS_BETWEEN_WRITES", 3600)
    monkeypatch.setattr(periodic_writer, "SECONDS_TO_CLOSE", 60)
    Path("plan.toml").write_text("[score]\nevaluations = 10\n")
    settings = {**TINY, "plan": "plan.toml", "workers": 1}
    expected, runs = content(small_study(**settings)), sorted(arrived)
    for stop in itertools.count():
        arrived.clear()
        if not is_interrupted(nth_write(stop), partial(small_study, name=str(stop), **settings)):
            break
        assert content(small_study(name=str(stop), **settings)) == expected
        assert sorted(arrived) == runs
        assert stored_rows() == []
    assert stop > 20


def test_ctrl_c_at_each_write_of_a_new_file_leaves_one_that_works():
    def schema(path):
        with Database.at(path).writing() as store, store.engine.connect() as connection:
            rows = connection.exec_driver_sql("SELECT sql FROM sqlite_master").all()
            return set(rows), store.get_current_version()

    expected = schema("unbroken.db")
    for stop in itertools.count():
        if not is_interrupted(nth_write(stop), partial(schema, f"{stop}.db")):
            break
        assert schema(f"{stop}.db") == expected
    assert stop > 12


@needs_sigkill
def test_kills_in_every_kind_of_stage_lose_no_stored_run(
    storage, faulty, small_study, cli, listed, wait_until, arrived
):
    small_study(storage="unbroken.db")
    sizes = {kind: sum(run[0] == kind for run in arrived) for kind in ("generation", "final")}
    starts = {"generation": 16, "final": sizes["generation"], "validation": sum(sizes.values())}
    total, stored = len(arrived), 0

    def runs_stored(kind):
        study = listed(storage)
        in_stage = study["stage"] == kind and study["generations_done"] > 0
        return starts[kind] + study["stage_runs_done"] if in_stage else 0

    killed = faulty("kill=CREATE TABLE trial_params", "--storage", storage)
    assert killed.wait() == -signal.SIGKILL
    for kind, done in (("generation", 10), ("final", 30), ("validation", 40)):
        # No outcome follows these, and still they are stored.
        process = faulty(
            f"stall={starts[kind] + done - stored}", "--storage", storage, "--workers=1"
        )
        assert "stalled\n" in process.stderr
        # The runs of a chunk arrive together, so the stalled one may hold some back.
        wait_until(lambda kind=kind, done=done: runs_stored(kind) >= starts[kind] + 0.7 * done)
        assert listed(storage)["state"] == "running"
        process.kill()
        wait_until(lambda: listed(storage)["state"] == "stopped")
        stored = runs_stored(kind)
        assert {row.generations_done for row in stored_rows(storage)} == {min(3, stored // 16)}

    assert " runs" in cli("list", "--storage", storage).stdout
    arrived.clear()
    small_study(storage=storage)
    assert len(arrived) == total - stored
    assert (
        cli("export", "--storage", storage).stdout == cli("export", "--storage=unbroken.db").stdout
    )
    assert (listed(storage)["state"], stored_rows(storage)) == ("finished", [])


@needs_sigkill
def test_of_eight_commands_on_a_new_database_each_study_gets_one(storage, faulty, cli, wait_until):
    flags = ("--storage", storage, "--generations=1", "--population=2", "--budget=30")
    loners = [faulty("gate=1000000", *flags, f"--name=study-{number}") for number in range(5)]
    rivals = [faulty("gate=0", *flags, "--name=contested") for _ in range(3)]
    for process in loners + rivals:
        assert "ready\n" in process.stderr
    for process in loners + rivals:
        process.stdin.close()
    wait_until(lambda: sum(process.poll() is not None for process in rivals) == 2)
    Path("go").touch()
    ends = [(process.stderr.read(), process.wait()) for process in loners + rivals]
    refusals = [(message, status) for message, status in ends if status]
    assert [status for _, status in refusals] == [1, 1], refusals
    assert all("Another process is tuning contested" in message for message, _ in refusals)
    studies = json.loads(cli("list", "--json", "--storage", storage).stdout)["studies"]
    assert [(study["state"], study["trials"]) for study in studies] == [("finished", 2)] * 6


def test_a_study_stopped_in_its_validation_extends_like_any_other(small_study, content, listed):
    writes = itertools.count()
    the_result = ctrl_c_before(lambda sql: "INSERT INTO study_user" in sql and next(writes) == 1)
    with the_result, pytest.raises(KeyboardInterrupt):
        small_study(generations=1)
    assert listed("tuning.db")["stage"] == "validation"
    assert content(small_study()) == content(small_study(storage="unbroken.db"))
    assert stored_rows() == []


def test_values_never_serve_other_parameters(small_study, content, monkeypatch):
    interrupt_at(small_study, "INSERT INTO trials")
    assert stored_rows()
    # As if an upgrade had changed which sets a seed gives.
    member = Breeder.member
    monkeypatch.setattr(Breeder, "member", lambda *given: {**member(*given), "inertia": 0.5})
    assert content(small_study()) == content(small_study(storage="unbroken.db"))


def test_a_deleted_study_leaves_nothing_to_its_successor(storage, small_study, listed):
    interrupt_at(small_study, "INSERT INTO trials", storage=storage)
    assert listed(storage)["stage_runs_done"] == 16
    with Database.at(storage).writing() as store:
        store.delete_study(store.get_study_id_from_name("rpso-2d"))
    interrupt_at(small_study, "INSERT INTO study_user", storage=storage, seed=1)
    assert stored_rows(storage) == []


def test_failed_runs_are_made_again_once_their_cause_is_mended(small_study, content, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(heuristics, "minimize", lambda *arguments, **options: 1 / 0)
        with pytest.raises(TuningError, match="Every parameter set failed"):
            small_study()
    assert content(small_study()) == content(small_study(storage="unbroken.db"))
