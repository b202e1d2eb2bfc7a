"""Spellings of numbers, encodings, signals, and the user's own files beside a command."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import pytest
from typer.testing import CliRunner

import tuner
from problems.sizes import usable_cores
from studies.execution.executors import open_executor
from tests.tuner.commands import VARIABLES, write
from tuner.cli import app
from tuner.cli.signals import EndingSignals

WHOLE_FLAGS = [
    (command.name, "--" + name.removesuffix("_samples").replace("_", "-"))
    for command in app.registered_commands
    for name, kind in get_type_hints(command.callback).items()
    if kind in (int, int | None, list[int] | None) or name == "dimension"
]
SOLVE = ["solve", "sphere", "--dimension=2", "--method=rpso", "--json"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="the test sends POSIX signals")


def test_every_whole_flag_refuses_a_thousands_separator(cli):
    assert len(WHOLE_FLAGS) > 20
    for command, flag in WHOLE_FLAGS:
        refusal = cli(command, f"{flag}=5.000")
        assert (refusal.exit_code, "ambiguous" in refusal.stderr) == (2, True), (command, flag)


@pytest.mark.parametrize("text", ["5,000", "1.000.000", "2.5", "1e-1", "nan", "1e999999999", ""])
def test_what_is_not_plainly_whole_is_refused(cli, text):
    refusal = cli(*SOLVE, f"--budget={text}")
    assert (refusal.exit_code, "--budget" in refusal.stderr) == (2, True)


def test_spellings_of_one_number_give_one_answer(cli):
    texts = ["120", "1.2e2", "1_20", "120.0", "12E+1"]
    (answer,) = {cli(*SOLVE, f"--budget={text}").stdout for text in texts}
    assert json.loads(answer).keys() >= {"nit", "status"}


def test_minus_one_worker_means_all_cores():
    with contextlib.closing(open_executor(workers=-1)) as executor:
        assert executor.workers == usable_cores()


@pytest.mark.parametrize("charset", ["cp1252", "ascii"])
def test_the_result_is_printed_in_any_encoding(charset, small_command):
    write(".", {"m.py": "def f(x): return x @ x"})
    Path("p.toml").write_text('function = "m.py:f"' + VARIABLES.replace("width", '"α"'), "utf-8")
    solve = ["solve", "p.toml", "--budget=30", "--method=rpso"]
    for command in (solve, [*small_command, "--name=α", "--generations=1"]):
        ended = CliRunner(charset=charset).invoke(app, command, catch_exceptions=False)
        assert (ended.exit_code, "\\u03b1" in ended.stdout) == (0, True)


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_keeps_the_finished_runs(name, faulty, listed):
    process = faulty("stall=12", "--workers=1")
    assert "stalled\n" in process.stderr
    process.send_signal(getattr(signal, name))
    if name == "SIGHUP":  # the terminal has gone
        process.stderr.close()
    else:
        assert "Ended by SIGTERM. Run the same command again" in process.stderr.read()
    assert process.wait() == 128 + getattr(signal, name)
    assert listed("tuning.db")["stage_runs_done"] >= 8


@posix_only
def test_an_ignored_signal_stays_ignored_and_a_second_one_waits():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with EndingSignals() as signals:
            signal.raise_signal(signal.SIGHUP)
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGTERM)
            signal.raise_signal(signal.SIGTERM)
        assert signals.received == signal.SIGTERM
        assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize("file", ["problems.py", "heuristics.py", "studies/__init__.py"])
def test_a_file_that_hides_a_package_is_named(cli, monkeypatch, file):
    write(".", {file: "raise SystemExit('it ran')"})
    own = file.partition("/")[0]
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, own.removesuffix(".py"))
    refusal = cli("list")
    assert (refusal.exit_code, refusal.stderr.count("\n")) == (2, 1)
    assert f"{Path.cwd() / own} hides" in refusal.stderr
    with pytest.raises(ImportError, match=f"{own} hides"):
        _ = tuner.tune


def test_python_beside_the_users_problems():
    def python(*arguments):
        return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)

    write(".", {"problems.py": "raise SystemExit('it ran')", "studies/__init__.py": ""})
    assert "problems.py hides" in python("-c", "import heuristics").stderr
    assert "There is no database" in python("-m", "tuner", "list").stderr
