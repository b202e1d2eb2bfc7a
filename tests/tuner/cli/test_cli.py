import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import heuristics
import problems


def test_tune_list_export_and_solve(cli, small_command):
    tuned = cli(*small_command)
    assert tuned.exit_code == 0
    assert "generation 3 of 3, best score" in tuned.stderr
    assert all(word in tuned.stdout for word in ("inertia", "shipped", "±", "held out", "ackley"))

    (listed,) = json.loads(cli("list", "--json").stdout)["studies"]
    assert (listed["state"], listed["trials"]) == ("finished", 12)
    assert f"the winner is trial {listed['winner']}" in tuned.stdout

    assert cli("export", "--output", "tuned.json").exit_code == 0
    (exported,) = json.loads(Path("tuned.json").read_text())["sets"]
    assert exported["origin"]["trial"] == listed["winner"]

    solve = ["solve", "Pickelhaube", "--dimension=2", "--method=rPSO", "--parameters=tuned.json"]
    solve.append("--budget=200")  # as tuned, so that the set is not scaled
    answer = json.loads(cli(*solve, "--json").stdout)
    problem = problems.benchmark("pickelhaube", 2)
    direct = heuristics.minimize(
        problem, method="rpso", budget=200, parameters=exported["parameters"], rng=0
    )
    assert (answer["x"], answer["fun"]) == (direct.x.tolist(), direct.fun)
    assert (answer["nfev"], answer["success"]) == (direct.nfev, True)
    assert f"Nominal value: {problem(direct.x):.6g}" in cli(*solve).stdout


def test_the_polynomial_needs_no_dimension(cli):
    assert len(json.loads(cli("solve", "polynomial", "--budget=100", "--json").stdout)["x"]) == 2


def test_studies_tuned_together_equal_those_tuned_alone(cli, small_command):
    cli(*small_command, "dd", "--dimension=3")
    cli(*small_command, "--storage=alone.db")
    assert len(json.loads(cli("export").stdout)["sets"]) == 4
    assert cli("export", "rpso-2d").stdout == cli("export", "--storage=alone.db").stdout


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("tune rpso-le --dimension 2", "rpso-leh"),
        ("tune --dimension 2", "Name a heuristic"),
        ("tune rpso", "--dimension"),
        ("tune rpso --dimension 0", "dimension"),
        ("tune rpso --dimension 1000000000", "dimension"),
        ("tune rpso --dimension 2 --budget 1000000000", "budget"),
        ("tune rpso --dimension 2 --population 1", "population"),
        ("tune rpso --dimension 2 --generations 0", "generations"),
        ("tune rpso --dimension 2 --runs 0", "runs"),
        ("tune rpso --dimension 2 --seed -1", "seed"),
        ("tune rpso --dimension 2 --workers 0", "workers"),
        ("tune rpso --dimension 2 --sampler tpee", "tpe"),
        ("tune rpso --dimension 2 --problem sphear", "sphere"),
        ("tune rpso --dimension 3 --problem polynomial", "polynomial"),
        ("tune rpso dd --dimension 2 --name both", "--name"),
        ("tune rpso --dimension 2 --plan missing.toml", "missing.toml"),
        ("tune rpso --dimension 2 --storage missing/tuning.db", "no folder"),
        ("tune rpso --dimension 2 --storage nonsense:///tuning.db", "nonsense"),
        ("export --output missing/tuned.json", "no folder"),
        ("export --output tuning.db", "it is the database"),
        ("solve sphere", "--dimension"),
        ("solve sphere --dimension 2 --seed -1", "seed"),
        ("solve sphere --dimension 2 --parameters missing.json", "missing.json"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, command, cause):
    refusal = cli(*command.split())
    assert (refusal.exit_code, refusal.stdout) == (2, "")
    assert cause in refusal.stderr
    assert refusal.stderr.count("\n") == 1
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("partcles = 5", "particles"),
        ("particles = [9, 3]", "reversed"),
        ("particles = [1, 2, 3]", "[low, high]"),
        ("particles = 20.5", "20.5"),
        ("step_rule = []", "list of choices"),
        ("step_rule = ['sideways']", "sideways"),
    ],
)
def test_a_bad_space_is_refused(cli, line, cause):
    Path("plan.toml").write_text(f"[space.rpso-dd]\n{line}\n")
    refusal = cli("tune", "rpso-dd", "--dimension=2", "--plan=plan.toml")
    assert refusal.exit_code == 2
    assert "[space.rpso-dd]" in refusal.stderr
    assert cause in refusal.stderr


@pytest.mark.parametrize("command", ["list", "export", "dashboard"])
@pytest.mark.parametrize("text", [None, "", "These are notes, and no database."])
def test_reading_what_is_no_database_changes_nothing(cli, command, text):
    if text is not None:
        Path("tuning.db").write_text(text)
    refusal = cli(command)
    assert refusal.exit_code == 2
    assert str(Path("tuning.db").resolve()) in refusal.stderr
    assert [path.read_text() for path in Path().iterdir()] == ([] if text is None else [text])


def test_a_full_disk_leaves_the_earlier_export_whole(cli, small_study, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    small_study(generations=1)
    Path("out").mkdir()
    Path("out/tuned.json").write_text(earlier := '{"format": 1, "sets": []}')
    monkeypatch.setattr(os, "fsync", full)
    failed = cli("export", "--output=out/tuned.json")
    assert failed.exit_code == 1
    assert os.strerror(errno.ENOSPC) in failed.stderr
    assert [path.read_text() for path in Path("out").iterdir()] == [earlier]


def test_export_asks_which_of_two_rival_studies(cli, small_study):
    small_study()
    small_study(name="again", seed=1)
    assert "both tune rpso" in cli("export").stderr
    assert "again" in cli("export", "agan").stderr
    assert json.loads(cli("export", "again").stdout)["sets"][0]["origin"]["seed"] == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_says_how_to_resume_and_leaves_an_unfinished_study(cli, small_command):
    command = [sys.executable, "-m", "tuner", *small_command, "--generations=10000"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A test run started in the background would pass on its deafness to Ctrl-C.
    ) as process:
        assert any("generation 3 of" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "same command again to resume" in process.stderr.read()
    assert process.returncode == 130
    assert "stopped" in cli("list").stdout
    exported = cli("export")
    assert "unfinished" in exported.stderr
    assert json.loads(exported.stdout)["sets"][0]["origin"]["finished"] is False


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "tuner", "--help"]
    unshifted = os.environ | {"SEED_SHIFT": "0"}  # since shifting the seeds imports NumPy
    shown = subprocess.run(command, capture_output=True, text=True, check=True, env=unshifted)
    loaded = {line.rpartition("|")[2].strip() for line in shown.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "optuna", "sqlalchemy", "pydantic", "problems"}
    assert "dashboard" in shown.stdout
