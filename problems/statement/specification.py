"""What is asked of a model's outputs: limits, and one output to make small or large."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.errors import InputError
from problems.statement.limits import Limit as Limit  # pickles name it here
from problems.statement.limits import read_limit
from problems.statement.quantities import listed, number
from problems.statement.variables import table_of

ONLY_OUTPUT = "value"  # the name of a model's one number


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
        excess = values.take(self.column, axis=-1).astype(float, copy=False)
        excess -= self.bound
        excess *= self.sign
        return excess

    def limits_on(self, name: str) -> Ints:
        """The places of an output's limits."""
        first = self.output.index(name) if name in self.output else len(self.output)
        places = first + np.flatnonzero(np.array(self.output[first:]) == name)
        return places[self.is_limit[places]]

    def select(self, chosen: Ints) -> "Criteria":
        names = tuple(self.output[k] for k in chosen.tolist())
        return Criteria._make([names, *(np.asarray(field)[chosen] for field in self[1:])])

    def with_limit(self, name: str) -> "Criteria":
        """And a last one, for a value that must not be above 0."""
        limit = 0, 1.0, 0.0, 1.0, True, False
        return Criteria._make([(*self.output, name), *map(np.append, self[1:], limit)])

    def cost(self, excess: Floats) -> Floats:
        """The objective, as a number to make small."""
        return np.asarray((excess / self.scale)[..., self.is_goal].max(axis=-1))

    def violation(self, excess: Floats) -> Floats:
        """The sum of the excesses over the limits, each as a share of its limit."""
        return np.asarray(np.maximum(excess / self.scale, 0)[..., self.is_limit].sum(axis=-1))

    def order(self, excess: Floats) -> Ints:
        """The rows from best to worst: by violation, and then by cost. Failed ones come last."""
        excess = np.nan_to_num(excess, nan=np.inf)
        return np.lexsort((self.cost(excess), self.violation(excess)))


@dataclass(frozen=True)
class Specification:
    """Without an objective, the smallest margin is made as wide as possible."""

    objective: str | None = ONLY_OUTPUT
    is_maximised: bool = False
    limits: Mapping[str, Limit] = field(default_factory=dict)
    declared: tuple[Declared, ...] = ()
    min_yield: float | None = None
    constraints: tuple[str, ...] = ()  # those of the limits that concern the inputs alone

    @property
    def needed(self) -> tuple[str, ...]:
        """The model's outputs of which something is asked."""
        names = dict.fromkeys([*filter(None, [self.objective]), *self.limits])
        return tuple(name for name in names if name not in self.constraints)

    @property
    def required(self) -> tuple[str, ...]:
        """All that a working model must give."""
        axes = [one.along for one in self.declared if isinstance(one.along, str)]
        return tuple(dict.fromkeys([*self.needed, *(one.name for one in self.declared), *axes]))

    @property
    def ranged(self) -> list[str]:
        """The outputs whose masks refer to their axes."""
        return [name for name, one in self.limits.items() if any(s.over for s in one.segments)]

    def axis_of(self, name: str) -> str | tuple[float, ...] | None:
        return next((one.along for one in self.declared if one.name == name), None)

    def axes_in(self, reading: Mapping[str, Floats]) -> dict[str, Floats]:
        """By list, the axis that is declared or that the reading has."""
        axes = {}
        for one in self.declared:
            if isinstance(one.along, tuple):
                axes[one.name] = np.array(one.along)
            elif one.along is not None and one.along in reading:
                rows = reading[one.along].reshape(len(reading[one.along]), -1)
                for row in rows[np.isfinite(rows).all(axis=1)][:1]:
                    axes[one.name] = row
        return axes

    def unit_of(self, name: str) -> str:
        units = [one.unit for one in self.declared if one.name == name and one.unit]
        return units[0] if units else self.limits[name].unit if name in self.limits else ""

    def in_own_sign(self, cost: float) -> float:
        return 0.0 - cost if self.is_maximised or self.objective is None else cost

    def criteria(
        self, columns: Mapping[str, range], axes: Mapping[str, Floats], unseen: Collection[str] = ()
    ) -> Criteria:
        """The lengths of the `unseen` outputs are not known yet, so their masks must wait.

        A constraint without columns is left out.
        """
        rows = []
        if self.objective is not None:
            sign = -1.0 if self.is_maximised else 1.0
            rows += [(self.objective, k, sign, 0.0, 1.0, False) for k in columns[self.objective]]
        for name, limit in self.limits.items():
            if name not in columns:
                continue
            if limit.segments and (name in unseen or (name in self.ranged and name not in axes)):
                limit = Limit(max=0.0)
            low, high = limit.ends(name, len(columns[name]), axes.get(name))
            scales = [limit.scale] * len(low)
            if limit.segments:
                scales = [limit.between(*pair).scale for pair in zip(low, high, strict=True)]
            for sign, bounds in ((1.0, high), (-1.0, low)):
                rows += [
                    (name, k, sign, bound, scale, True)
                    for k, bound, scale in zip(columns[name], bounds, scales, strict=True)
                    if np.isfinite(bound)
                ]
        names, *fields = zip(*rows, strict=True)
        column, signs, bounds, scale, is_limit = map(np.array, fields)
        is_goal = ~is_limit
        if self.objective is None:
            is_goal = ~np.isin(names, self.constraints)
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
    axes = {one.name: one.along for one in declared}
    checked = {
        name: read_limit(name, given, units.get(name, ""), units.get(str(axes.get(name)), ""))
        for name, given in limits.items()
    }
    if objective is None and not checked:
        objective = declared[0].name if len(declared) == 1 else ONLY_OUTPUT
    specification = Specification(objective, bool(maximize), checked, declared)
    for name, limit in checked.items():
        if isinstance(axis := axes.get(name), tuple):
            limit.ends(name, len(axis), np.array(axis))
        elif axis is None and name in specification.ranged:
            raise InputError(f"limits.{name} has over, so it needs an axis: outputs.{name}.along.")
    return specification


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
