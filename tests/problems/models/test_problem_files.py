import argparse
import contextlib
import hashlib
import json
import pickle
import sys
import time
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import problems
from problems.models.identity import describe
from problems.models.programs.placeholders import written

FORMAT_1 = (Path(__file__).parents[1] / "data" / "problem-format-1.toml").read_text(
    encoding="utf-8"
)
VARIABLES = """
[variables]
a = { bounds = [0, 1], radius = 0.1 }
b = { bounds = [0, 1], radius = 0.1 }
"""


@pytest.fixture
def load(tmp_path):
    def write(head, code="", variables=VARIABLES):
        (tmp_path / "model.py").write_text(code)
        (tmp_path / "problem.toml").write_text(head + variables)
        return problems.load(tmp_path / "problem.toml")

    return write


def command(*words):
    return f"command = {json.dumps([sys.executable, '-I', '-S', 'model.py', *words])}\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_format_1_reads_the_same_however_it_is_saved(tmp_path, encoding, line_end):
    (tmp_path / "p.toml").write_bytes(FORMAT_1.replace("\n", line_end).encode(encoding))
    words = ["python", "-I", "-S", "simulate.py", "--width={width}", "{höhe}"]
    checksum = hashlib.sha256(json.dumps(words).encode()).hexdigest()[:4]
    assert describe(problems.load(tmp_path / "p.toml")) == {
        "name": "Träger",
        "objective": f"python (command {checksum})",
        "variables": ["width", "höhe"],
        "lower": [10, 5],
        "upper": [30, 12.5],
        "radius": [0.2, 0],
        "shape": "box",
        "stay_inside": False,
    }


@pytest.mark.parametrize(
    ("head", "variables", "message"),
    [
        (command() + "timout = 3", VARIABLES, "'timout'. Did you mean 'timeout'"),
        (command(), VARIABLES.replace("radius", "radious", 1), "variables.a: .*mean 'radius'"),
        (command(), VARIABLES.replace("[0, 1]", "[1, 0]", 1), "bounds of a are reversed"),
        (command(), VARIABLES.replace("0.1", "-1"), "radius of a"),
        (command(), VARIABLES.replace("0.1", "true"), "radius of a .*not True"),
        (command(), "", "variables is missing"),
        (command("{a}", "{bb}"), VARIABLES, "'bb'. Did you mean 'b'"),
        (command("{a}"), VARIABLES, "no placeholder for b"),
        ('command = ["no-such-program"]', VARIABLES, "neither on PATH"),
        ('command = "python model.py"', VARIABLES, "valid list"),
        ('function = "a.py:b"\ncommand = ["c"]', VARIABLES, "either function or command"),
        ('function = "model.py:stres"', VARIABLES, "Did you mean 'stress'"),
        ('function = "absent.py:f"', VARIABLES, "Cannot read"),
        ("format = 7\nfuture = 1", VARIABLES, "Upgrade"),
        ("name = “quoted”", VARIABLES, "line 1.*“quoted”"),
        ("timeout = 0,5", VARIABLES, "line 1.*timeout = 0,5"),
        (command(), VARIABLES.replace("0.1", "0,1"), "line 4.*0,1"),
        (command(), VARIABLES.replace("[0, 1]", "[0,5, 1]"), "takes a point"),
        (r'function = "C:\Users\m.py:f"', VARIABLES, "line 1.*Users"),
        (r'function = "models\beam.py:f"', VARIABLES, "backslash"),
        (command("{a:.3z}", "{b}"), VARIABLES, "no valid format"),
        (command("{aa:.3f}"), VARIABLES, "Did you mean 'a'"),
    ],
)
def test_mistakes_are_refused_with_the_file_and_the_cause(load, head, variables, message):
    with pytest.raises(problems.InputError, match=rf"problem\.toml.*{message}"):
        load(head, "def stress(x): return 1", variables)


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.toml").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(problems.InputError, match="limit of 16 MiB"):
        problems.load(tmp_path / "huge.toml")


def test_a_function_may_import_its_neighbours_and_survives_pickling(load, tmp_path):
    (tmp_path / "constants_beside_it.py").write_text("K = 3")
    code = "from constants_beside_it import K\ndef f(x): return K * x[1]"
    assert pickle.loads(pickle.dumps(load('function = "model.py:f"', code)))([0, 2]) == 6


def test_a_broken_module_is_bad_input(load):
    with pytest.raises(problems.InputError, match=r"model\.py: ZeroDivisionError"):
        load('function = "model.py:f"', "1 / 0")


@pytest.mark.parametrize(
    ("output", "value"),
    [
        (b"step 1\r\nresidual 3\r\n 1.5D+03 \r\n\r\n", 1500),
        (b"\xff log\n-.25", -0.25),
        (b"0.1-100\n", 1e-101),
        (b"log\n" * 50_000 + b"\x1b[32m7\x1b[0m\n", 7),
        ("2\r\n".encode("utf-16"), 2),
        (b"Infinity\n", float("inf")),
    ],
    ids=range(6),
)
def test_the_last_line_is_the_value(load, output, value):
    assert load(command(), f"import sys; sys.stdout.buffer.write({output!r})")([0, 0]) == value


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], ["0.1", "1e-20"]),
        (["-a{a:.3f}", "{b:d}", "{k:1}"], ["-a0.100", "0", "{k:1}"]),
        (["{b}; rm -r x", "{{a}}={a}", '{"k": 1}'], ["1e-20; rm -r x", "{a}=0.1", '{"k": 1}']),
    ],
)
def test_arguments_arrive_as_text(load, tmp_path, words, expected):
    code = f"import sys; open({str(tmp_path / 'seen')!r}, 'w').write(repr(sys.argv[1:])); print(0)"
    load(command(*words) + 'harmless = ["{b:d}"]', code)([0.1, 1e-20])
    assert (tmp_path / "seen").read_text() == repr(expected)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import sys; print(1); sys.exit('mesh failed')", "status 1.*CALL.*mesh failed"),
        ("print('stress = 1,5')", "not print a number.*CALL.*stress = 1,5"),
        ("", "CALL.*printed nothing"),
    ],
)
def test_a_failing_program_is_shown_or_forgiven(load, code, message):
    message = message.replace("CALL", r"model\.py 0\.0 1\.0")
    with pytest.raises(problems.EvaluationError, match=f"(?s){message}"):
        load(command(), code)([0, 1])
    forgiving = load(command() + 'on_error = "worst"', code)
    assert heuristics.minimize(forgiving, budget=3, workers=2).nfail == 3


HANGING = """
import subprocess, sys, time
def f(x):
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(99)"])
    open("MARK", "w").write(str(child.pid))
    time.sleep(99)
if __name__ == "__main__":
    f(0)
"""


@pytest.mark.parametrize("head", [command(), 'function = "model.py:f"\n'], ids=["program", "def"])
def test_the_timeout_ends_a_hanging_model_and_its_children(load, tmp_path, head):
    with pytest.raises(problems.EvaluationError, match="timeout of 2 s"):
        heuristics.minimize(
            load(head + "timeout = 2", HANGING.replace("MARK", str(tmp_path / "child"))), budget=5
        )
    child = int((tmp_path / "child").read_text())
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(200):  # a signal takes a moment to arrive
            if psutil.Process(child).status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        pytest.fail("The model's child is still running.")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_argparse_reads_every_number_to_the_last_digit(value):
    parser = argparse.ArgumentParser()
    parser.add_argument("-p", type=float)
    assert parser.parse_args(["-p", written(value)]).p == value
