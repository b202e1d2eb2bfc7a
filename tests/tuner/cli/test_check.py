import json

import pytest

from tests.tuner.commands import write

FILE = """
command = ["sh", "run.sh"]
templates = ["run.sh"]
minimize = "mass"
variables.a = { bounds = [1, 9], tolerance = 0.1 }
variables.b = { values = [1, 2, 50] }
conditions.load = [10, 30]
limits.stress = { max = 70, unit = "MPa" }
"""


@pytest.fixture
def check(cli, _in_an_empty_folder):
    def run(script, *flags):
        write(".", {"p.toml": FILE, "run.sh": script})
        ended = cli("check", "p.toml", *flags)
        return ended, json.loads(ended.stdout) if flags else None

    return run


def test_a_sound_model_is_shown_beside_its_text(check):
    ended, _ = check("echo mass = {a} {b}; echo 'stress  =  {load} MPa at node 4'")
    assert (ended.exit_code, ended.stderr) == (0, "")
    for words in ("stress = 20.0 MPa at node 4", "This check made 5", "repeats itself"):
        assert words in ended.stdout


def test_an_idle_input(check):
    ended, report = check("echo mass = {a}; echo stress = {load} # {b}", "--json")
    assert (ended.exit_code, report["idle"], report["repeatable"]) == (1, ["b"], True)
    assert report["outputs"] == {"mass": 5, "stress": 20}
    assert report["seconds"] > 0
    assert 'harmless = ["b"]' in ended.stderr


def test_a_model_that_does_not_repeat_itself(check):
    ended, report = check("echo mass = {a} {b} {load}; echo stress = $$", "--json")
    assert report["repeatable"] is False
    assert (ended.exit_code, "stress differed" in ended.stderr) == (1, True)


@pytest.mark.parametrize(
    ("script", "message"),
    [("exit 3", "status 3"), ("echo strss = 1", "strss"), ("echo stress = 1,5", "stress = 1,5")],
)
def test_a_model_that_fails(check, script, message):
    ended, report = check("echo mass = {a} {b} {load}; " + script, "--json")
    assert (ended.exit_code, message in ended.stderr, message in report["failure"]) == (
        1,
        True,
        True,
    )


def test_the_json_of_a_failure_holds_no_argument_of_the_command(cli, tmp_path):
    (tmp_path / "m.sh").write_text("echo no licence for $2; exit 3")
    (tmp_path / "secret.toml").write_text(
        'command = ["sh", "m.sh", "{a}", "--password=hunter2"]\n'
        "variables.a = { bounds = [1, 9], radius = 0.1 }"
    )
    printed = cli("check", str(tmp_path / "secret.toml"), "--json").stdout
    assert "no licence" in printed
    assert "hunter2" not in printed
    assert tmp_path.name not in printed
