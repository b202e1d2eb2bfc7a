"""Parameter sets as points of the unit cube. A choice has one axis for each of its options."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution

from problems.native.compilation import Floats
from tuner.samplers import genes


class Encoding:
    def __init__(self, space: Mapping[str, BaseDistribution]) -> None:
        self._axes, self.size = [], 0
        for name, distribution in sorted(space.items()):
            width = len(getattr(distribution, "choices", [0]))
            self._axes.append((name, distribution, slice(self.size, self.size + width)))
            self.size += width

    def points(self, sets: Sequence[Mapping[str, Any]]) -> Floats:
        points = np.empty((len(sets), self.size))
        for name, distribution, axes in self._axes:
            values = np.array([distribution.to_internal_repr(one[name]) for one in sets])
            if isinstance(distribution, CategoricalDistribution):
                points[:, axes] = values[:, None] == np.arange(len(distribution.choices))
            else:
                points[:, axes.start] = genes.to_unit(distribution, values)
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
        return points
