"""The worst case of any design by the model of the whole space, and the search for good designs.

Designs evolve against a pool of scenarios. After each generation, the leaders' worst scenarios are
sought afresh and replace the pool.

    positions   (designs, variables)     in the unit cube
    offsets     (scenarios, uncertain)
    worsts      (designs, criteria)      each criterion's highest excess over the pool
"""

from typing import NamedTuple

import numpy as np

from heuristics.core.pareto import widest_cover
from heuristics.rtr.descent.scenarios import Scenarios, distinct
from heuristics.rtr.whole.model import WholeModel
from problems.arrays import Floats, Ints
from problems.statement.digits import last_digits, shortened
from problems.statement.long_lists import sides_of
from problems.verification.corners import all_corners, corner_count

_CHILDREN, _PARENTS = 100, 16
_STRANGERS = 200, 40  # random designs, and as many known ones: at first, and later
_ON_A_FRONT = 30  # parents, for each of its dimensions
_ROUNDINGS = 16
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
        self._has_front = model.record.specification.has_several
        self._parents = np.empty((0, self.cube.size))

    def _survivors(self, worsts: Floats) -> Ints:
        """With several objectives: the ends of the front, and designs that are spread along it."""
        criteria = self.model.criteria
        order, held = criteria.order(worsts), np.flatnonzero(criteria.violation(worsts) == 0)
        if not self._has_front or not len(held):
            return order[:_PARENTS]
        costs = criteria.costs(worsts[held])
        spread = held[
            [*widest_cover(costs, _ON_A_FRONT * (costs.shape[1] - 1))[0], *costs.argmin(axis=0)]
        ]
        rows = list(dict.fromkeys([*spread, *order[:_PARENTS]]))
        return np.array(rows[: max(len(set(spread)), _PARENTS // 2)])

    def evolve(self, caution: Caution, generations: int) -> tuple[Floats, Floats]:
        """The best designs and their worsts. The last call's designs compete with new ones."""
        cube, rng = self.cube, self._rng
        known = cube.position(self.model.points[:, : len(self._space.lower)])
        count = _STRANGERS[bool(len(self._parents))]
        seeds = np.vstack([rng.permutation(known)[:count], rng.random((count, cube.size))])
        positions = np.vstack([self._parents, seeds])
        for generation in range(generations + 1):
            positions = cube.position(self._space.allowed(cube.design(positions)))
            positions = np.unique(positions, axis=0)
            parents = positions[self._survivors(self.worsts(positions, caution))]
            if generation in (0, generations) or generation % 2:
                self.renew(
                    rng.permutation(parents)[:3] if self._has_front else parents[:2], caution
                )
            stride = _STRIDES[0] * (_STRIDES[1] / _STRIDES[0]) ** (generation / generations)
            positions = np.vstack([parents, self._children(parents, stride)])
        worsts = self.worsts(parents, caution)
        order = self._survivors(worsts)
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

    def telling_points(self, position: Floats, count: int) -> Floats:
        """The design at the worst scenarios of objectives and near limits, chosen at random."""
        if not self._has_front:
            self.renew(position[None], CAUTION)
        table = self.table(position, self.offsets, CAUTION)
        binding = self.binding(table)
        is_near = (table.max(axis=0) > -np.ptp(table, axis=0)) | self.model.criteria.is_goal
        is_near[binding[0]] = True
        criteria = np.resize(self._rng.permutation(binding[is_near[binding]]), count)
        design = shortened(self._space, self.cube.design(position), 1.0)
        return self._space.place(design, self.offsets[table[:, criteria].argmax(axis=0)])

    def typed(self, position: Floats, caution: Caution) -> Floats:
        """A design with few digits. It is rounded to the side on which the limits hold."""
        space, design = self._space, self.cube.design(position)
        shifts = self._rng.uniform(-1, 1, (_ROUNDINGS, len(design))) * last_digits(space, design)
        shifts *= np.linspace(0, 2, _ROUNDINGS)[:, None]
        designs = np.array([shortened(space, design + one, 1.0) for one in shifts])
        worsts = self.worsts(self.cube.position(designs), caution)
        return np.asarray(designs[self.model.criteria.violation(worsts).argmin()])

    def binding(self, table: Floats) -> Ints:
        """In one design's table, the worst element of each objective and limit, nearest first."""
        criteria, worst = self.model.criteria, table.max(axis=0)
        gaps = np.where(criteria.is_limit, -worst / (np.ptp(table, axis=0) + 1e-300), 0)
        tops = np.array(
            [side[(worst / criteria.scale)[side].argmax()] for side in sides_of(criteria)]
        )
        tops = tops[gaps[tops].argsort(kind="stable")]
        return np.asarray(tops[: max(1, np.count_nonzero(gaps[tops] < 1e100))])  # and no constants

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
        base, first, second = parents[
            (len(parents) * rng.random((3, _CHILDREN)) ** (1 if self._has_front else 2)).astype(int)
        ]
        children = base + rng.uniform(-0.5, 1, (_CHILDREN, 1)) * (first - second)
        steps = stride * np.exp(rng.normal(0, 1, (_CHILDREN, 1))) * rng.standard_normal(shape)
        children += steps * (rng.random(shape) < rng.random((_CHILDREN, 1)))
        # A short step would never reach another item of a catalogue.
        is_redrawn = self._space.is_from_catalogue & (rng.random(shape) < 0.2 / shape[1])
        return np.where(is_redrawn, rng.random(shape), children.clip(0, 1))
