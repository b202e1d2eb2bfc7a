"""The registry of benchmarks: each function with its box and radius."""

import threading
from dataclasses import dataclass

from problems import functions
from problems.compilation import Floats
from problems.errors import InputError
from problems.formula import CloudFunction, Formula
from problems.limits import MAX_DIMENSION, whole_number
from problems.names import resolve
from problems.pointers import NativeObjective
from problems.problem import Problem


@dataclass(frozen=True)
class Benchmark:
    formula: Formula
    lower: float
    upper: float
    radius: float
    only_dimension: int | None = None

    def supports(self, dimension: int) -> bool:
        return self.only_dimension in (None, dimension)


BENCHMARKS = {
    "rastrigin": Benchmark(functions.RASTRIGIN, 14.88, 25.12, 0.5),
    "multipeak-f1": Benchmark(functions.MULTIPEAK_F1, -5, -4, 0.0625),
    "multipeak-f2": Benchmark(functions.MULTIPEAK_F2, 10, 20, 0.5),
    "branke": Benchmark(functions.BRANKE, -7, -3, 0.5),
    "pickelhaube": Benchmark(functions.PICKELHAUBE, -40, -20, 1),
    "heaviside-sphere": Benchmark(functions.HEAVISIDE_SPHERE, -30, -10, 1),
    "sawtooth": Benchmark(functions.SAWTOOTH, -6, -4, 0.2),
    "ackley": Benchmark(functions.ACKLEY, 17.232, 82.768, 3),
    "sphere": Benchmark(functions.SPHERE, 15, 25, 1),
    "rosenbrock": Benchmark(functions.ROSENBROCK, 7.952, 12.048, 0.25),
    "polynomial": Benchmark(functions.POLYNOMIAL, -1, 4, 0.5, only_dimension=2),
}

_native: dict[str, NativeObjective] = {}
_clouds: dict[str, CloudFunction] = {}
_compiling = threading.Lock()


@dataclass(frozen=True)
class BenchmarkFunction:
    """Pickles as its name, and compiles on first use."""

    name: str

    def __call__(self, points: Floats) -> Floats:
        return self.native()(points)

    def native(self) -> NativeObjective:
        with _compiling:
            if self.name not in _native:
                _native[self.name] = NativeObjective(BENCHMARKS[self.name].formula.by_rows())
            return _native[self.name]

    def clouds(self) -> CloudFunction:
        with _compiling:
            if self.name not in _clouds:
                _clouds[self.name] = BENCHMARKS[self.name].formula.by_clouds()
            return _clouds[self.name]


def benchmark(name: str, dimension: int | None = None) -> Problem:
    """One of the paper's test problems. Only the polynomial needs no dimension."""
    name = resolve(name, BENCHMARKS, "benchmark")
    entry = BENCHMARKS[name]
    if dimension is None:
        if entry.only_dimension is None:
            raise InputError(f"The benchmark {name} needs a dimension.")
        dimension = entry.only_dimension
    dimension = whole_number("dimension", dimension, 1, MAX_DIMENSION)
    if not entry.supports(dimension):
        raise InputError(
            f"The benchmark {name} exists only in {entry.only_dimension} dimensions, "
            f"not in {dimension}."
        )
    bounds = [(entry.lower, entry.upper)] * dimension
    return Problem(BenchmarkFunction(name), bounds, entry.radius, vectorized=True, name=name)
