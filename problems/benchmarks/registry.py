"""The registry of benchmarks: each function with its box and radius."""

import functools
import threading
from dataclasses import dataclass, replace

from problems.arrays import Floats
from problems.benchmarks import functions
from problems.benchmarks.designs import DESIGN_BENCHMARKS, DesignBenchmark
from problems.benchmarks.formula import CloudFunction, Formula
from problems.benchmarks.rotation import Frame, RotatedObjective, random_frame
from problems.errors import InputError
from problems.names import resolve
from problems.native.pointers import NativeObjective, batch_code
from problems.sizes import MAX_DIMENSION, MAX_ROTATED_DIMENSION, whole_number
from problems.statement.problem import Problem


@dataclass(frozen=True)
class Benchmark:
    formula: Formula
    lower: float
    upper: float
    radius: float
    only_dimension: int | None = None
    anchor: float | None = None  # each coordinate of a point near the robust optimum
    is_rotated: bool = False

    def supports(self, dimension: int) -> bool:
        return self.only_dimension in (None, dimension)


PAPER_BENCHMARKS = {
    "rastrigin": Benchmark(functions.RASTRIGIN, 14.88, 25.12, 0.5, anchor=20),
    "multipeak-f1": Benchmark(functions.MULTIPEAK_F1, -5, -4, 0.0625, anchor=-4.5),
    "multipeak-f2": Benchmark(functions.MULTIPEAK_F2, 10, 20, 0.5, anchor=13.5),
    "branke": Benchmark(functions.BRANKE, -7, -3, 0.5, anchor=-6),
    "pickelhaube": Benchmark(functions.PICKELHAUBE, -40, -20, 1, anchor=-35),
    "heaviside-sphere": Benchmark(functions.HEAVISIDE_SPHERE, -30, -10, 1, anchor=-20),
    "sawtooth": Benchmark(functions.SAWTOOTH, -6, -4, 0.2, anchor=-5),
    "ackley": Benchmark(functions.ACKLEY, 17.232, 82.768, 3, anchor=50),
    "sphere": Benchmark(functions.SPHERE, 15, 25, 1, anchor=20),
    "rosenbrock": Benchmark(functions.ROSENBROCK, 7.952, 12.048, 0.25, anchor=11),
    "polynomial": Benchmark(functions.POLYNOMIAL, -1, 4, 0.5, only_dimension=2),
}
_FUNCTIONS = PAPER_BENCHMARKS | {
    f"rotated-{name}": replace(entry, is_rotated=True)
    for name, entry in PAPER_BENCHMARKS.items()
    if entry.anchor is not None
}
BENCHMARKS: dict[str, Benchmark | DesignBenchmark] = {**_FUNCTIONS, **DESIGN_BENCHMARKS}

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
                code = batch_code(_FUNCTIONS[self.name].formula.by_rows())
                _native[self.name] = NativeObjective(code)
            return _native[self.name]

    def clouds(self) -> CloudFunction:
        with _compiling:
            if self.name not in _clouds:
                _clouds[self.name] = _FUNCTIONS[self.name].formula.by_clouds()
            return _clouds[self.name]


@dataclass(frozen=True)
class RotatedFunction:
    """A benchmark function, turned about its anchor, which moves to a random place in the box."""

    plain: BenchmarkFunction
    dimension: int

    def __call__(self, points: Floats) -> Floats:
        return self.native()(points)

    def native(self) -> NativeObjective:
        return _rotated_objective(self)

    def frame(self) -> Frame:
        return _frame(self.plain.name, self.dimension)


@functools.lru_cache(maxsize=64)
def _frame(name: str, dimension: int) -> Frame:
    entry = _FUNCTIONS[name]
    assert entry.anchor is not None
    return random_frame(name, dimension, entry.lower, entry.upper, entry.anchor)


@functools.lru_cache(maxsize=64)
def _rotated_objective(function: RotatedFunction) -> NativeObjective:
    return RotatedObjective(function.plain.native(), function.frame())


def benchmark(name: str, dimension: int | None = None) -> Problem:
    """A built-in problem.

    Args:
        name: A design such as "spring", or one of the paper's test problems. Those also have a
            shifted and rotated form, named like "rotated-sphere".
        dimension: The number of variables, where the problem leaves it open.
    """
    name = resolve(name, BENCHMARKS, "benchmark")
    entry = BENCHMARKS[name]
    if dimension is None:
        if entry.only_dimension is None:
            raise InputError(f"The benchmark {name} needs a dimension.")
        dimension = entry.only_dimension
    largest = MAX_ROTATED_DIMENSION if name.startswith("rotated-") else MAX_DIMENSION
    dimension = whole_number("dimension", dimension, 1, largest)
    if not entry.supports(dimension):
        raise InputError(
            f"The benchmark {name} exists only in {entry.only_dimension} dimensions, "
            f"not in {dimension}."
        )
    if isinstance(entry, DesignBenchmark):
        return entry.problem()
    bounds = [(entry.lower, entry.upper)] * dimension
    plain = BenchmarkFunction(name.removeprefix("rotated-"))
    fun = RotatedFunction(plain, dimension) if entry.is_rotated else plain
    return Problem(fun, bounds, entry.radius, vectorized=True, name=name)
