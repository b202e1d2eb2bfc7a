"""The amplifier in a real ngspice, against all its corners."""

import itertools
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from tuner.cli import app

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
FILE = "examples/amplifier/amplifier.toml"
TOLERANCES = {"R1": 0.01, "R2": 0.01, "Rc": 0.01, "Re1": 0.01, "Re2": 0.01, "Cin": 0.05}
CONDITIONS = {"temperature": (-40, 85), "supply": (11.4, 12.6), "beta": (100, 300)}
OUTPUTS = ("gain", "corner", "impedance", "headroom", "vce", "current")


def at_all_corners(design):
    """By corner and output. One ngspice runs them all, with none of the product's code."""
    ends = {key: design[key] * np.array([1 - t, 1 + t]) for key, t in TOLERANCES.items()}
    ends |= CONDITIONS
    netlist = Path(FILE).with_suffix(".cir").read_text().replace("quit\n", "")
    for number, corner in enumerate(itertools.product(*ends.values())):
        Path(f"{number}.cir").write_text(netlist.format(**dict(zip(ends, corner, strict=True))))
    steps = "".join(f"source {number}.cir\nremcirc\ndestroy all\n" for number in range(512))
    Path("all.cir").write_text(f"corners\n.control\n{steps}quit\n.endc\n.end\n")
    printed = subprocess.run(["ngspice", "-b", "all.cir"], capture_output=True, text=True).stdout
    lines = [line.split() for line in printed.splitlines()]
    table = [[float(words[2]) for words in lines if words[:2] == [name, "="]] for name in OUTPUTS]
    assert np.shape(table) == (6, 512)
    return np.transpose(table)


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
    assert (ended.exit_code, answer["nfev"] <= 150) == (1, True)
    assert "gain" in ended.stderr


def test_solving_gives_parts_that_pass_all_corners():
    ended = CliRunner().invoke(app, ["solve", FILE, "--budget=400", "--json"])
    assert ended.exit_code == 0
    table = at_all_corners(json.loads(ended.stdout)["design"])
    assert (table >= [19, 0, 1e4, 2.5, 2.5, 0]).all()
    assert (table <= [21, 60, np.inf, np.inf, np.inf, 1.5e-3]).all()
