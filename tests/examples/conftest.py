import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _beside_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
