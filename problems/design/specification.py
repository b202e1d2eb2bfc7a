"""What is asked of a model's outputs: limits, and one output to make small or large."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from problems.design.quantities import listed, number
from problems.design.space import Bools
from problems.design.units import differ_in_scale
from problems.design.variables import table_of
from problems.errors import InputError
from problems.native.compilation import Floats, Ints

ONLY_OUTPUT = "value"  # the name of a model's one number


@dataclass(frozen=True)
class Limit:
    min: float | None = None
    max: float | None = None
    unit: str = ""

    @property
    def scale(self) -> float:
        """What a margin is a share of: half the window, or the limit, or 1 if that is 0."""
        if self.min is not None and self.max is not None and self.min < self.max:
            return self.max / 2 - self.min / 2
        return abs(self.min or self.max or 1.0)

    def __str__(self) -> str:
        if self.min is None:
            return f"at most {self.max:g}"
        return f"at least {self.min:g}" if self.max is None else f"{self.min:g} to {self.max:g}"


@dataclass(frozen=True)
class Declared:
    """An entry of the table `outputs`. The axis of a list is another output, or numbers."""

    name: str
    unit: str = ""
    along: str | tuple[float, ...] | None = None


class Criteria(NamedTuple):
    """One entry for each number that should be low: an objective, or an excess over a limit."""

    output: tuple[str, ...]
    column: Ints  # among the elements of all outputs
    sign: Floats
    bound: Floats
    scale: Floats
    is_limit: Bools
    is_goal: Bools

    def excess(self, values: Floats) -> Floats:
        """A limit holds where its excess is 0 or less."""
        return np.asarray(self.sign * (values[..., self.column] - self.bound))

    def select(self, chosen: Ints) -> "Criteria":
        names = tuple(self.output[k] for k in chosen.tolist())
        return Criteria._make([names, *(np.asarray(field)[chosen] for field in self[1:])])

    def cost(self, excess: Floats) -> Floats:
        """The objective, as a number to make small."""
        return np.asarray((excess / self.scale)[..., self.is_goal].max(axis=-1))

    def violation(self, excess: Floats) -> Floats:
        """The sum of the excesses over the limits, each as a share of its limit."""
        return np.asarray(np.maximum(excess / self.scale, 0)[..., self.is_limit].sum(axis=-1))


@dataclass(frozen=True)
class Specification:
    """Without an objective, the smallest margin is made as wide as possible."""

    objective: str | None = ONLY_OUTPUT
    is_maximised: bool = False
    limits: Mapping[str, Limit] = field(default_factory=dict)
    declared: tuple[Declared, ...] = ()

    @property
    def needed(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*filter(None, [self.objective]), *self.limits]))

    @property
    def required(self) -> tuple[str, ...]:
        """All that a working model must give."""
        axes = [one.along for one in self.declared if isinstance(one.along, str)]
        return tuple(dict.fromkeys([*self.needed, *(one.name for one in self.declared), *axes]))

    def unit_of(self, name: str) -> str:
        units = [one.unit for one in self.declared if one.name == name and one.unit]
        return units[0] if units else self.limits[name].unit if name in self.limits else ""

    def in_own_sign(self, cost: float) -> float:
        return 0.0 - cost if self.is_maximised or self.objective is None else cost

    def criteria(self, columns: Mapping[str, range]) -> Criteria:
        rows = []
        if self.objective is not None:
            sign = -1.0 if self.is_maximised else 1.0
            rows += [(self.objective, k, sign, 0.0, 1.0, False) for k in columns[self.objective]]
        for name, limit in self.limits.items():
            for sign, bound in ((1.0, limit.max), (-1.0, limit.min)):
                if bound is not None:
                    rows += [(name, k, sign, bound, limit.scale, True) for k in columns[name]]
        names, *fields = zip(*rows, strict=True)
        column, signs, bounds, scale, is_limit = map(np.array, fields)
        is_goal = is_limit if self.objective is None else ~is_limit
        return Criteria(names, column, signs, bounds, scale, is_limit, is_goal)


def read_specification(
    limits: Mapping[str, object],
    minimize: str | None,
    maximize: str | None,
    outputs: Mapping[str, object],
) -> Specification:
    if minimize is not None and maximize is not None:
        raise InputError("Give minimize or maximize, not both. A limit can bound the other output.")
    objective = maximize if minimize is None else minimize
    if objective is not None and not (isinstance(objective, str) and objective):
        raise InputError(
            f"minimize and maximize take the name of an output, not {objective!r:.80}."
        )
    declared = tuple(_declared(name, given) for name, given in outputs.items())
    units = {one.name: one.unit for one in declared}
    checked = {name: _limit(name, given, units.get(name, "")) for name, given in limits.items()}
    if objective is None and not checked:
        objective = declared[0].name if len(declared) == 1 else ONLY_OUTPUT
    return Specification(objective, bool(maximize), checked, declared)


def _declared(name: str, given: object) -> Declared:
    place = f"outputs.{name}"
    table = table_of(given, ("along", "unit"), place)
    along = table.get("along")
    if along is not None and (not isinstance(along, str) or along in ("", name)):
        if not (points := listed(along)):
            raise InputError(
                f"{place}.along must name another output, or list numbers, not {along!r:.80}."
            )
        along = tuple(number(point, f"{place}.along") for point in points)
    return Declared(name, table.get("unit", ""), along)


def _limit(name: str, given: object, unit: str) -> Limit:
    place = f"limits.{name}"
    table = table_of(given, ("min", "max", "unit"), place)
    if unit and differ_in_scale(unit, table.get("unit") or unit):
        raise InputError(f"{name} is in {unit}, but its limit in {table['unit']}. Use one unit.")
    unit = table.get("unit", unit)
    low, high = (
        number(table[key], f"{place}.{key}", unit) if key in table else None
        for key in ("min", "max")
    )
    if low is None and high is None:
        raise InputError(f"{place} needs min, max or both.")
    if low is not None and high is not None and low > high:
        raise InputError(f"{place} has its min of {low:g} above its max of {high:g}.")
    return Limit(low, high, unit)
