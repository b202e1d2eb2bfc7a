"""Stored runs are used only while the user's code still gives what it gave."""

from pathlib import Path

import pytest

from tests.tuner.commands import write

FILES = {
    "model.py": "import random, helper\ndef f(x):\n"
    "    open('calls', 'a').write('.')\n"
    "    load = float(open('load.txt').read())\n"
    "    return load * abs(x[0] - helper.BEST) + helper.NOISE * random.random()\n",
    "helper.py": "BEST, NOISE = 0.8, 0",
    "load.txt": "1",
    "p.toml": 'function = "model.py:f"\nvariables.a = { bounds = [0, 1], radius = 0.01 }',
    "mine.py": "import aims\nfrom heuristics import Parameter, declare\n"
    "@declare(Parameter('aim', 0.1, (0, 1)))\ndef shot(search, aim): return [aim * aims.K]\n",
    "aims.py": "K = 1",
}
COMMON = "mine.py:shot", "--problem=p.toml", "--budget=4", "--workers=1"
COMMANDS = {
    "tune": ("tune", *COMMON, "--effort=8"),
    "compare": ("compare", *COMMON, "--runs=2", "--output=out"),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_change_anywhere_is_refused_until_it_is_undone(cli, command):
    write(".", FILES)
    assert cli(*COMMANDS[command]).exit_code == 0
    for change in (
        {"helper.py": "BEST, NOISE = 0.30, 0"},
        {"load.txt": "1.01"},
        {"aims.py": "K = 0.5"},
    ):
        write(".", FILES | change)
        refusal = cli(*COMMANDS[command])
        assert (refusal.exit_code, "has changed" in refusal.stderr) == (2, True)
    write(".", FILES | {"calls": "", "load.txt": "1.0\n"})
    assert cli(*COMMANDS[command]).exit_code == 0
    assert Path("calls").read_text() == "..."


def test_noise_is_no_change(cli):
    write(".", FILES | {"helper.py": "BEST, NOISE = 0.8, 0.01"})
    assert [cli(*COMMANDS["compare"]).exit_code for _ in range(2)] == [0, 0]


def test_a_model_that_never_worked_may_be_mended(cli):
    write(".", FILES | {"load.txt": "nan"})
    assert cli(*COMMANDS["compare"]).exit_code == 1
    write(".", FILES | {"aims.py": "K = 0.5"})
    assert cli(*COMMANDS["compare"]).exit_code == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_a_doubt_about_a_program_stops_a_study_too(cli, command):
    text = 'command = ["sh", "m.sh", "{a}"]\nvariables.a = { bounds = [0, 1], radius = 0.01 }'
    write(".", FILES | {"m.sh": "echo 5", "p.toml": text})
    stop = cli(*COMMANDS[command])
    assert (stop.exit_code, "input a changes no output" in stop.stderr) == (2, True)
