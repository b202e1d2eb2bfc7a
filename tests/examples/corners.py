"""The amplifier at all its 512 corners, with none of the product's code."""

import contextlib
import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

NETLIST = Path(__file__).parents[2] / "examples" / "amplifier" / "amplifier.cir"
TOLERANCES = {"R1": 0.01, "R2": 0.01, "Rc": 0.01, "Re1": 0.01, "Re2": 0.01, "Cin": 0.05}
CONDITIONS = {"temperature": (-40, 85), "supply": (11.4, 12.6), "beta": (100, 300)}
OUTPUTS = ("gain", "corner", "impedance", "headroom", "vce", "current")


def at_all_corners(design):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return _simulate(design)


def _simulate(design):
    """By corner and output. One ngspice runs them all, in the working folder."""
    ends = {key: design[key] * np.array([1 - t, 1 + t]) for key, t in TOLERANCES.items()}
    ends |= CONDITIONS
    netlist = NETLIST.read_text().replace("quit\n", "")
    for number, corner in enumerate(itertools.product(*ends.values())):
        Path(f"{number}.cir").write_text(netlist.format(**dict(zip(ends, corner, strict=True))))
    steps = "".join(f"source {number}.cir\nremcirc\ndestroy all\n" for number in range(512))
    Path("all.cir").write_text(f"corners\n.control\n{steps}quit\n.endc\n.end\n")
    printed = subprocess.run(["ngspice", "-b", "all.cir"], capture_output=True, text=True).stdout
    lines = [line.split() for line in printed.splitlines()]
    table = [[float(words[2]) for words in lines if words[:2] == [name, "="]] for name in OUTPUTS]
    assert np.shape(table) == (6, 512)
    return np.transpose(table)


def holds(table):
    low, high = [19, 0, 1e4, 2.5, 2.5, 0], [21, 60, np.inf, np.inf, np.inf, 1.5e-3]
    return bool(((low <= table) & (table <= high)).all())
