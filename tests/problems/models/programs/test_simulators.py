"""Programs with templates and named outputs."""

import re
import shutil
import sys
from pathlib import Path

import pytest

import problems

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the simulator is a shell script")
FILE = """
command = ["sh", "run.sh"]
templates = ["input.txt"]
harmless = ["b"]
[variables]
a = { bounds = [0, 9], tolerance = 1 }
b = { value = 4, tolerance = 2 }
[limits]
Gain = { max = 5 }
"""


@pytest.fixture
def simulator(tmp_path):
    def build(script, template="{a} {b}"):
        for name, text in {"p.toml": FILE, "run.sh": script, "input.txt": template}.items():
            (tmp_path / name).write_text(text)
        return problems.load(tmp_path / "p.toml")

    return build


@pytest.mark.parametrize(
    "printing",
    [
        'echo "Gain = $a dB"; echo "working..."; echo "Gain = $a dB"',
        'echo "gain=$a"',
        'echo log; echo "{\\"Gain\\": $a}"',
    ],
)
def test_outputs_are_found_among_the_logs(simulator, printing):
    gain = problems.worst_case(simulator(f"read a b < input.txt; {printing}"), [3, 4]).outputs[
        "Gain"
    ]
    assert (gain.lowest, gain.nominal, gain.highest, gain.margin) == (2, 3, 4, 1)


def test_workers_do_not_share_the_files_that_a_simulator_writes(simulator, tmp_path):
    script = 'read a b < input.txt; echo "Gain = $b" >> out.raw; sleep 0.01; head -1 out.raw'
    worst = problems.worst_case(simulator(script), [3, 4], evaluations=12, workers=2)
    assert (worst.outputs["Gain"].lowest, worst.maxcv) == (2, 1)
    assert not (tmp_path / "out.raw").exists()


def test_the_folder_of_a_failure_is_named_and_holds_the_filled_template(simulator):
    with pytest.raises(problems.EvaluationError, match="status 3") as caught:
        problems.worst_case(simulator("exit 3", "{a:.2f} {b:d} { other; }"), [3, 4])
    folder = Path(re.search(r"` in (\S+)", str(caught.value))[1])
    assert (folder / "input.txt").read_text() == "3.00 4 { other; }"
    shutil.rmtree(folder)


def test_an_output_that_is_never_printed_is_named(simulator):
    with pytest.raises(ValueError, match="Gain"):
        problems.worst_case(simulator('echo "loss = 1"'), [3, 4])


def test_a_variable_without_a_placeholder_is_refused(simulator):
    with pytest.raises(problems.InputError, match="no placeholder for b"):
        simulator("", "{a}")
