import json
import re
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.seeds import at_least
from tuner.cli import app

LIMIT = 1.0
SETTINGS = "--budget 500"


def amplitude(stiffness, damping):
    """From the matrix equation of motion, which the example does not use."""
    link = np.array([[1, -1], [-1, 1]])
    springs, dampers = (
        np.diag([1e6, 0]) + 1e3 * stiffness * link,
        np.diag([200, 0]) + damping * link,
    )
    system = springs + 95j * dampers - 95**2 * np.diag([100, 1])
    return 1e3 * abs(np.linalg.solve(system, [100, 0])[0])


def true_worst(stiffness, damping):
    offsets = [(k, c) for k in np.linspace(-1, 1, 201) for c in (-0.2, 0, 0.2)]
    return max(amplitude(stiffness + k, damping + c) for k, c in offsets)


def test_the_nominal_design_fails_and_the_robust_one_holds():
    lines = subprocess.check_output([sys.executable, "examples/design_absorber.py"], text=True)
    nominal, robust = ([*map(float, re.findall(r"\d+\.\d+", row))] for row in lines.splitlines())
    assert amplitude(*nominal[:2]) < amplitude(*robust[:2])
    assert true_worst(*robust[:2]) < LIMIT < true_worst(*nominal[:2]) / 2
    for design in (nominal, robust):
        assert design[3] == pytest.approx(true_worst(*design[:2]), rel=0.01)
    assert re.findall("fails|holds", lines) == ["fails", "holds"]


def true_worst_of(arguments):
    answer = json.loads(CliRunner().invoke(app, f"solve {arguments} --json").stdout)
    assert answer["nominal"] == pytest.approx(amplitude(*answer["x"]))
    assert answer["worst_case"] == pytest.approx(amplitude(*answer["worst_point"]))
    return true_worst(*answer["x"])


@pytest.mark.parametrize(
    "arguments",
    [
        f"examples/absorber.toml {SETTINGS}",
        "examples/absorber-program.toml --budget 60 --method rtr --workers 2",
    ],
)
def test_the_problem_files_give_a_design_that_holds(arguments):
    assert at_least(2, (true_worst_of(f"{arguments} --seed {seed}") < LIMIT for seed in range(4)))


def test_the_untuned_annealer_often_gives_one_too():
    """With two seeds in five."""
    arguments = "examples/absorber.toml --method examples/annealer.py:annealer"
    assert at_least(2, (true_worst_of(f"{arguments} --seed {seed}") < LIMIT for seed in range(20)))
