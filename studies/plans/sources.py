"""Problems as users name them: a benchmark, or the path of a problem file."""

import glob
import os
from pathlib import Path

import problems
from problems.benchmarks.registry import BENCHMARKS
from problems.files import read_toml
from problems.names import resolve, same_name

DESIGNS_GROUP = "designs"


def is_problem_file(name: str, folder: Path = Path()) -> bool:
    """A benchmark's name means the benchmark, whatever files lie around."""
    if name.lower().endswith(".toml") or "/" in name or "\\" in name:
        return True
    is_benchmark = any(same_name(name, known) for known in (*BENCHMARKS, DESIGNS_GROUP))
    return not is_benchmark and len(name) < 255 and (folder / name).is_file()


def is_path(name: str, folder: Path = Path()) -> bool:
    """Whether it names a problem file, a folder of them or a pattern."""
    is_benchmark = any(same_name(name, known) for known in (*BENCHMARKS, DESIGNS_GROUP))
    is_folder = not is_benchmark and 0 < len(name) < 255 and (folder / name).is_dir()
    return is_folder or _is_pattern(name) or is_problem_file(name, folder)


def files_named(name: str) -> list[Path]:
    """Those of a folder or a pattern come in the order of their names."""
    path = Path(name)
    if os.path.isdir(path):  # noqa: PTH112
        found = [one for one in path.iterdir() if one.suffix.lower() == ".toml"]
    elif _is_pattern(name) and not os.path.exists(path):  # noqa: PTH110
        matches = map(Path, glob.glob(name, recursive=True))  # noqa: PTH207
        found = [one for one in matches if one.suffix.lower() == ".toml"]
    else:
        return [path]
    if files := sorted(filter(_states_a_problem, found)):
        return files
    raise problems.InputError(f"There is no problem file in {name}. Their names end in .toml.")


def _is_pattern(name: str) -> bool:
    return any(sign in name for sign in "*?[")


def _states_a_problem(path: Path) -> bool:
    """A plan or a project's settings may lie among the problems."""
    is_file = path.is_file() and not path.name.startswith(".")
    return is_file and not read_toml(path).keys().isdisjoint({"variables", "function", "command"})


def open_problem(name: str, dimension: int | None) -> problems.Problem:
    """The dimension may be left out where the file or the benchmark has only one."""
    if not is_problem_file(name):
        name = resolve(name, BENCHMARKS, "benchmark")
        if dimension is None and BENCHMARKS[name].only_dimension is None:  # to name the flag
            raise problems.InputError(f"{name} needs a dimension, such as --dimension 10.")
        return problems.benchmark(name, dimension)
    problem = problems.load(name)
    if dimension not in (None, problem.dimension):
        raise problems.InputError(
            f"{name} has {problem.dimension} variables, so the dimension cannot be {dimension}."
        )
    return problem
