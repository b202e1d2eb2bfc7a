import importlib
import sys
from pathlib import Path

import pytest

import heuristics
import problems
from tests.tuner.commands import VARIABLES, write

MODELS = {
    "at the top": "import {0}\ndef f(x): return {0}.LEVEL",
    "in the call": "def f(x):\n    import {0}\n    return {0}.LEVEL",
    "by name": "import importlib\ndef f(x): return importlib.import_module('{0}').LEVEL",
    "in a package": "def f(x):\n    from parts.inner import LEVEL\n    return LEVEL",
}


def load(folder, files):
    write(folder, {"p.toml": f'function = "m.py:f"{VARIABLES}', **files})
    return problems.load(folder / "p.toml")


@pytest.mark.parametrize("way", MODELS)
def test_each_model_gets_its_own_helper(tmp_path, way):
    name = f"settings_{way.replace(' ', '_')}"
    files = {"m.py": MODELS[way].format(name), "parts/inner.py": f"from {name} import LEVEL"}
    one, two = (load(tmp_path / str(n), files | {f"{name}.py": f"LEVEL = {n}"}) for n in (1, 2))
    assert [problem([0, 0]) for problem in (two, one, two, one)] == [2, 1, 2, 1]


def test_a_script_keeps_its_own_module_and_shares_one_that_lies_beside_the_model(
    tmp_path, monkeypatch
):
    write(tmp_path, {"mine.py": "LEVEL = 1"})
    monkeypatch.syspath_prepend(tmp_path)
    mine, model = importlib.import_module("mine"), {"m.py": MODELS["in the call"].format("mine")}
    beside = load(tmp_path, model)
    elsewhere = load(tmp_path / "other", model | {"mine.py": "LEVEL = 2"})
    mine.LEVEL = 3
    assert (elsewhere([0, 0]), beside([0, 0]), sys.modules["mine"]) == (2, 3, mine)


def test_a_model_that_changes_folder_does_so_for_itself_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "import os\nos.chdir(os.path.dirname(__file__))\ndef f(x): return int(open('n').read())"
    problem = load(tmp_path / "model", {"m.py": code, "n": "4"})
    assert heuristics.minimize(problem, budget=3, journal="run.jsonl").fun == 4
    assert Path.cwd() == tmp_path
    assert (tmp_path / "run.jsonl").exists()
