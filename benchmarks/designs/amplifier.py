"""The amplifier in ngspice: verdicts and answers against all 512 corners."""

import contextlib
import shutil
import tempfile
from pathlib import Path

import numpy as np

import heuristics
import problems
from tests.examples.corners import NETLIST, OUTPUTS, at_all_corners, holds

DESIGNS = [
    [100e3, 20e3, 4700, 390, 1000, 470e-9],
    [100e3, 22e3, 4700, 330, 1000, 220e-9],
    [220e3, 33e3, 8200, 680, 1000, 100e-9],
    [47e3, 15e3, 4700, 390, 1000, 1e-6],
    [470e3, 100e3, 10e3, 820, 2200, 47e-9],
]
CATALOGUES = {"E24 and E12": ("E24", "E12"), "E6 and E3": ("E6", "E3")}
SEEDS, BUDGET = 10, 1000


def with_parts(resistors, capacitors):
    shutil.copy(NETLIST, ".")
    text = NETLIST.with_suffix(".toml").read_text(encoding="utf-8")
    Path("parts.toml").write_text(
        text.replace("E12", capacitors).replace("E24", resistors), "utf-8"
    )
    return problems.load("parts.toml")


def main():
    problem = with_parts("E24", "E12")
    for design in DESIGNS:
        worst = problems.worst_case(problem, design, rng=0)
        table = at_all_corners(dict(zip(problem.variables, design, strict=True)))
        seen = np.array([[worst.outputs[k].lowest, worst.outputs[k].highest] for k in OUTPUTS]).T
        missed = np.array([seen[0] - table.min(0), table.max(0) - seen[1]]) / np.ptp(table, axis=0)
        print(f"{design}: {worst.nfev} evaluations miss {missed.max():.2%} of a spread", flush=True)
    for name, series in CATALOGUES.items():
        for seed in range(SEEDS):
            result = heuristics.minimize(with_parts(*series), budget=BUDGET, rng=seed)
            passes = holds(at_all_corners(result.design))
            print(f"{name}: {result.nfev} evaluations, {result.success=}, {passes=}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
