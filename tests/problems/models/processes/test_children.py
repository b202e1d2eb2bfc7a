import contextlib
import dataclasses
import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import psutil
import pytest

import heuristics
import problems
from problems.models.programs.program import ExternalProgram
from problems.sizes import usable_cores
from tests.tuner.commands import is_alive, wait_until

SQUARE = [(0, 1), (0, 1)]


def program(folder, code):
    return ExternalProgram((sys.executable, "-S", "-c", code), ("a",), folder)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_program_and_its_child_end_with_the_script_that_started_them(tmp_path, ending):
    (tmp_path / "p.toml").write_text(
        f'command = ["sh", "-c", "sleep 99 & echo $$ $! > {tmp_path}/ids; wait"]\n'
        "variables.a = { bounds = [0, 1], radius = 0 }"
    )
    ids, script = tmp_path / "ids", "import problems; problems.load('p.toml')([0])"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as parent:
        wait_until(lambda: ids.exists() and ids.read_text().endswith("\n"))
        family = [psutil.Process(int(pid)) for pid in ids.read_text().split()]
        parent.send_signal(ending)
    wait_until(lambda: not any(map(is_alive, family)))


def test_endless_output_takes_neither_memory_nor_disk(tmp_path):
    code = (
        "import os, stat\n"
        "for _ in range(1000): os.write(1, b'x' * 99_999 + b'\\n'); os.write(2, b'y' * 99_999)\n"
        "print(int(stat.S_ISFIFO(os.fstat(1).st_mode)))"
    )
    tracemalloc.start()
    value = problems.Problem(program(tmp_path, code), [(0, 1)], 0)([0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert value == 1
    assert peak < 20e6


@pytest.mark.parametrize("start", ["sleep 99", "setsid sleep 99 > /dev/null 2>&1"])
def test_what_a_program_leaves_behind_ends_with_its_evaluation(tmp_path, start):
    leaving = ExternalProgram(("sh", "-c", f"{start} & echo $!"), ("a",), tmp_path)
    with pytest.raises(problems.InputError, match="left others running"):
        problems.Problem(leaving, [(0, 1)], 0)([0])
    leaving = dataclasses.replace(leaving, harmless=("left running",))
    stray = int(problems.Problem(leaving, [(0, 1)], 0)([0]))
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(stray)
        wait_until(lambda: not is_alive(process))
        assert not is_alive(process)


@pytest.mark.parametrize("chosen", [None, "7"])
def test_workers_share_the_cores_unless_the_user_chose(monkeypatch, chosen):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)
    if chosen:
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", chosen)
    result = heuristics.minimize(
        lambda x: int(os.environ["OPENBLAS_NUM_THREADS"]), SQUARE, 0.1, budget=2, workers=2
    )
    assert result.fun == int(chosen or max(1, usable_cores() // 2))


def test_an_exception_of_the_users_own_kind_arrives_as_it_was_raised():
    class MeshError(Exception):
        def __init__(self, cell, quality):
            super().__init__(f"cell {cell} has quality {quality}")
            self.cell, self.lock = cell, threading.Lock()

    def model(x):
        raise MeshError(7, 0.5)

    with pytest.raises(MeshError, match=r"^cell 7 has quality 0\.5$") as caught:
        heuristics.minimize(model, SQUARE, 0.1, workers=2)
    assert caught.value.cell == 7
    assert "in model" in str(caught.value.__cause__)


def test_what_a_worker_prints_goes_to_standard_output(capfd):
    heuristics.minimize(lambda x: print("hello") or 1, SQUARE, 0.1, budget=1, workers=-1, rng=0)
    assert capfd.readouterr().out == "hello\n"


def test_a_worker_need_not_wait_for_scipys_submodules():
    program = "import sys, problems.workers.local; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"scipy.linalg", "scipy.optimize", "scipy.special", "scipy.stats"} & set(loaded)
