"""The amplifier in a real ngspice, against all its corners."""

import json
import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.examples.corners import OUTPUTS, at_all_corners, holds
from tuner.cli import app

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
FILE = "examples/amplifier/amplifier.toml"


def test_the_verdict_on_a_failing_design_agrees_with_all_corners():
    at = "R1=100k,R2=22k,Rc=4k7,Re1=330,Re2=1k,Cin=220n"
    ended = CliRunner().invoke(app, ["worst-case", FILE, "--at", at, "--json"])
    answer = json.loads(ended.stdout)
    table = at_all_corners(answer["design"])
    found = np.array(
        [[answer["outputs"][k][end] for k in OUTPUTS] for end in ("lowest", "highest")]
    )
    assert (
        abs(found - [table.min(axis=0), table.max(axis=0)]) <= 0.01 * np.ptp(table, axis=0)
    ).all()
    assert (ended.exit_code, answer["nfev"] <= 190) == (1, True)
    assert "gain" in ended.stderr


def test_solving_gives_parts_that_pass_all_corners():
    ended = CliRunner().invoke(app, ["solve", FILE, "--budget=400", "--json"])
    assert ended.exit_code == 0
    assert holds(at_all_corners(json.loads(ended.stdout)["design"]))
