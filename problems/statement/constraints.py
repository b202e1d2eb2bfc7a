"""SciPy's constraints, as limits on outputs."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError, ReturnError
from problems.statement.design import DesignProblem, as_design, options_of
from problems.statement.problem import Problem, as_values, real_array
from problems.statement.specification import ONLY_OUTPUT, Limit, Specification

_SAME = 1e-12
_NO_EQUALITY = (
    "is an equality, which no design holds under tolerances. Give it a lower and upper end."
)


@dataclass(frozen=True)
class _Constraint:
    name: str
    fun: Callable[[Floats], Any]
    lower: Floats  # of no dimension where all elements share their ends
    upper: Floats
    is_kept: Any = False  # by element, whether the objective must not be called beyond it

    def allows(self, points: Floats) -> Any:
        values = np.hstack([one.reshape(len(points), -1) for one in self.outputs(points).values()])
        is_inside = (self.lower <= values) & (values <= self.upper)
        return (is_inside | ~np.asarray(self.is_kept, bool)).all(axis=1)

    @property
    def limits(self) -> dict[str, Limit]:
        """An element without a finite end is left out."""
        pairs = zip(self.lower.flat, self.upper.flat, strict=True)
        ends = ([float(end) if np.isfinite(end) else None for end in pair] for pair in pairs)
        return {
            name: Limit(low, high)
            for name, (low, high) in zip(self._names, ends, strict=True)
            if (low, high) != (None, None)
        }

    def outputs(self, points: Floats) -> dict[str, Floats]:
        returned = [self.fun(point.copy()) for point in points]
        values = real_array(returned)
        if values is None or (self.lower.ndim and values[0].size != self.lower.size):
            raise ReturnError(
                f"{self.name} must return a number for each of its ends, not {returned[0]!r:.200}."
            )
        if self.lower.ndim == 0:
            return {self.name: values}
        return dict(zip(self._names, values.reshape(len(points), -1).T, strict=True))

    @property
    def _names(self) -> list[str]:
        if self.lower.ndim == 0:
            return [self.name]
        return [f"{self.name}[{k}]" for k in range(self.lower.size)]


@dataclass(frozen=True)
class Constrained:
    """The objective and the constraints as one model. Like SciPy's, those take one point."""

    objective: Callable[[Floats], Any]
    constraints: tuple[_Constraint, ...]

    def __call__(self, given: Floats) -> dict[str, Any]:
        points = np.atleast_2d(given)
        is_allowed, values = np.ones(len(points), bool), np.full(len(points), np.nan)
        for constraint in self.constraints:
            if np.any(constraint.is_kept):
                is_allowed &= constraint.allows(points)
        if count := int(is_allowed.sum()):
            allowed = points[is_allowed] if given.ndim == 2 else given.copy()
            values[is_allowed] = as_values(self.objective(allowed), count)
        outputs = {ONLY_OUTPUT: values}
        for constraint in self.constraints:
            outputs |= constraint.outputs(points)
        return outputs if given.ndim == 2 else {name: one[0] for name, one in outputs.items()}


def without_constraints(fun: object) -> object:
    """The user's own model."""
    return fun.objective if isinstance(fun, Constrained) else fun


def changed_constraint(model: object, recorded: Sequence[tuple[Floats, Any]]) -> str | None:
    """The name of one that no longer gives the values on record.

    A constraint may depend on anything, so only calling it can tell. That is done at the points
    where it was lowest and highest, and at the first and the last.
    """
    entries = [entry for _, entry in recorded]
    rows = [k for k, entry in enumerate(entries) if isinstance(entry, dict) and entry]
    for constraint in model.constraints if isinstance(model, Constrained) and rows else ():
        names = list(constraint.limits)
        if not names:
            continue
        before = np.array(
            [np.hstack([np.ravel(entries[k].get(n, np.nan)) for n in names]) for k in rows]
        )
        tops = np.nan_to_num(before).max(axis=1)
        chosen = sorted({0, len(rows) - 1, int(tops.argmin()), int(tops.argmax())})
        now = constraint.outputs(np.array([recorded[rows[k]][0] for k in chosen]))
        table = np.hstack([now[name].reshape(len(chosen), -1) for name in names])
        slack = _SAME * abs(np.nan_to_num(before, posinf=0, neginf=0)).max()
        if table.shape[1] != before.shape[1] or not np.allclose(
            table, before[chosen], _SAME, slack, equal_nan=True
        ):
            return constraint.name
    return None


def constrained(problem: Problem, given: Any) -> Problem:
    items = list(given) if isinstance(given, list | tuple) else [given]
    constraints = tuple(_read(f"constraints[{k}]", item) for k, item in enumerate(items))
    limits = {name: limit for one in constraints for name, limit in one.limits.items()}
    if not limits:
        return problem
    if not problem.is_plain:
        raise InputError(f"{problem.name} is a design problem. Give it limits, not constraints.")
    model, specification = Constrained(problem.fun, constraints), Specification(limits=limits)
    return DesignProblem(model, as_design(problem).parts, (), specification, **options_of(problem))


def _read(name: str, given: Any) -> _Constraint:
    fun: Callable[[Floats], Any]
    if isinstance(given, Mapping) and callable(given.get("fun")):
        kind = str(given.get("type")).lower()
        if kind != "ineq":
            raise InputError(f"{name} {_NO_EQUALITY if kind == 'eq' else 'needs the type ineq.'}")
        fun, ends = functools.partial(_with, given["fun"], given.get("args", ())), (0, np.inf)
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        ends = given.lb, given.ub
        fun = given.A.dot if hasattr(given, "A") else getattr(given, "fun", np.asarray)
    else:
        raise InputError(
            f"{name} must be a LinearConstraint, a NonlinearConstraint, Bounds, or a dict with "
            f"type and fun, not {given!r:.80}."
        )
    lower, upper = (np.array(end, dtype=float).squeeze() for end in np.broadcast_arrays(*ends))
    if (lower == upper).any():
        raise InputError(f"{name} {_NO_EQUALITY}")
    if not (lower < upper).all():
        raise InputError(f"{name} has a lower end above its upper end.")
    return _Constraint(name, fun, lower, upper, np.ravel(getattr(given, "keep_feasible", False)))


def _with(fun: Callable[..., Any], arguments: tuple[Any, ...], x: Floats) -> Any:
    return fun(x, *arguments)
