"""Constraints on the inputs: cheap functions, which are never negative where the model runs."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError
from problems.statement.readings import signature_of, takes_an_array

_NO_EQUALITY = (
    "is an equality, which no design holds under tolerances. Give it a lower and upper end."
)


@dataclass(frozen=True)
class Constraint:
    name: str  # among the outputs
    fun: Callable[..., Any]
    keywords: tuple[str, ...] = ()  # the inputs that it takes by name; with none, it takes an array


@dataclass(frozen=True)
class Between:
    """One of SciPy's constraints: lower ≤ values(x) ≤ upper."""

    fun: Any  # a function, or a matrix with a column for each of the first entries of x
    arguments: tuple[Any, ...]
    lower: Floats  # of no dimension where all elements share their ends
    upper: Floats

    def values(self, x: Floats) -> Any:
        if callable(self.fun):
            return self.fun(x, *self.arguments)
        return self.fun @ x[: self.fun.shape[1]]

    def __call__(self, x: Floats) -> Floats:
        """The margins to the finite ends."""
        values, lower, upper = np.broadcast_arrays(
            np.ravel(self.values(np.ravel(x))), self.lower, self.upper
        )
        return np.append((values - lower)[lower > -np.inf], (upper - values)[upper < np.inf])


def each_of(given: Any) -> list[Any]:
    if isinstance(given, list | tuple):
        return list(given)
    return [] if given is None else [given]


def read_constraint(name: str, given: Any, names: Sequence[str], model: Any) -> Constraint:
    """A function gets the inputs that it names. It gets one array if it names none."""
    if not callable(given):
        return Constraint(name, read_scipys(name, given))
    parameters = _parameters_of(given)
    kinds = {one.kind for one in parameters.values()}
    keywords = [one for one in names if one in parameters or inspect.Parameter.VAR_KEYWORD in kinds]
    missing = [
        key
        for key, one in parameters.items()
        if key not in names and one.default is one.empty and "VAR" not in one.kind.name
    ]
    # The model's one array may have the name of an input.
    is_like_the_model = len(parameters) == 1 and list(parameters) == list(_parameters_of(model))
    if keywords and not missing and not (is_like_the_model and len(names) > 1):
        return Constraint(name, given, tuple(keywords))
    if not takes_an_array(given):
        raise InputError(
            f"{name} must take one array, or any of {', '.join(names)} by name, but it takes "
            f"{', '.join(missing) or 'nothing'}."
        )
    return Constraint(name, given)


def read_scipys(name: str, given: Any) -> Between:
    arguments = ()
    if isinstance(given, Mapping) and callable(given.get("fun")):
        kind = str(given.get("type")).lower()
        if kind != "ineq":
            raise InputError(f"{name} {_NO_EQUALITY if kind == 'eq' else 'needs the type ineq.'}")
        fun, arguments, ends = given["fun"], given.get("args", ()), (0, np.inf)
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        fun, ends = getattr(given, "A", getattr(given, "fun", np.asarray)), (given.lb, given.ub)
    else:
        raise InputError(
            f"{name} must be a function, a LinearConstraint, a NonlinearConstraint, Bounds, or a "
            f"dict with type and fun, not {given!r:.80}."
        )
    lower, upper = (np.array(end, dtype=float).squeeze() for end in np.broadcast_arrays(*ends))
    if (lower == upper).any():
        raise InputError(f"{name} {_NO_EQUALITY}")
    if not (lower < upper).all():
        raise InputError(f"{name} has a lower end above its upper end.")
    return Between(fun, arguments, lower, upper)


def _parameters_of(fun: Any) -> Mapping[str, inspect.Parameter]:
    signature = signature_of(fun)
    return signature.parameters if signature else {}
