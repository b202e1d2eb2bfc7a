import math
import os
import signal
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import problems
from problems.errors import WorkerError
from problems.workers.backend import ATTEMPTS
from studies.execution.coordinator import Batch, coordinate
from studies.execution.executors import open_executor
from studies.runs.work import Run, perform
from tests.tuner import commands
from tests.tuner.commands import PATIENCE, VARIABLES, is_alive, started, wait_until, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the tests send POSIX signals")

MODEL = """\
import os, time
from pathlib import Path

def bowl(x):
    print("chatter")
    os.write(1, b"more chatter")
    return x @ x

def attempt():
    with Path("attempts").open("a") as attempts:
        attempts.write(".")
    return len(Path("attempts").read_text())

def crashes(x):
    attempt()
    os._exit(7)

def hangs(x):
    attempt()
    time.sleep(600)

def crashes_once(x):
    if not Path("attempts").exists():
        crashes(x)
    return x @ x
"""


def run_on(function, seed=0):
    write(".", {"model.py": MODEL, "own.toml": f'function = "model.py:{function}"{VARIABLES}'})
    return Run("rpso", {}, problems.load("own.toml"), 2, 20, seed, "sample", 5)


def in_one_chunk(runs, run_timeout=None):
    outcomes, code = [], [run.problem.fun for run in runs]
    with closing(open_executor(code, 1, run_timeout=run_timeout)) as executor:
        while len(outcomes) < len(runs):
            outcomes += executor.submit(runs[len(outcomes) :]).result(PATIENCE)
    return outcomes


def test_threads_are_for_our_own_code_without_a_limit():
    code = [run_on("bowl").problem.fun]
    settings = {}, {"user_code": code}, {"run_timeout": 9}
    assert [open_executor(**one).is_isolated for one in settings] == [False, True, True]


@pytest.mark.parametrize(
    ("function", "limit", "cause"),
    [("crashes", None, "exited with status 7"), ("hangs", 1, "its limit of 1 s")],
)
def test_a_fatal_run_fails_after_its_attempts_and_spares_its_chunk(function, limit, cause):
    runs = [run_on("bowl", 1), run_on(function), run_on("bowl", 2)]
    before, fatal, after = in_one_chunk(runs, limit)
    assert (fatal.value, Path("attempts").read_text()) == (math.inf, "." * ATTEMPTS)
    assert cause in fatal.error
    assert [before.value, after.value] == [outcome.value for outcome in map(perform, runs[::2])]


def test_one_crash_changes_nothing_and_prints_go_to_stderr(capfd):
    crashed, plain = in_one_chunk([run_on("crashes_once"), run_on("bowl")])
    assert (crashed.value, crashed.error) == (plain.value, None)
    assert Path("attempts").exists()
    printed = capfd.readouterr()
    assert (printed.out, "more chatter" in printed.err) == ("", True)


def test_a_file_edited_in_mid_study_stops_it_and_fails_no_run():
    run = run_on("bowl")

    def job():
        write(".", {"model.py": MODEL.replace("x @ x", "0")})
        yield Batch([run])

    with closing(open_executor([run.problem.fun], 1)) as executor:  # noqa: SIM117
        with pytest.raises(WorkerError, match=r"model\.py has been edited"):
            coordinate([job()], executor)


def test_the_export_depends_on_neither_workers_nor_company_nor_a_limit(cli, small_command):
    def export(storage, *more):
        assert cli(*small_command, f"--storage={storage}", *more).exit_code == 0
        return cli("export", "rpso-2d", f"--storage={storage}").stdout

    alone = export("one.db", "--workers=1")
    assert '"rpso"' in alone
    assert export("two.db", "dd", "--dimension=3") == alone
    assert export("processes.db", "--run-timeout=600") == alone
    assert export("processes.db", "--run-timeout=300") == alone


@pytest.mark.parametrize("limit", ["0", "-1", "nan", "inf"])
def test_a_senseless_limit_is_refused_before_any_write(cli, small_command, limit):
    refusal = cli(*small_command, f"--run-timeout={limit}")
    assert (refusal.exit_code, list(Path().iterdir())) == (2, [])
    assert "run_timeout" in refusal.stderr


@pytest.mark.parametrize("objective", commands.SLOW_OBJECTIVES)
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_no_process_outlives_the_command(objective, ending, tmp_path, monkeypatch):
    monkeypatch.setenv("MARKS", str(tmp_path))
    problem = commands.SLOW_OBJECTIVES[objective] + VARIABLES
    write(".", {"slow.py": commands.SLOW, "slow.toml": problem})
    with started("tuner", "tune", "rpso", "--problem=slow.toml", "--workers=2", log="log") as tune:
        wait_until(lambda: len(commands.sleepers(tmp_path)) == 2)
        family = tune.children(recursive=True)
        assert set(commands.sleepers(tmp_path)) <= set(family)
        tune.send_signal(signal.Signals[ending])
        status = tune.wait(PATIENCE)
    try:
        wait_until(lambda: not any(map(is_alive, family)))
    finally:
        for orphan in filter(is_alive, family):
            psutil.Process(orphan.pid).kill()
    assert "Traceback" not in Path("log").read_text()
    if ending == "SIGINT":
        assert status == 130
        assert "again to resume" in Path("log").read_text()
