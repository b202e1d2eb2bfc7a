"""The coordinates in which rtr works.

A position has a number from 0 to 1 for each free variable. A site, the input of the model, adds
one for each condition and each fixed part that has a tolerance. The position of a choice is its
rank by size. In a site its first feature stands in that place, and the others follow at the end.
"""

import numpy as np

from heuristics.rtr.surrogate.features import features_of
from problems.arrays import Floats
from problems.statement.space import Space

_KNEE = 1e-3  # of a logarithmic variable's lower bound: a tolerance may reach 0 and beyond


class UnitCube:
    def __init__(self, space: Space, prefers_logs: bool = False) -> None:
        """With `prefers_logs`, every positive variable has a logarithmic scale."""
        self.space, self.size = space, len(space.free)
        self._entries = np.concatenate([space.free, space.uncertain[space.is_wide]])
        self.inputs = len(self._entries)
        # Where in a site each offset acts.
        self.offset_axes = np.array([self._entries.tolist().index(i) for i in space.uncertain], int)
        self._logs = np.flatnonzero((space.is_log | prefers_logs & (space.lower > 0))[space.free])
        self.is_rounded = np.isin(space.free, space.discrete)
        self._knees = _KNEE * space.lower[space.free][self._logs]
        low, high = space.nominal(space.lower), space.nominal(space.upper)
        (below, above), wide = space.sides(low), self._entries[self.size :]
        low[wide], high[wide] = (low - below)[wide], (high + above)[wide]
        self._low = self._stretched(low)
        self._width = np.maximum(self._stretched(high) - self._low, 1e-300)

        choices = [space.inputs[i].choices for i in self._entries]
        self.features = {axis: features_of(one) for axis, one in enumerate(choices) if one}
        self.is_choice = np.isin(np.arange(self.size), list(self.features))
        # By variable, the choices in order of size, and the rank of each.
        self.orders = {
            axis: self.features[axis].table[:, 0].argsort(kind="stable")
            for axis in np.flatnonzero(self.is_choice).tolist()
        }
        self._ranks = {axis: order.argsort() for axis, order in self.orders.items()}
        further = [axis for axis, one in self.features.items() for _ in one.table.T[1:]]
        owners = np.array([*range(self.inputs), *further], int)
        # By coordinate of a site. The marks of one variable's bare names share a length.
        self.is_of_design = owners < self.size
        self.is_bare = np.isin(owners, [axis for axis, one in self.features.items() if one.is_bare])
        groups = np.where(self.is_bare, owners, np.arange(len(owners)))
        self.groups = np.unique(groups, return_inverse=True)[1]

    def sites(self, points: Floats) -> Floats:
        sites, further = (self._stretched(points) - self._low) / self._width, []
        for axis, features in self.features.items():
            rows = features.table[np.rint(points[..., self._entries[axis]]).astype(int)]
            sites[..., axis] = rows[..., 0]
            further.append(rows[..., 1:])
        return np.concatenate([sites, *further], axis=-1) if further else sites

    def position(self, designs: Floats) -> Floats:
        values = self._stretched(self.space.nominal(designs))
        for axis, ranks in self._ranks.items():
            values[..., axis] = ranks[np.rint(values[..., axis]).astype(int)]
        return np.asarray((values - self._low) / self._width)[..., : self.size].clip(0, 1)

    def design(self, positions: Floats, is_bounded: bool = True) -> Floats:
        """Not yet from the catalogues."""
        space = self.space
        values = self._low[: self.size] + positions * self._width[: self.size]
        values[..., self._logs] = self._knees * np.sinh(values[..., self._logs])
        if is_bounded:  # exactly at the bounds
            values = np.where(positions <= 0, -np.inf, np.where(positions >= 1, np.inf, values))
        for axis, order in self.orders.items():
            values[..., axis] = order[
                np.rint(values[..., axis].clip(0, len(order) - 1)).astype(int)
            ]
        designs = np.tile(space.lower, (*positions.shape[:-1], 1))
        designs[..., space.free] = values
        return designs.clip(space.lower, space.upper) if is_bounded else designs

    def around(self, design: Floats, offsets: Floats) -> Floats:
        return self.sites(self.space.place(design, offsets))

    def _stretched(self, points: Floats) -> Floats:
        values = points[..., self._entries]
        if len(self._logs):
            values[..., self._logs] = np.arcsinh(values[..., self._logs] / self._knees)
        return values
