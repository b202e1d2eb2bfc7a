"""A model whose inputs vary within a box, with an audit that owes nothing to robust-tuner."""

import inspect
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Box:
    """`model` also takes arrays. The elements of a list then lie along the first axis."""

    model: Callable
    words: dict  # of problems.define
    budget: int
    noise: dict = field(default_factory=dict)  # each output's standard deviation

    @property
    def names(self):
        return [*self.words["variables"], *self.words.get("conditions", ())]

    @property
    def bounds(self):
        return np.array([one["bounds"] for one in self.words["variables"].values()], float).T

    @property
    def aims(self):
        """Each objective with the sign that makes it a cost."""
        return [
            (name, sign)
            for key, sign in (("minimize", 1), ("maximize", -1))
            for name in np.ravel(self.words.get(key, [])).tolist()
        ]

    @property
    def ends(self):
        """Each end of each limit: the output, the sign that makes it a maximum, and its value."""
        return [
            (name, sign, limit[key])
            for name, limit in self.words.get("limits", {}).items()
            for key, sign in (("max", 1), ("min", -1))
            if key in limit
        ]

    def allowed(self, designs):
        low, high = self.bounds
        tables = self.words["variables"].values()
        steps = np.array([one.get("step", one.get("integer", 0) or 1e-12) for one in tables])
        return (low + np.rint((designs - low) / steps) * steps).clip(low, high)

    def around(self, designs, levels=(-1, 1)):
        """By design, the points with each input at these shares of its tolerance or range."""
        shares = np.array(list(itertools.product(levels, repeat=len(self.names))))
        columns = []
        for column, table in zip(designs.T, self.words["variables"].values(), strict=True):
            side = table.get("tolerance", 0)
            if isinstance(side, str):
                side = abs(column[:, None]) * float(side.removesuffix("%")) / 100
            columns.append(column[:, None] + side * shares[:, len(columns)])
        for low, high in self.words.get("conditions", {}).values():
            values = (low + high + (high - low) * shares[:, len(columns)]) / 2
            columns.append(np.tile(values, (len(designs), 1)))
        return np.stack(columns, axis=-1)

    def named(self, points):
        return dict(zip(self.names, np.moveaxis(points, -1, 0), strict=True))

    def outputs(self, points):
        return self.model(**self.named(points))

    def audit(self, designs, levels=(-1, 0, 1), outputs=None):
        """By design: the worst costs, and the largest excess over a limit.

        That counts in standard deviations of the noise, or else as a share of the limit.
        """
        points = self.around(np.atleast_2d(designs), levels)
        found = (outputs or self.outputs)(points)

        def worst(values):
            return np.reshape(values, (-1, *points.shape[:2])).max(axis=(0, 2))

        costs = [worst(sign * found[name]) for name, sign in self.aims]
        excess = [
            worst(sign * (found[name] - end)) / self.noise.get(name, abs(end) or 1)
            for name, sign, end in self.ends
        ]
        if constraint := self.words.get("constraints"):
            inputs = map(self.named(points).get, inspect.signature(constraint).parameters)
            excess.append(worst(-constraint(*inputs)))
        return np.transpose(costs), np.max([np.full(len(points), -1), *excess], axis=0)


def sized(tolerance, **bounds):
    return {name: {"bounds": ends, "tolerance": tolerance} for name, ends in bounds.items()}
