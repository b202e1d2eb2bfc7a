"""The worst case of any design by the model of the whole space, and the search for good designs.

Designs evolve against a pool of scenarios. After each generation, the leaders' worst scenarios are
sought afresh and replace the pool.

    positions   (designs, variables)     in the unit cube
    offsets     (scenarios, uncertain)
    worsts      (designs, criteria)      each criterion's highest excess over the pool
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.rtr.descent.scenarios import Scenarios, distinct
from heuristics.rtr.whole.model import WholeModel
from problems.arrays import Floats, Ints
from problems.statement.digits import shortened
from problems.statement.long_lists import sides_of
from problems.verification.corners import all_corners, corner_count

# Gets positions and their worsts, and returns the rows that survive, the best first.
Selection = Callable[[Floats, Floats], Ints]

_CHILDREN, _PARENTS, _STRANGERS = 100, 16, 200
_STRIDES = 0.3, 0.002  # the longest and the shortest of a mutation, as shares of the ranges
_FEW_CORNERS, _MOST_SCENARIOS, _MOST_SIDES = 32, 24, 6
_MOVES = np.array([0, -2, 2, -0.3, 0.3])  # of one offset


class Caution(NamedTuple):
    """The standard errors by which values count as worse than their means. Hope is negative."""

    objective: float
    limits: float


CAUTION = Caution(1.0, 1.8)  # with which a limit holds at about 95%


class Forecast:
    def __init__(self, model: WholeModel, rng: np.random.Generator) -> None:
        self.model, self.cube, self._space, self._rng = model, model.cube, model.cube.space, rng
        self._random_offsets = Scenarios(self._space, rng).random_offsets
        self.offsets = self._random_offsets(4)
        self._parents = np.empty((0, self.cube.size))

    def best_first(self, _: Floats, worsts: Floats) -> Ints:
        return self.model.criteria.order(worsts)[:_PARENTS]

    def evolve(
        self,
        caution: Caution,
        selection: Selection,
        generations: int,
        seeds: Floats | None = None,
        leaders: int = 2,
    ) -> tuple[Floats, Floats]:
        """The survivors and their worsts. The scenarios are exact for the first `leaders`."""
        cube, rng = self.cube, self._rng
        if seeds is None:
            known = cube.position(self.model.points[:, : len(self._space.lower)])
            seeds = np.vstack(
                [rng.permutation(known)[:_STRANGERS], rng.random((_STRANGERS, cube.size))]
            )
        positions = np.vstack([self._parents, seeds])
        for generation in range(generations + 1):
            positions = cube.position(self._space.allowed(cube.design(positions)))
            positions = np.unique(positions, axis=0)
            parents = positions[selection(positions, self.worsts(positions, caution))]
            self.renew(parents[:leaders], caution)
            stride = _STRIDES[0] * (_STRIDES[1] / _STRIDES[0]) ** (generation / generations)
            positions = np.vstack([parents, self._children(parents, stride)])
        worsts = self.worsts(parents, caution)
        order = selection(parents, worsts)
        self._parents = parents[order]
        return self._parents, worsts[order]

    def worsts(self, positions: Floats, caution: Caution) -> Floats:
        return np.asarray(self.table(positions[:, None], self.offsets, caution).max(axis=1))

    def table(self, positions: Floats, offsets: Floats, caution: Caution) -> Floats:
        """The excess at the offsets from the positions. The two broadcast against each other."""
        points = self._space.place(self.cube.design(positions), offsets)
        is_limit = self.model.criteria.is_limit
        deviations = np.where(
            is_limit & ~self.model.criteria.is_goal, caution.limits, caution.objective
        )
        excess = self.model.excess(points.reshape(-1, points.shape[-1]), deviations)
        return excess.reshape(*points.shape[:-1], -1)

    def renew(self, positions: Floats, caution: Caution) -> None:
        """Put the worst scenarios of these designs first in the pool."""
        space = self._space
        if not len(space.uncertain):
            self.offsets = self.offsets[:1]
            return
        trials = np.vstack([0 * space.most, self.offsets, self._random_offsets()])
        if corner_count(space) <= _FEW_CORNERS:
            trials = np.vstack([trials, all_corners(space)])
        found = []
        for position, table in zip(
            positions, self.table(positions[:, None], trials, caution), strict=True
        ):
            criteria = self.binding(table)[:_MOST_SIDES]
            found.append(
                self._climbed(
                    position, trials[table[:, criteria].argmax(axis=0)], criteria, caution
                )
            )
        worst = distinct(np.vstack(found))
        kept = max(len(worst) + 2, len(self.offsets) - 1)
        self.offsets = distinct(np.vstack([worst, self.offsets]))[: min(kept, _MOST_SCENARIOS)]

    def telling_point(self, position: Floats) -> Floats:
        """The design at the worst scenario of an objective or a near limit, chosen at random."""
        self.renew(position[None], CAUTION)
        table = self.table(position, self.offsets, CAUTION)
        binding = self.binding(table)
        is_near = (table.max(axis=0) > -np.ptp(table, axis=0)) | self.model.criteria.is_goal
        criterion = self._rng.choice(binding[is_near[binding]])
        design = shortened(self._space, self.cube.design(position), 1.0)
        return self._space.place(design, self.offsets[table[:, criterion].argmax()])

    def binding(self, table: Floats) -> Ints:
        """In one design's table, the worst element of each objective and limit, nearest first."""
        criteria, worst = self.model.criteria, table.max(axis=0)
        gaps = np.where(criteria.is_limit, -worst / (np.ptp(table, axis=0) + 1e-300), 0)
        tops = np.array(
            [side[(worst / criteria.scale)[side].argmax()] for side in sides_of(criteria)]
        )
        tops = tops[gaps[tops] < 1e100]
        return np.asarray(tops[gaps[tops].argsort(kind="stable")])

    def _climbed(
        self, position: Floats, starts: Floats, criteria: Ints, caution: Caution
    ) -> Floats:
        """One sweep of coordinate ascent from each start, on its own criterion."""
        space, each = self._space, np.arange(len(starts))
        moves = starts[:, None, None] + _MOVES[:, None, None] * np.eye(starts.shape[1])
        heights = self.table(position, space.confine(moves), caution)[each, ..., criteria]
        joint = starts + _MOVES[heights.argmax(axis=1)]
        along = np.where(space.is_round, space.furthest(heights[:, 4] - heights[:, 3]), joint)
        trials = space.confine(np.stack([starts, joint, along], axis=1))
        best = self.table(position, trials, caution)[each, :, criteria].argmax(axis=1)
        return np.asarray(trials[each, best])

    def _children(self, parents: Floats, stride: float) -> Floats:
        """By differential evolution, with a random step of some variables."""
        rng, shape = self._rng, (_CHILDREN, parents.shape[1])
        base, first, second = parents[(len(parents) * rng.random((3, _CHILDREN)) ** 2).astype(int)]
        children = base + rng.uniform(-0.5, 1, (_CHILDREN, 1)) * (first - second)
        steps = stride * np.exp(rng.normal(0, 1, (_CHILDREN, 1))) * rng.standard_normal(shape)
        children += steps * (rng.random(shape) < rng.random((_CHILDREN, 1)))
        # A short step would never reach another item of a catalogue.
        is_redrawn = self._space.is_from_catalogue & (rng.random(shape) < 0.2 / shape[1])
        return np.where(is_redrawn, rng.random(shape), children.clip(0, 1))
