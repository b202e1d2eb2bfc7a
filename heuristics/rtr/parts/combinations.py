"""Combinations of catalogue parts, bred on the model by differential evolution."""

import numpy as np

from heuristics.rtr.descent.step import PENALTY
from heuristics.rtr.descent.trust_region import Descent
from problems.native.compilation import Floats

_PARENTS, _CHILDREN, _GENERATIONS = 40, 200, 10
_FINALISTS = 12


class Combinations:
    """Proposes each combination of parts only once."""

    def __init__(self, descent: Descent, tried: set[bytes], rng: np.random.Generator) -> None:
        self._descent, self._tried, self._rng = descent, tried, rng
        cube, space = descent.cube, descent.cube.space
        self.is_listed = np.isin(space.free, list(space.catalogues))
        self._grids: dict[int, Floats] = {}
        for axis in np.flatnonzero(self.is_listed).tolist():
            designs = np.tile(space.lower, (len(space.catalogues[space.free[axis]]), 1))
            designs[:, space.free[axis]] = space.catalogues[space.free[axis]]
            self._grids[axis] = cube.position(designs)[:, axis]
        self._parents = descent.centre[None]

    def propose(self, centre: Floats, window: float) -> Floats | None:
        """The best new one within the window or two steps."""
        scaled, rng, size = self._descent.scaled, self._rng, len(centre)
        steps = np.zeros(size)
        for axis, grid in self._grids.items():
            steps[axis] = np.diff(grid)[
                np.clip(grid.searchsorted(centre[axis]) - 1, 0, len(grid) - 2)
            ]
        reach = np.maximum(window, 2 * steps)
        low, high = (centre - reach).clip(0, 1), (centre + reach).clip(0, 1)
        near = np.where(self.is_listed, steps, steps.mean())
        sizes = np.where(rng.random((_CHILDREN, 1)) < 0.5, near, reach / 2)
        children = np.vstack([centre, centre + sizes * rng.standard_normal((_CHILDREN, size))])
        parents = self._parents
        for _ in range(_GENERATIONS):
            pool = np.unique(self._snapped(np.vstack([parents, children]).clip(low, high)), axis=0)
            pool = pool[self._rough_merits(pool).argsort(kind="stable")]
            is_new = np.array([self._key(one) not in self._tried for one in pool[: 4 * _PARENTS]])
            new = pool[: 4 * _PARENTS][is_new]
            parents = np.vstack([pool[: _PARENTS // 4], new[:_PARENTS]])
            base, first, second = parents[rng.integers(len(parents), size=(3, _CHILDREN))]
            is_mutated = rng.random(base.shape) < 1.5 / size
            children = base + rng.uniform(0, 1.2, (_CHILDREN, 1)) * (first - second)
            children += is_mutated * steps * rng.choice((-1, 1), base.shape)
        self._parents, finalists = parents, new[:_FINALISTS]
        if len(finalists) == 0:
            return None
        offsets = self._descent.scenarios.offsets
        worsts = np.array([scaled.at(one, offsets).max(axis=0) for one in finalists])
        best = scaled.merit(worsts, np.array(PENALTY)).argmin()
        self._tried.add(self._key(finalists[best]))
        return np.asarray(finalists[best])

    def _rough_merits(self, positions: Floats) -> Floats:
        """As if the tolerances cost everywhere what they cost at the centre."""
        scaled, cube = self._descent.scaled, self._descent.cube
        values = scaled.predict(cube.sites(cube.space.nominal(cube.design(positions))))
        return scaled.merit(values + scaled.rises, np.array(PENALTY))

    def _snapped(self, positions: Floats) -> Floats:
        for axis, grid in self._grids.items():
            positions[:, axis] = grid[((grid[1:] + grid[:-1]) / 2).searchsorted(positions[:, axis])]
        return positions

    def _key(self, position: Floats) -> bytes:
        return position[self.is_listed].tobytes()
