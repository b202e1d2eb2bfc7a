"""Combinations of catalogue items, bred on the surrogate by differential evolution."""

import itertools

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.unit_cube import UnitCube
from problems.arrays import Bools, Floats

_FINALISTS = 12
_ROUGH_OFFSETS = 3  # at which a child is judged
_NEAREST_CHOICES = 5  # that are within reach however small the window is


def grids_of(cube: UnitCube) -> dict[int, Floats]:
    """By axis, the positions of a catalogue's items."""
    space, grids = cube.space, {}
    for axis, i in enumerate(space.free.tolist()):
        if i in space.catalogues:
            designs = np.tile(space.lower, (len(space.catalogues[i]), 1))
            designs[:, i] = space.catalogues[i]
            grids[axis] = np.sort(cube.position(designs)[:, axis])
    return grids


def snapped(grids: dict[int, Floats], positions: Floats) -> Floats:
    for axis, grid in grids.items():
        between = (grid[1:] + grid[:-1]) / 2
        positions[..., axis] = grid[between.searchsorted(positions[..., axis])]
    return positions


class Combinations:
    """Proposes none that is in `tried`. Only the `is_keyed` entries tell two apart."""

    def __init__(
        self, descent: Descent, tried: set[bytes], is_keyed: Bools, rng: np.random.Generator
    ) -> None:
        self._descent, self._tried, self._is_keyed, self._rng = descent, tried, is_keyed, rng
        self._grids = grids_of(descent.cube)
        self._parents = descent.centre[None]

    def propose(self, centre: Floats, window: float, optimism: float) -> tuple[Floats, Floats]:
        """The best new ones within the window or two steps, and their merits.

        Each value is taken to be better than the model expects, by `optimism` standard deviations.
        """
        descent, rng, size = self._descent, self._rng, len(centre)
        is_choice, steps = descent.cube.is_choice, np.zeros(size)
        for axis, grid in self._grids.items():
            steps[axis] = np.diff(grid)[
                np.clip(grid.searchsorted(centre[axis]) - 1, 0, len(grid) - 2)
            ]
        reach = np.where(is_choice, 1, np.maximum(window, 2 * steps))
        low, high = (centre - reach).clip(0, 1), (centre + reach).clip(0, 1)
        near = np.where(steps > 0, steps, window / 4)
        options = {axis: self._options(axis, centre, window) for axis in descent.cube.orders}
        sizes = np.where(rng.random((constants.CHILDREN, 1)) < 0.5, near, reach / 2) * ~is_choice
        children = centre + sizes * rng.standard_normal((constants.CHILDREN, size))
        children = np.vstack([centre, self._parents, self._mutated(children, options, 0.5)])
        pool, merits, offsets = children[:0], np.empty(0), self._rough_offsets(centre)
        judged: set[bytes] = set()
        for _ in range(constants.GENERATIONS):
            children = snapped(self._grids, children.clip(low, high))
            rows = {key: k for k, key in enumerate(map(bytes, children)) if key not in judged}
            children = children[list(rows.values())]
            judged.update(rows)
            pool = np.vstack([pool, children])
            merits = np.append(merits, self._merits(children, *offsets, optimism))
            order = merits.argsort(kind="stable")
            pool, merits = pool[order], merits[order]
            fresh = (one for one in pool if self.key(one) not in self._tried)
            new = np.reshape(list(itertools.islice(fresh, constants.PARENTS)), (-1, size))
            parents = np.vstack([pool[: constants.PARENTS // 4], new])
            base, first, second = parents[rng.integers(len(parents), size=(3, constants.CHILDREN))]
            moves = rng.uniform(0, 1.2, (constants.CHILDREN, 1)) * (first - second)
            moves += (rng.random(base.shape) < 1.5 / size) * near * rng.choice((-1, 1), base.shape)
            crossed = np.where(rng.random(base.shape) < 0.3, first, base)
            children = self._mutated(np.where(is_choice, crossed, base + moves), options, 1 / size)
        self._parents, finalists = parents, new[:_FINALISTS]
        merits = self._merits(finalists, descent.scenarios.offsets, np.zeros(1), optimism)
        order = merits.argsort(kind="stable")
        return finalists[order], merits[order]

    def key(self, position: Floats) -> bytes:
        return position[self._is_keyed].tobytes()

    def _options(self, axis: int, centre: Floats, window: float) -> Floats:
        """The positions of the choices that are like the centre's."""
        cube, grid = self._descent.cube, self._grids[axis]
        table, is_bare = cube.features[axis]
        table = table[cube.orders[axis]]
        distances = abs(table - table[abs(grid - centre[axis]).argmin()]).max(axis=1)
        least = np.sort(distances)[:_NEAREST_CHOICES][-1]
        return grid if is_bare else grid[distances <= max(window, least)]

    def _mutated(self, children: Floats, options: dict[int, Floats], rate: float) -> Floats:
        for axis, positions in options.items():
            rows = np.flatnonzero(self._rng.random(len(children)) < rate)
            children[rows, axis] = self._rng.choice(positions, len(rows))
        return children

    def _rough_offsets(self, centre: Floats) -> tuple[Floats, Floats]:
        """A few that come near each criterion's worst at the centre, and by how much they miss."""
        scaled, offsets = self._descent.scaled, self._descent.scenarios.offsets
        table = scaled.at(centre, offsets)
        misses, weights = table.max(axis=0) - table, 1 / (1 + scaled.gaps(table).min(axis=0))
        rows, left = list[int](), np.full(table.shape[1], np.inf)
        while len(rows) < _ROUGH_OFFSETS and left.any():
            rows.append(int((np.minimum(misses, left) @ weights).argmin()))
            left = np.minimum(misses[rows[-1]], left)
        return offsets[rows], left

    def _merits(self, positions: Floats, offsets: Floats, lifts: Floats, optimism: float) -> Floats:
        if len(positions) == 0:
            return np.empty(0)
        scaled = self._descent.scaled
        worsts = scaled.at_each(positions, offsets).max(axis=1) + lifts
        if optimism:
            worsts -= optimism * scaled.standard_deviations(positions, self._descent.critical[0])
        return scaled.merit(worsts, np.array(constants.PENALTY))
