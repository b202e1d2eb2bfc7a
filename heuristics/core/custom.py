"""Users' own heuristics: plain Python functions, behind the same gate as ours."""

import contextlib
import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

from heuristics.core.conditions import conditions_of
from heuristics.core.ending import Ending
from heuristics.core.gate import ALLOWED, BEST, USED, Gate, evaluate
from heuristics.core.heuristic import Heuristic, Run
from heuristics.core.inner_search import NOT_EVALUATED, inner_search
from heuristics.core.parameters import Parameter
from problems.arrays import Floats
from problems.errors import InputError
from problems.models.identity import imports_digest
from problems.models.user_code import FileFunction
from problems.native.compilation import kernel, portable
from problems.sizes import whole_number
from problems.statement.shapes import extent

Function = TypeVar("Function", bound=Callable[..., Any])


def declare(
    *parameters: Parameter, forbidden: Callable[[dict[str, Any]], Any] | None = None
) -> Callable[[Function], Function]:
    """Give a heuristic `function(search, **values)` parameters that can be tuned.

    Args:
        *parameters: One for each keyword of the function.
        forbidden: Gets a dict of the values, and returns True for a combination that must not run.
    """
    if forbidden is not None and not callable(forbidden):
        raise InputError(f"forbidden must be a function of a dict, not {forbidden!r:.80}.")
    if not all(isinstance(parameter, Parameter) for parameter in parameters):
        raise InputError("Write @heuristics.declare(Parameter(...), ...), with Parameters only.")
    names = [parameter.name for parameter in parameters]
    if len(set(names)) < len(names):
        raise InputError(f"A parameter is declared twice: {', '.join(names)}.")
    conditions_of(parameters)

    def attach(function: Function) -> Function:
        vars(function).update(declared_parameters=parameters, forbidden=forbidden)
        return function

    return attach


class _GateClosed(BaseException):
    """Ends a heuristic from within. An `except Exception` in it cannot catch this."""


class Search:
    """What a user's heuristic works with. A call beyond the budget ends the heuristic.

    The answer is the recommended design. Without one it is the design whose complete inner search
    was best, and without any of those the best point evaluated within the bounds.

    Attributes:
        lower, upper, radius: The bounds and the tolerance of each variable.
        dimension: The number of variables.
        shape: "ball" or "box".
        budget: The evaluations that it may make in all.
        rng: The generator for all of the heuristic's random choices.
    """

    def __init__(self, run: Run) -> None:
        region = run.gate.region
        self.lower, self.upper = region.lower.copy(), region.upper.copy()
        self.radius = region.radius.copy()
        self.dimension = len(region.lower)
        self.shape = "box" if region.is_box else "ball"
        self.budget = len(run.gate.values)
        self.rng = run.rng
        self._gate, self._extent = run.gate, extent(region)
        self._start = run.gate.start
        self._recommended: int | None = None
        self._compared, self._lowest = 0, np.empty(0, int)  # the best row among so many
        run.answers.append(self._answer)

    @property
    def remaining(self) -> int:
        """How many evaluations are left."""
        return int(self._gate.tally[ALLOWED] - self._gate.tally[USED])

    def random_design(self) -> Floats:
        """Uniform within the bounds. If the user has given a start, the first one is that."""
        design = self.rng.uniform(self.lower, self.upper)
        design[: len(self._start)], self._start = self._start, np.empty(0)
        return design

    def evaluate(self, points: npt.ArrayLike) -> Any:
        """The nominal value of one point, or of one per row. A failure is infinite."""
        gate, given = self._gate, self._points(points)
        rows, first = np.atleast_2d(given), int(gate.tally[USED])
        if gate.region.stay_inside:
            rows = rows.clip(*self._extent)
        count = min(len(rows), self.remaining)
        gate.points[first : first + count] = rows[:count]
        if _evaluate(gate, count) < len(rows):
            raise _GateClosed
        values = gate.values[first : first + count]
        return float(values[0]) if given.ndim == 1 else values.copy()

    def inner_search(self, x: npt.ArrayLike, samples: int, stop_above: float = math.inf) -> float:
        """The worst of `x` and `samples` − 1 random neighbours, or the first above `stop_above`."""
        design, count = self._design(x), whole_number("samples", samples, 1, math.inf)
        if math.isnan(stop_above):
            raise InputError("stop_above must be a number, not NaN.")
        worst = _inner_search(self._gate, self.rng, design, count, float(stop_above))
        if worst == math.inf and self.remaining == 0:
            raise _GateClosed
        return worst

    def recommend(self, x: npt.ArrayLike) -> None:
        """Make `x` the answer. This costs one evaluation, unless `x` has been evaluated."""
        design, gate = self._design(x), self._gate
        seen = gate.points[: gate.tally[USED]]
        rows = np.flatnonzero(seen[:, 0] == design[0])
        rows = rows[(seen[rows] == design).all(axis=1)]
        if len(rows) == 0:
            self.evaluate(design)
        self._recommended = int(rows[-1]) if len(rows) else len(seen)

    def _points(self, points: npt.ArrayLike) -> Floats:
        given = np.array(points, dtype=np.float64)
        is_shaped = given.ndim in (1, 2) and given.shape[-1] == self.dimension
        if not (is_shaped and np.isfinite(given).all()):
            raise InputError(f"A point is {self.dimension} finite numbers, not {points!r:.80}.")
        return given

    def _design(self, x: npt.ArrayLike) -> Floats:
        design, region = self._points(x), self._gate.region
        if design.ndim > 1 or ((design < region.lower) | (design > region.upper)).any():
            raise InputError(
                f"A design is one point within the bounds, not {x!r:.80}. "
                "Clip it to search.lower and search.upper."
            )
        return design

    def _answer(self) -> int | None:
        """The row of the present answer, if there is one."""
        gate, region, best = self._gate, self._gate.region, int(self._gate.tally[BEST])
        if self._recommended is not None or gate.estimates[best] < math.inf:
            return best if self._recommended is None else self._recommended
        rows = np.arange(self._compared, gate.tally[USED])
        rows = rows[
            ((region.lower <= gate.points[rows]) & (gate.points[rows] <= region.upper)).all(1)
        ]
        rows, self._compared = np.append(self._lowest, rows), int(gate.tally[USED])
        self._lowest = rows[gate.values[rows].argsort(kind="stable")[:1]]
        return int(self._lowest[0]) if len(rows) else None

    def _settle(self) -> None:
        if (row := self._answer()) is None:
            raise InputError("The heuristic ended without evaluating a point in the bounds.")
        self._gate.tally[BEST] = row


@portable
def _evaluate(gate: Gate, count: int) -> int:
    return evaluate(gate, count)


@kernel
def _inner_search(
    gate: Gate, rng: np.random.Generator, design: Floats, samples: int, stop_above: float
) -> float:
    return inner_search(gate, rng, design, samples, stop_above, NOT_EVALUATED)


def from_file(reference: str) -> Heuristic:
    """The heuristic named like `mine.py:annealer`."""
    found = FileFunction.named(reference, Path.cwd())
    heuristic = from_function(found, f"{found.path.name}:{found.attribute}")
    return dataclasses.replace(heuristic, imports=imports_digest(found))


def from_function(function: Callable[..., Any], name: str) -> Heuristic:
    source = function if isinstance(function, FileFunction) else None
    plain = source.function if source else function
    parameters: tuple[Parameter, ...] = getattr(plain, "declared_parameters", ())
    names = [parameter.name for parameter in parameters]
    try:
        inspect.signature(plain).bind("search", **dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"The heuristic {name} must take ({', '.join(['search', *names])}): {error}."
        ) from None
    search, forbidden = functools.partial(_search, function), None
    if getattr(plain, "forbidden", None):
        forbidden = functools.partial(_is_forbidden, function)
    return Heuristic(name, parameters, search, source, function=function, forbidden=forbidden)


def _is_forbidden(function: Any, values: dict[str, Any]) -> Any:
    """It is looked up each time, since a function in a file travels as its path."""
    plain: Any = function.function if isinstance(function, FileFunction) else function
    return plain.forbidden(values)


def _search(function: Callable[..., Any], run: Run) -> Ending | None:
    search, ending = Search(run), None
    with contextlib.suppress(_GateClosed):
        returned = function(search, **run.parameters)
        if returned is not None:
            ending = Ending.FINISHED_LATE
            search.recommend(returned)
        ending = Ending.FINISHED
    search._settle()
    return ending
