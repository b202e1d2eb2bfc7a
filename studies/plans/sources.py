"""Problems as users name them: a benchmark, or the path of a problem file."""

from pathlib import Path

import problems
from problems.benchmarks.registry import BENCHMARKS
from problems.inputs.names import resolve, same_name

DESIGNS_GROUP = "designs"


def is_problem_file(name: str, folder: Path = Path()) -> bool:
    """A benchmark's name means the benchmark, whatever files lie around."""
    if name.lower().endswith(".toml") or "/" in name or "\\" in name:
        return True
    is_benchmark = any(same_name(name, known) for known in (*BENCHMARKS, DESIGNS_GROUP))
    return not is_benchmark and len(name) < 255 and (folder / name).is_file()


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
