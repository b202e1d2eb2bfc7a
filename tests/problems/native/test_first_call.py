"""When a kernel is compiled, and who is told of it."""

import io
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from numba.core import config

from problems.native import compilation, interpretation
from problems.native.compilation import kernel, on_compile, portable

PROGRAM = """
import heuristics, problems
from problems.native.compilation import on_compile

loss = lambda x: max(1 - x[0], 10 * (x[0] - 1)) + x[1] ** 2
problem, events = problems.Problem(loss, [(-2, 2), (-2, 2)], 0.2), []
with on_compile(events.append, or_load=True):
    result = heuristics.minimize(problem, verify=500, rng=0)
    problems.worst_case(problem, result.x, evaluations=500)
    heuristics.minimize(problem, method=lambda search: search.random_design())
print(round(result.x[0], 2), events)
"""
REFUSED = """
for action in lambda: heuristics.minimize(problem, method="rpso"), lambda: sphere([20]):
    try:
        sphere = problems.benchmark("sphere", 1)
        action()
    except problems.InputError as error:
        print(str(error).split()[0])
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.fixture(autouse=True)
def _new_process(monkeypatch, tmp_path):
    monkeypatch.setattr(interpretation, "_spent", 0.0)
    monkeypatch.setattr(compilation, "_has_told", threading.Lock())
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    config.reload_config()
    yield
    monkeypatch.undo()
    config.reload_config()


def doubler(mark):
    def double(values):
        return 2 * values[0]

    double.__module__ = "problems.native.arithmetic"
    return mark(double)


def is_compiled(double):
    assert double(np.ones(1)) == 2
    return bool(double.dispatcher.signatures)


def printed(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, env=os.environ | environment, text=True).splitlines()


def test_a_first_run_of_res_compiles_nothing():
    assert printed(PROGRAM) == ["0.84 []"]


def test_without_the_compiler_res_runs_and_the_rest_names_the_setting():
    lines = printed(PROGRAM + REFUSED, NUMBA_DISABLE_JIT="1")
    assert lines == ["0.84 []", "NUMBA_DISABLE_JIT", "NUMBA_DISABLE_JIT"]


def test_long_work_is_compiled_and_what_is_cached_is_used_at_once(monkeypatch):
    double = doubler(portable)
    interpretation.expect(1)
    assert not is_compiled(double)
    interpretation.expect(1000)
    assert is_compiled(double)
    monkeypatch.setattr(interpretation, "_spent", 0.0)
    assert is_compiled(doubler(portable))


def test_interpreting_adds_up_until_compiling_pays(monkeypatch):
    monkeypatch.setattr(interpretation, "_PATIENCE", 1e-12)
    double = doubler(portable)
    assert [is_compiled(double), is_compiled(double)] == [False, True]


def test_the_objectives_time_does_not_count(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(interpretation.time, "perf_counter", lambda: now[0])
    interpretation.interpret(interpretation.call_out, lambda hour: now.insert(0, hour), 3600)
    assert interpretation.pays()


@pytest.mark.parametrize(("stream", "times"), [(Terminal, 1), (Notebook, 1), (io.StringIO, 0)])
def test_a_person_is_told_once_and_a_pipe_never(monkeypatch, stream, times):
    monkeypatch.setattr(sys, "stderr", stream())
    double = doubler(kernel)
    assert is_compiled(double)
    assert is_compiled(doubler(lambda function: kernel(renamed(function))))
    assert sys.stderr.getvalue().count("Compiling") == times


def renamed(function):
    function.__name__ = "another"
    return function


def test_the_library_is_silent_if_its_caller_tells_or_the_code_is_cached(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    events = []
    with on_compile(events.append):
        assert is_compiled(doubler(kernel))
    monkeypatch.setattr(compilation, "_has_told", threading.Lock())
    assert is_compiled(doubler(kernel))
    assert (events, sys.stderr.getvalue()) == ([True, False], "")
