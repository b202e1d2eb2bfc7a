"""What is asked of a model's outputs: limits, and one output to make small or large."""

import collections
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
_MOST_OBJECTIVES = 3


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

    def costs(self, excess: Floats) -> Floats:
        """Each of several objectives in its own units, along a last axis."""
        names, values = np.array(self.output), excess + self.sign * self.bound
        is_objective = self.is_goal & ~self.is_limit
        each = dict.fromkeys(names[is_objective])
        return np.stack(
            [values[..., is_objective & (names == one)].max(axis=-1) for one in each], -1
        )

    def violation(self, excess: Floats) -> Floats:
        """The sum of the excesses over the limits, each as a share of its limit."""
        return np.asarray(np.maximum(excess / self.scale, 0)[..., self.is_limit].sum(axis=-1))

    def order(self, excess: Floats) -> Ints:
        """The rows from best to worst: by violation, and then by cost. Failed ones come last."""
        excess = np.nan_to_num(excess, nan=np.inf)
        return np.lexsort((self.cost(excess), self.violation(excess)))


class Objective(NamedTuple):
    """Several count as one by Chebyshev's scalarisation: the highest (cost − level) / scale."""

    name: str
    sign: float = 1.0  # that makes it a cost
    level: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True)
class Specification:
    """Without an objective, the smallest margin is made as wide as possible."""

    objectives: tuple[Objective, ...] = (Objective(ONLY_OUTPUT),)
    limits: Mapping[str, Limit] = field(default_factory=dict)
    declared: tuple[Declared, ...] = ()
    min_yield: float | None = None
    constraints: tuple[str, ...] = ()  # those of the limits that concern the inputs alone
    yields: tuple[float, ...] = ()  # if several are asked for, from `min_yield` downwards

    @property
    def objective(self) -> str | None:
        """The first."""
        return self.objectives[0].name if self.objectives else None

    @property
    def signs(self) -> dict[str, float]:
        """By objective, 1 if it is minimised and −1 if it is maximised."""
        return {one.name: one.sign for one in self.objectives}

    @property
    def is_maximised(self) -> bool:
        return bool(self.objectives) and self.objectives[0].sign < 0

    @property
    def has_several(self) -> bool:
        return len(self.objectives) > 1

    @property
    def needed(self) -> tuple[str, ...]:
        """The model's outputs of which something is asked."""
        names = dict.fromkeys([*self.signs, *self.limits])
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

    def values_of(self, costs: Floats) -> Floats:
        """Of several objectives."""
        return np.asarray(costs * list(self.signs.values()) + 0.0)

    def criteria(
        self, columns: Mapping[str, range], axes: Mapping[str, Floats], unseen: Collection[str] = ()
    ) -> Criteria:
        """The lengths of the `unseen` outputs are not known yet, so their masks must wait."""
        rows = []
        for name, sign, level, scale in self.objectives:
            rows += [(name, k, sign, sign * level + 0.0, scale, False) for k in columns[name]]
        for name, limit in self.limits.items():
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
        column, signs, bounds, sizes, is_limit = map(np.array, fields)
        is_goal = ~is_limit
        if self.objective is None:
            is_goal = ~np.isin(names, self.constraints)
        return Criteria(names, column, signs, bounds, sizes, is_limit, is_goal)


def read_specification(
    limits: Mapping[str, object],
    minimize: object,
    maximize: object,
    outputs: Mapping[str, object],
) -> Specification:
    objectives = [*_objectives(minimize, 1.0), *_objectives(maximize, -1.0)]
    if len(objectives) > _MOST_OBJECTIVES:
        raise InputError(
            f"There are {len(objectives)} objectives, and a trade-off can have {_MOST_OBJECTIVES}. "
            "Give the others limits."
        )
    for name, count in collections.Counter(one.name for one in objectives).items():
        if count > 1:
            raise InputError(
                f"{name} is an objective twice. Name it once, in minimize or maximize."
            )
    declared = tuple(_declared(name, given) for name, given in outputs.items())
    units = {one.name: one.unit for one in declared}
    axes = {one.name: one.along for one in declared}
    checked = {
        name: read_limit(name, given, units.get(name, ""), units.get(str(axes.get(name)), ""))
        for name, given in limits.items()
    }
    if not (objectives or checked):
        objectives = [Objective(declared[0].name if len(declared) == 1 else ONLY_OUTPUT)]
    specification = Specification(tuple(objectives), checked, declared)
    for name, limit in checked.items():
        if isinstance(axis := axes.get(name), tuple):
            limit.ends(name, len(axis), np.array(axis))
        elif axis is None and name in specification.ranged:
            raise InputError(f"limits.{name} has over, so it needs an axis: outputs.{name}.along.")
    return specification


def _objectives(given: object, sign: float) -> list[Objective]:
    names = [] if given is None else listed(given)
    if names is None:
        names = [given]
    if isinstance(given, set | frozenset) or not all(isinstance(one, str) and one for one in names):
        raise InputError(
            f"minimize and maximize take the name of an output or a list, not {given!r:.80}."
        )
    return [Objective(str(name), sign) for name in names]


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
