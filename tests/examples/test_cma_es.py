import json
from pathlib import Path

import pytest

import heuristics
from heuristics.choice.tuned import SHIPPED
from tests.heuristics.objectives import SQUARE, assert_same_run, bowl
from tests.seeds import passes_with

PYCMA, TUNED = "examples/cma_es.py:pycma", "examples/cma_es.json"


@pytest.mark.parametrize("shape", ["ball", "box"])
@passes_with(1, of=4)
def test_pycma_finds_the_bottom_of_a_bowl_repeatably(shape, seed):
    options = {"method": PYCMA, "parameters": TUNED, "shape": shape, "budget": 2000, "rng": seed}
    first, second = (heuristics.minimize(bowl, SQUARE, 0.1, **options) for _ in range(2))
    assert first.x == pytest.approx([0.5, 0.5], abs=0.05)
    assert_same_run(first, second)


def test_pycma_was_tuned_with_the_effort_of_the_papers_heuristics():
    def efforts(path):
        keys = "problems", "budget", "sampler", "population", "generations", "runs", "finished"
        sets = json.loads(Path(path).read_text())["sets"]
        return {entry["dimension"]: [entry["origin"][key] for key in keys] for entry in sets}

    assert efforts(TUNED) == efforts(SHIPPED / "rpso-leh.json")
