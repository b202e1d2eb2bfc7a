"""Parameter sets as points of the unit cube. A choice has one axis for each of its options."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution

from problems.arrays import Floats
from tuner.samplers import genes
from tuner.samplers.activity import Requirement, requirements_for

_ABSENT = 0.5  # the coordinate of a number that does not count
_MUTATION_RATES = (0.1, 0.25, 0.5)  # for each parameter
_MUTATION_STEPS = (0.05, 0.15, 0.3)  # standard deviations, as shares of a range


class Encoding:
    """`sets` show which parameters are conditional. Where one does not count, it has one place."""

    def __init__(
        self, space: Mapping[str, BaseDistribution], sets: Sequence[Mapping[str, Any]] = ()
    ) -> None:
        self._axes, self.size = [], 0
        for name, distribution in sorted(space.items()):
            width = len(getattr(distribution, "choices", [0]))
            self._axes.append((name, distribution, slice(self.size, self.size + width)))
            self.size += width
        kinds = {name: (axes, _is_choice(one)) for name, one, axes in self._axes}
        points = self.points(sets)
        self._conditional: list[tuple[slice, float, list[Requirement]]] = []
        for name, (axes, is_choice) in kinds.items():
            is_present = np.array([name in one for one in sets], bool)
            if is_present.any() and not is_present.all():
                others = {key: kind for key, kind in kinds.items() if key != name}
                needs = requirements_for(points, is_present, others)
                self._conditional.append((axes, 0 if is_choice else _ABSENT, needs))

    def points(self, sets: Sequence[Mapping[str, Any]]) -> Floats:
        points = np.zeros((len(sets), max(self.size, 1)))  # every parameter may be fixed
        for name, distribution, axes in self._axes:
            if isinstance(distribution, CategoricalDistribution):
                rows = [row for row, one in enumerate(sets) if name in one]
                chosen = [int(distribution.to_internal_repr(sets[row][name])) for row in rows]
                points[:, axes][rows, chosen] = 1
            else:
                values = np.array([one.get(name, np.nan) for one in sets], float)
                units = genes.to_unit(distribution, values)
                points[:, axes.start] = np.nan_to_num(units, nan=_ABSENT)
        return points

    def values(self, point: Floats) -> dict[str, Any]:
        return {
            name: distribution.choices[point[axes].argmax()]
            if isinstance(distribution, CategoricalDistribution)
            else genes.from_unit(distribution, float(point[axes.start]))
            for name, distribution, axes in self._axes
        }

    def mutated(self, parents: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Children in which some numbers have moved, and some choices are drawn afresh."""
        children = parents[rng.integers(len(parents), size=count)]
        rates, steps = rng.choice(_MUTATION_RATES, count), rng.choice(_MUTATION_STEPS, count)
        is_changed = rng.random((len(self._axes), count)) < rates
        is_changed[rng.integers(len(self._axes), size=count), np.arange(count)] = True
        for (_, distribution, axes), rows in zip(self._axes, is_changed, strict=True):
            part = children[:, axes]
            if _is_choice(distribution):
                is_drawn = rows | ~part.any(axis=1)  # the latter did not count in the parent
                part[is_drawn] = rng.random(part[is_drawn].shape)
            else:
                part[rows, 0] += rng.normal(0, steps[rows])
        return self.snapped(children)

    def snapped(self, points: Floats) -> Floats:
        """The nearest points that stand for a set."""
        points = points.clip(0, 1)
        for _, distribution, axes in self._axes:
            part = points[:, axes]
            if isinstance(distribution, CategoricalDistribution):
                points[:, axes] = part.argmax(axis=1)[:, None] == np.arange(part.shape[1])
            else:
                points[:, axes] = genes.on_grid(distribution, part)
        for _ in self._conditional:  # one may depend on another
            for axes, place, needs in self._conditional:
                for one in needs:
                    points[~one.is_met(points), axes] = place
        return points


def _is_choice(distribution: BaseDistribution) -> bool:
    return isinstance(distribution, CategoricalDistribution)
