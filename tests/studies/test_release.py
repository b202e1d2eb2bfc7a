import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_release_changes_with_a_file_in_a_subfolder(tmp_path):
    for package in ("problems", "heuristics", "studies"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=ignored)

    def release():
        program = "from studies.release import release; print(release())"
        return subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path)

    before = release()
    assert release() == before
    with (tmp_path / "heuristics" / "res" / "walk.py").open("a") as file:
        file.write("CHANGED = 1\n")
    assert release() != before
