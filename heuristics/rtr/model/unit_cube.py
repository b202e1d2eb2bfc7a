"""The coordinates in which rtr works.

A position has a number from 0 to 1 for each free variable. A site, the input of the model, adds
one for each condition and each fixed part that has a tolerance.
"""

import numpy as np

from problems.design.space import Space
from problems.native.compilation import Floats

_KNEE = 1e-3  # of a logarithmic variable's lower bound: a tolerance may reach 0 and beyond


class UnitCube:
    def __init__(self, space: Space) -> None:
        self.space, self.size = space, len(space.free)
        self._entries = np.concatenate([space.free, space.uncertain[space.is_wide]])
        self.inputs = len(self._entries)
        # Where in a site each offset acts.
        self.offset_axes = np.array([self._entries.tolist().index(i) for i in space.uncertain], int)
        self._logs = np.flatnonzero(space.is_log[space.free])
        self._knees = _KNEE * space.lower[space.free][self._logs]
        low, high = space.nominal(space.lower), space.nominal(space.upper)
        (below, above), wide = space.sides(low), self._entries[self.size :]
        low[wide], high[wide] = (low - below)[wide], (high + above)[wide]
        self._low = self._stretched(low)
        self._width = np.maximum(self._stretched(high) - self._low, 1e-300)

    def sites(self, points: Floats) -> Floats:
        return np.asarray((self._stretched(points) - self._low) / self._width)

    def position(self, designs: Floats) -> Floats:
        return self.sites(self.space.nominal(designs))[..., : self.size].clip(0, 1)

    def design(self, positions: Floats) -> Floats:
        """Not yet from the catalogues."""
        space = self.space
        values = self._low[: self.size] + positions * self._width[: self.size]
        values[..., self._logs] = self._knees * np.sinh(values[..., self._logs])
        values = np.where(positions <= 0, -np.inf, np.where(positions >= 1, np.inf, values))
        designs = np.tile(space.lower, (*positions.shape[:-1], 1))
        designs[..., space.free] = values
        return designs.clip(space.lower, space.upper)

    def around(self, design: Floats, offsets: Floats) -> Floats:
        return self.sites(self.space.place(design, offsets))

    def _stretched(self, points: Floats) -> Floats:
        values = points[..., self._entries]
        if len(self._logs):
            values[..., self._logs] = np.arcsinh(values[..., self._logs] / self._knees)
        return values
