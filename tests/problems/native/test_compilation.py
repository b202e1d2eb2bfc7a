import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import problems
from problems.native.compilation import fingerprint

PROGRAM = """
import problems
from problems.native.compilation import on_compile
events = []
with on_compile(events.append):
    print(problems.benchmark("rastrigin", 1)([20.5]), bool(events))
"""


@pytest.fixture
def install(tmp_path):
    source = Path(problems.__file__).parent
    shutil.copytree(source, tmp_path / "problems", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def run(folder, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", PROGRAM]
    output = subprocess.check_output(command, cwd=folder, env=inherited | environment, text=True)
    value, has_compiled = output.split()
    return round(float(value), 9), has_compiled == "True"


def test_the_cache_is_used_until_a_callee_in_another_file_changes(install):
    assert run(install) == (20.25, True)
    assert run(install) == (20.25, False)
    callee = install / "problems" / "native" / "vector_math.py"
    callee.write_text(callee.read_text().replace("float(angle * (", "float(0 * angle * ("))
    assert run(install) == (10.25, True)


def test_fresh_and_cached_code_round_alike(install):
    program = (
        "import numpy, problems; points = numpy.random.default_rng(0).uniform(15, 25, (500, 2));"
        "print(problems.benchmark('sphere', 2)(points).tolist())"
    )
    command, cache = [sys.executable, "-c", program], {"NUMBA_CACHE_DIR": str(install / "cache")}
    fresh, cached = (subprocess.check_output(command, env=os.environ | cache) for _ in "ab")
    assert fresh == cached


def test_it_runs_with_nowhere_to_keep_a_cache(install):
    # Files where the folders should be stop root too, which permissions would not.
    for package in install.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (install / "home").touch()
    home = str(install / "home")
    assert run(install, HOME=home, XDG_CACHE_HOME=home) == (20.25, True)
    assert not list(install.rglob("*.nbi"))


def test_a_damaged_cache_is_compiled_anew_and_mended_if_it_can_be_written(install):
    def flip_a_bit(content):
        middle = len(content) // 2
        return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]

    run(install)
    for pattern, damage in ("*.nbi", lambda content: content[:40]), ("*.nbc", flip_a_bit):
        (path,) = install.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run(install) == (20.25, True)
    assert run(install) == (20.25, False)
    path.unlink()
    path.mkdir()
    assert run(install) == (20.25, True)


def test_code_compiled_under_other_settings_is_kept_apart(install):
    (install / ".numba_config.yaml").write_text("boundscheck: 1")
    assert run(install, NUMBA_OPT="0") == (20.25, True)
    (install / ".numba_config.yaml").unlink()
    assert run(install) == (20.25, True)


def test_every_import_between_compiled_modules_has_the_form_that_the_fingerprint_follows():
    root = Path(problems.__file__).parent.parent
    for path in [*root.glob("problems/**/*.py"), *root.glob("heuristics/**/*.py")]:
        source = path.read_text(encoding="utf-8")
        if any(f"\n@{mark}" in source for mark in ("compiled", "kernel", "portable")):
            for form in ("import problems", "import heuristics", "from .", "from problems import"):
                assert f"\n{form}" not in source, path
            assert "\nfrom heuristics import" not in source, path
    assert fingerprint("heuristics.paper.dd") != fingerprint("heuristics.paper.leh")
