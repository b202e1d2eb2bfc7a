"""An objective with its bounds and tolerances, checked once."""

import copy
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
import numpy.typing as npt

from problems.arrays import Floats
from problems.errors import InputError, ReturnError
from problems.names import resolve, unknown
from problems.native.pointers import NativeObjective
from problems.sizes import MAX_DIMENSION
from problems.statement.shapes import SHAPES, SURFACE, Region

Objective = Callable[[Floats], Any]
ON_ERROR = ("raise", "worst")
_NEAR = 1e-5  # radii


@runtime_checkable
class Compiled(Protocol):
    """An objective that kernels can call without Python."""

    def native(self) -> NativeObjective: ...


class Problem:
    """Minimise, over x within `bounds`, the worst value of `fun` within `radius` of x.

    Args:
        fun: Takes a 1-D array and returns a number.
        bounds: One (lower, upper) pair for each variable, or a `scipy.optimize.Bounds`.
        radius: One tolerance, or one for each variable.
        shape: "ball", which is an ellipsoid where radii differ, or "box".
        vectorized: Whether `fun` takes one point in each row.
        name: Shown in results. It defaults to that of `fun`.
        variables: Their names, for messages and results.
        stay_inside: Whether neighbours are clipped to the bounds.
        on_error: "raise", or "worst" to count an exception from `fun` as a failed evaluation.
        timeout: The seconds that one call may take. `fun` then runs in a process of its own.
    """

    # A plain problem has one output and nothing but bounds and radii, so the gate can search it.
    is_plain = True
    noisy = False
    is_seeded = False  # whether the model takes a seed, which then follows the entries of a point
    harmless: tuple[str, ...] = ()  # what looks wrong about the model, and is known to be right

    def __init__(
        self,
        fun: Objective,
        bounds: Any,
        radius: npt.ArrayLike,
        shape: str = "ball",
        vectorized: bool = False,
        name: str | None = None,
        *,
        variables: Sequence[str] | None = None,
        stay_inside: bool = False,
        on_error: str = "raise",
        timeout: float | None = None,
    ) -> None:
        if not callable(fun):
            raise InputError(f"fun must be a function, not {fun!r:.80}.")
        self.fun = fun
        self.lower, self.upper = _read_bounds(bounds)
        self.dimension = len(self.lower)
        self.variables = _read_variables(variables, self.dimension)
        radii = numbers_in("radius", _listed(radius))
        self.radius: float | Floats = float(radii) if radii.ndim == 0 else radii
        self.shape = resolve(shape, SHAPES, "shape")
        self.vectorized = bool(vectorized)
        self.name = name or str(getattr(fun, "__name__", type(fun).__name__))
        self.stay_inside = bool(stay_inside)
        self.on_error = resolve(on_error, ON_ERROR, "on_error")
        if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) > 0):
            raise InputError(f"timeout must be a number of seconds above 0, not {timeout!r}.")
        self.timeout = None if timeout is None else min(float(timeout), 1e6)
        self._check_bounds()
        self._check_radii(radii)
        if np.any(is_kept := getattr(bounds, "keep_feasible", False)) and not stay_inside:
            self._draw_bounds_in(radii * np.asarray(is_kept, bool))

    @property
    def compiled(self) -> bool:
        """Whether the objective is machine code, which threads can run side by side."""
        return isinstance(self.fun, Compiled)

    def __call__(self, x: npt.ArrayLike) -> Any:
        """The nominal value of one point, or an array of them for one point per row."""
        points = numbers_in("x", x)
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(
                f"{self.name} takes points of {self.dimension} numbers, one per row, "
                f"not an array of shape {points.shape}."
            )
        rows = np.atleast_2d(points)
        if self.vectorized:
            values = as_values(self.fun(rows), len(rows))
        else:
            values = np.array([as_value(self.fun(row)) for row in rows])
        return float(values[0]) if points.ndim == 1 else values

    def respond(self, points: Floats, fun: Callable[..., Any] | None = None) -> Any:
        """One call of the model, or of `fun` in its place. Unless vectorised, it takes one row."""
        given = points if self.vectorized else points[0]
        return as_values((fun or self.fun)(given.copy()), len(points))

    def failure(self) -> Any:
        """The response of an evaluation that has failed."""
        return np.array([math.inf])

    def named(self, point: Floats) -> dict[str, Any]:
        """A point or a design by name, as the model gets it."""
        return dict(zip(self.variables, point.tolist(), strict=True))

    def entry_for(self, name: str, given: object) -> Any:
        """The inverse of `named`, for one variable."""
        return given

    def check_entries(self, points: Floats) -> None:
        """Refuse points that the model cannot take."""

    def rounding_errors(self) -> Floats:
        """By how much a point may differ on another processor, and still count as the same."""
        radius, width = region_of(self).radius, self.upper - self.lower
        errors = _NEAR * np.where(radius > 0, radius, width) + 1e-9 * width
        return np.asarray(errors + 4 * np.spacing(abs(self.upper)))

    def described(self) -> dict[str, Any]:
        """What results depend on beyond the bounds, the radius and the shape."""
        return {}

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.dimension} variables, {self.shape}>"

    def _draw_bounds_in(self, margins: Floats) -> None:
        """So far that no neighbour of a design passes the present bounds, even by rounding."""
        slack = 4 * np.spacing(np.maximum(abs(self.lower), abs(self.upper)))
        margins = np.where(margins > 0, margins * SURFACE + slack, 0)
        self.lower, self.upper = self.lower + margins, self.upper - margins
        for i in np.flatnonzero(self.lower > self.upper)[:1]:
            raise InputError(
                f"The bounds of {self.variables[i]} have keep_feasible, but are too close for its "
                "tolerance to fit between them."
            )

    def _check_bounds(self) -> None:
        with np.errstate(all="ignore"):
            width = self.upper - self.lower
        for i in np.flatnonzero(~(np.isfinite(width) & (width >= 0)))[:1]:
            fault = "are reversed" if np.isfinite(width[i]) else "must be finite"
            raise InputError(
                f"The bounds of {self.variables[i]} {fault}: ({self.lower[i]}, {self.upper[i]})."
            )

    def _check_radii(self, radii: Floats) -> None:
        if radii.shape not in ((), (self.dimension,)):
            raise InputError(
                f"radius must be one number, or {self.dimension} (one per variable, "
                f"{self.variables[0]} to {self.variables[-1]}), not {radii.tolist()!s:.80}."
            )
        for i in np.flatnonzero(~(np.isfinite(radii) & (radii >= 0)))[:1]:
            raise InputError(
                f"The radius of {self.variables[i]} must be finite and 0 or more, "
                f"not {radii.flat[i]}."
            )


def no_model(*_: Any) -> Any:
    """Stands for the model of a problem whose evaluations the user makes."""
    raise InputError(
        "The problem has no model. Give it a function or a command, or run it by hand with "
        "`tuner solve --table` or heuristics.Optimizer."
    )


def altered(problem: Problem, **options: Any) -> Problem:
    """A copy with another `shape`, `vectorized`, `stay_inside` or `on_error`."""
    checked = Problem(problem.fun, [(0, 1)], 0, **options)
    result = copy.copy(problem)
    vars(result).update({name: getattr(checked, name) for name in options})
    result.vectorized |= problem.compiled
    return result


def region_of(problem: Problem) -> Region:
    """The problem's geometry, as compiled code takes it."""
    radii = np.full(problem.dimension, problem.radius, dtype=np.float64)
    perturbed = int(np.count_nonzero(radii))
    is_box = problem.shape == "box"
    return Region(problem.lower, problem.upper, radii, perturbed, is_box, problem.stay_inside)


def design_in(problem: Problem, x: npt.ArrayLike | Mapping[str, Any]) -> Floats:
    """`x` as one finite point of the problem. By name, it may leave out a held variable."""
    if isinstance(x, Mapping):
        x = _in_order(problem, x)
    elif isinstance(x, list | tuple) and len(x) == problem.dimension:
        pairs = zip(problem.variables, x, strict=True)
        x = [problem.entry_for(name, one) if isinstance(one, str) else one for name, one in pairs]
    design = np.atleast_1d(numbers_in("x", x))
    if design.shape != (problem.dimension,) or not np.isfinite(design).all():
        raise InputError(
            f"A design for {problem.name} is {problem.dimension} finite numbers, "
            f"not {design.tolist()!s:.80}."
        )
    problem.check_entries(design[None])
    return design


def _in_order(problem: Problem, named: Mapping[str, Any]) -> list[float]:
    for name in named:
        if name not in problem.variables:
            raise InputError(unknown(name, problem.variables, "variable"))
    columns = zip(problem.variables, problem.lower, problem.upper, strict=True)
    values = {name: lower for name, lower, upper in columns if lower == upper}
    values |= {name: problem.entry_for(name, given) for name, given in named.items()}
    if missing := [name for name in problem.variables if name not in values]:
        raise InputError(f"The design lacks a value for {', '.join(missing)}.")
    return [values[name] for name in problem.variables]


def as_value(returned: Any) -> float:
    """What an objective returned for one point, as a number."""
    if isinstance(returned, float):
        return returned
    return float(as_values(returned, 1)[0])


def as_values(returned: Any, count: int) -> Floats:
    """What an objective returned for `count` points, as that many numbers."""
    if type(returned) is np.ndarray and returned.shape == (count,) and returned.dtype == float:
        return returned.copy()
    if np.ma.isMaskedArray(returned):
        returned = np.ma.filled(returned.astype(float), np.nan)
    values = real_array(returned)
    if values is None or values.size != count or values.squeeze().ndim > 1:
        wanted = "one number" if count == 1 else f"{count} numbers, one per row"
        raise ReturnError(f"The objective must return {wanted}, but it returned {returned!r:.200}.")
    return values.reshape(count)


def real_array(given: Any) -> Floats | None:
    """From real numbers of any type, such as a Decimal or a tensor. None for anything else."""
    try:
        values = np.asarray(given)
    except (ValueError, TypeError, RuntimeError):  # ragged, or a tensor that refuses
        values = np.empty((), dtype=object)
        values[()] = given
    try:
        if values.dtype.kind == "O":
            return np.array([_real(value) for value in values.flat]).reshape(values.shape)
        return values.astype(np.float64) if values.dtype.kind in "fiub" else None
    except (ValueError, TypeError, RuntimeError):
        return None


def _real(value: Any) -> float:
    if isinstance(value, str | bytes | complex):
        raise TypeError
    try:
        return float(value)
    except OverflowError:
        return math.inf


def numbers_in(name: str, given: Any) -> Floats:
    try:
        if given is None:
            raise TypeError
        return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must consist of numbers, not {given!r:.80}.") from None


def _is_lazy(given: Any) -> bool:
    """Whether it is an iterable that NumPy would take for one object, such as `zip` gives."""
    is_array = isinstance(given, Sequence) or hasattr(given, "__array__")
    return isinstance(given, Iterable) and not is_array and not isinstance(given, Mapping | set)


def _listed(given: Any) -> Any:
    if not _is_lazy(given):
        return given
    items = list(itertools.islice(given, MAX_DIMENSION + 1))
    if len(items) > MAX_DIMENSION:
        raise InputError(f"The limit is {MAX_DIMENSION:,} variables, and there are more.")
    return items


def _read_bounds(bounds: Any) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if hasattr(bounds, "__len__") and len(bounds) > MAX_DIMENSION:
        raise InputError(f"The limit is {MAX_DIMENSION:,} variables, not {len(bounds):,}.")
    if _is_lazy(bounds) or isinstance(bounds, list | tuple):
        bounds = [_listed(pair) for pair in _listed(bounds)]
    pairs = numbers_in("bounds", bounds)
    if pairs.size == 0:
        raise InputError("bounds is empty. Give one (lower, upper) pair per variable.")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"bounds must be one (lower, upper) pair per variable: {bounds!r:.80}.")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def _read_variables(variables: Sequence[str] | None, dimension: int) -> tuple[str, ...]:
    if variables is None:
        return tuple(f"x[{i}]" for i in range(dimension))
    if len(variables) != dimension or len(set(variables)) != dimension:
        raise InputError(f"variables must be {dimension} different names, not {variables!r:.80}.")
    return tuple(variables)
