import json
import shutil

import pytest

import problems
from tests.tuner.commands import write

VARIABLE = "bounds = [1, 9], tolerance = 0.1, start = 5"


@pytest.fixture
def case(tmp_path):
    """Loads a problem with one variable `a` in the folder `case`, from its files."""

    def load(files, command="sh m.sh {a}", head="", variable=VARIABLE, limit="stress.max = 250"):
        if shutil.which(program := command.split()[0]) is None and "/" not in program:
            pytest.skip(f"needs {program}")
        text = f"command = {json.dumps(command.split())}\n{head}\n[variables]\na = {{ {variable} }}"
        files = {"m.sh": files} if isinstance(files, str) else files
        write(tmp_path / "case", files | {"p.toml": f"{text}\n[limits]\n{limit}\n"})
        for name, content in files.items():
            if content.startswith("#!"):
                (tmp_path / "case" / name).chmod(0o755)
        return problems.load(tmp_path / "case" / "p.toml")

    return load
