"""Parameter sets as points of the unit cube. A choice has one axis for each of its options."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution

from problems.native.compilation import Floats
from tuner.samplers import genes
from tuner.samplers.activity import Requirement, requirements_for

_ABSENT = 0.5  # the coordinate of a number that does not count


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
        self._conditional: list[tuple[slice, float, list[Requirement]]] = []
        for name, (axes, is_choice) in kinds.items():
            is_present = np.array([name in one for one in sets], bool)
            if is_present.any() and not is_present.all():
                others = {key: kind for key, kind in kinds.items() if key != name}
                needs = requirements_for(self.points(sets), is_present, others)
                self._conditional.append((axes, 0 if is_choice else _ABSENT, needs))

    def points(self, sets: Sequence[Mapping[str, Any]]) -> Floats:
        points = np.empty((len(sets), self.size))
        for name, distribution, axes in self._axes:
            values = np.array(
                [
                    distribution.to_internal_repr(one[name]) if name in one else np.nan
                    for one in sets
                ]
            )
            if isinstance(distribution, CategoricalDistribution):
                points[:, axes] = values[:, None] == np.arange(len(distribution.choices))
            else:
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
