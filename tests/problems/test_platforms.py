"""The branches for Windows, with stand-ins for what only Windows has."""

import subprocess
from unittest import mock

import pytest

from problems import platforms


@pytest.fixture(autouse=True)
def _on_windows(monkeypatch):
    monkeypatch.setattr(platforms, "IS_WINDOWS", True)


def test_endings_are_tried_and_the_stores_stub_is_passed_over(tmp_path, monkeypatch):
    folder = tmp_path / "WindowsApps"
    folder.mkdir()
    for name in ("solver.BAT", "python3.EXE"):
        (folder / name).touch(0o755)
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("PATHEXT", ".EXE;.BAT")
    assert platforms.find_program(folder / "solver") == str(folder / "solver.BAT")
    assert platforms.find_program("python3") is None


def test_a_group_is_a_job(monkeypatch):
    system = mock.Mock(**{"CreateJobObjectW.return_value": 11, "OpenProcess.return_value": 22})
    monkeypatch.setattr(platforms, "_kernel32", lambda: system)
    platforms.ProcessGroup(5).kill()
    assert [one.value for one in system.AssignProcessToJobObject.call_args.args] == [11, 22]
    assert system.TerminateJobObject.call_args.args[0].value == 11
    assert "start_new_session" not in platforms.detached()


def test_a_wait_wakes_up_for_ctrl_c():
    process = mock.Mock(**{"wait.side_effect": [subprocess.TimeoutExpired("", 1), 3]})
    assert platforms.wait_for(process) == 3
    assert all(call.args for call in process.wait.call_args_list)
