import shutil
from importlib import import_module

import pytest

import problems.workers.cluster.release
from problems.workers.cluster.entry import enter

uncached = problems.workers.cluster.release.release.__wrapped__


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for package in ("problems", "heuristics", "studies"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(
            problems.workers.cluster.release._ROOT / package, tmp_path / package, ignore=ignored
        )
    monkeypatch.setattr(problems.workers.cluster.release, "_ROOT", tmp_path)
    monkeypatch.setattr(problems.workers.cluster.release, "release", uncached)
    return tmp_path


@pytest.mark.parametrize(
    ("file", "named"),
    [("heuristics/res/walk.py", "in heuristics/"), ("heuristics/shipped/res.json", "shipped")],
)
def test_a_changed_file_is_noticed_and_line_ends_are_not(clone, file, named):
    expected, path = uncached(), clone / file
    path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    assert uncached() == expected
    path.write_bytes(path.read_bytes() + b" ")
    complaint = enter(expected, "", None)
    assert named in complaint
    assert "problems/" not in complaint


@pytest.mark.parametrize("name", ["NumPy", "SciPy", "Numba", "llvmlite"])
def test_another_library_is_named_alone(monkeypatch, name):
    expected, library = uncached(), import_module(name.lower())
    ours = library.__version__
    monkeypatch.setattr(problems.workers.cluster.release, "release", uncached)
    monkeypatch.setattr(library, "__version__", "0.1")
    assert f"has {name} 0.1, but this command has {name} {ours}." in enter(expected, "", None)


def test_another_python_is_named():
    assert "this command has Python 2." in enter(
        uncached().replace("Python 3", "Python 2"), "", None
    )
