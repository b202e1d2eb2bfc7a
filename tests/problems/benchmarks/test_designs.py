"""The design benchmarks, against robust optima from an independent implementation."""

import json
from pathlib import Path

import pytest

import problems
from problems.benchmarks.designs import DESIGNS

OPTIMA = json.loads((Path(__file__).parents[1] / "data" / "design-optima.json").read_text())


@pytest.mark.parametrize("name", DESIGNS)
def test_the_known_optimum_has_its_cost_and_just_holds(name):
    worst = problems.worst_case(problems.benchmark(name), OPTIMA[name]["x"], rng=0)
    sign = -1 if name == "pi-controller" else 1
    assert sign * worst.value == pytest.approx(OPTIMA[name]["cost"], rel=1e-3)
    margins = [
        one.margin / (one.highest - one.lowest)
        for one in worst.outputs.values()
        if one.margin is not None
    ]
    assert min(margins, default=0) == pytest.approx(0, abs=0.005)
