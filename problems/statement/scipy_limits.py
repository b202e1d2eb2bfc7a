"""SciPy's constraints on a plain problem, which may be as dear as the objective, as limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.errors import ReturnError
from problems.statement.constraints import Between, each_of, read_scipys
from problems.statement.design import DesignProblem, as_design, options_of, with_constraints
from problems.statement.problem import Problem, as_values, real_array
from problems.statement.specification import ONLY_OUTPUT, Limit, Specification

_SAME = 1e-12


@dataclass(frozen=True)
class _Constraint:
    name: str
    between: Between

    @property
    def limits(self) -> dict[str, Limit]:
        """An element without a finite end is left out."""
        pairs = zip(self.between.lower.flat, self.between.upper.flat, strict=True)
        ends = ([float(end) if np.isfinite(end) else None for end in pair] for pair in pairs)
        return {
            name: Limit(low, high)
            for name, (low, high) in zip(self._names, ends, strict=True)
            if (low, high) != (None, None)
        }

    def outputs(self, points: Floats) -> dict[str, Floats]:
        returned = [self.between.values(point.copy()) for point in points]
        values = real_array(returned)
        if values is None or (
            self.between.lower.ndim and values[0].size != self.between.lower.size
        ):
            raise ReturnError(
                f"{self.name} must return a number for each of its ends, not {returned[0]!r:.200}."
            )
        if self.between.lower.ndim == 0:
            return {self.name: values}
        return dict(zip(self._names, values.reshape(len(points), -1).T, strict=True))

    @property
    def _names(self) -> list[str]:
        if self.between.lower.ndim == 0:
            return [self.name]
        return [f"{self.name}[{k}]" for k in range(self.between.lower.size)]


@dataclass(frozen=True)
class Constrained:
    """The objective and the constraints as one model. Like SciPy's, those take one point."""

    objective: Callable[[Floats], Any]
    constraints: tuple[_Constraint, ...]

    def __call__(self, given: Floats) -> dict[str, Any]:
        points = np.atleast_2d(given)
        outputs = {ONLY_OUTPUT: as_values(self.objective(given.copy()), len(points))}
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
    """All but SciPy's own on a plain problem are constraints on the inputs."""
    on_inputs, on_outputs = [], []
    for k, item in enumerate(each_of(given)):
        if callable(item) or np.any(getattr(item, "keep_feasible", False)) or not problem.is_plain:
            on_inputs.append((k, item))
        else:
            name = f"constraints[{k}]"
            on_outputs.append(_Constraint(name, read_scipys(name, item)))
    if limits := {name: limit for one in on_outputs for name, limit in one.limits.items()}:
        model, parts = Constrained(problem.fun, tuple(on_outputs)), as_design(problem).parts
        return with_constraints(
            DesignProblem(model, parts, (), Specification(limits=limits), **options_of(problem)),
            on_inputs,
        )
    return with_constraints(as_design(problem), on_inputs) if on_inputs else problem
