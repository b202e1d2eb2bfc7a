"""The share of bad units and the mean objective, near a design whose yield has been estimated.

Each limit has a reliability index there, which moves as the excess of the limit's own units does.
The response surface says how a random variable changes that excess. For the other variables, and
for long moves, those units are evaluated at other designs.
"""

import numpy as np
from scipy.special import log_ndtr, logsumexp

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.surrogate.unit_cube import UnitCube
from heuristics.rtr.yields.limit_states import LimitState, limit_state
from problems.arrays import Floats
from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.kernels import matern, squared_distances
from problems.verification.yields.flags import is_bad
from problems.verification.yields.reliability import Reliability
from problems.verification.yields.units import offsets_of

_REACH, _HALVINGS = 2.0, 8  # standard deviations, in which a boundary is sought


class FailureModel:
    def __init__(
        self, run: DesignRun, cube: UnitCube, estimate: Reliability, radius: float, allowance: int
    ) -> None:
        """`allowance` is what the evaluations for one step should stay within."""
        assert estimate.sample is not None
        self._units = units = estimate.sample
        self._run, self._design, self.cube, self.radius = run, estimate.design, cube, radius
        self.centre, self._is_limit = cube.position(estimate.design), units.surface.is_limit
        self.is_exact = ~np.isin(cube.space.free, cube.space.random)  # by variable
        states = [limit_state(units, k) for k in range(len(self._is_limit))]
        self._choose_units(states, allowance)
        self._base = self._on_surface(self.centre[None])[0]
        self._real_base: Floats | None = None
        self.measured, self._misses = self.centre[None], np.zeros((1, len(states)))
        self._fit: GaussianProcess | None = None
        each = len(self._offsets) + _HALVINGS * len(self._boundaries)
        self.cost = each * (2 * self.is_exact.sum() + 1)
        # A position at which an evaluation fails gives no slope, so the region shrinks.
        while self.is_exact.any() and not self.measure(self._stencil()):
            if self.radius <= constants.FINE:
                break
            self.radius /= 4

        # An output that is not random has an index all the same, which moves very fast.
        ends = self.centre + self.radius * np.vstack([np.eye(cube.size), -np.eye(cube.size)])
        reach = abs(self._changes(ends.clip(0, 1))).max(axis=0)[self._is_limit]
        rows = [one[1:4] for one in states if self._is_limit[one.criterion]]
        indices, spreads, self._overlaps = np.reshape(rows, (-1, 3)).T
        self._spreads = np.maximum(spreads, constants.LEAST_SPREAD * reach + 1e-300)
        self._indices = indices * spreads / self._spreads
        # Real evaluations may have shown more failures than the surface has, or fewer.
        self._correction = 0.0
        if 0 < estimate.failures.estimate < 0.5 and self._is_limit.any():
            on_surface = logsumexp(log_ndtr(-self._indices) + np.log(self._overlaps))
            self._correction = float(
                np.clip(np.log(estimate.failures.estimate) - on_surface, -2, 8)
            )

    def __call__(self, positions: Floats) -> tuple[Floats, Floats]:
        """By position: the logarithm of the share of bad units, and the mean objective."""
        changes, units, is_limit = self._changes(positions), self._units, self._is_limit
        levels = units.mean(units.excess[:, ~is_limit])
        costs = (levels + changes[:, ~is_limit]).max(axis=1, initial=-1e300)
        if not is_limit.any():
            return np.full(len(positions), -np.inf), costs
        indices = self._indices - changes[:, is_limit] / self._spreads
        # Where most units fail, the logarithm is flat, and the index itself still shows the way.
        logs = log_ndtr(-indices) + np.maximum(-indices, 0) + np.log(self._overlaps)
        return logsumexp(logs, axis=1) + self._correction, costs

    def is_sure_of(self, position: Floats) -> bool:
        """Whether it has been measured, or the response surface reaches it."""
        if abs(self.measured - position).max(axis=1).min() < constants.FINEST / 10:
            return True
        has_moved = (position != self.centre)[self.is_exact].any()
        return not has_moved and bool(self._shortening(position[None])[0] == 1)

    def measure(self, positions: Floats) -> bool:
        """Evaluate the units at these positions. Returns whether that worked at all of them."""
        if self._real_base is None:
            self._real_base = self._by_evaluation(self.centre[None])[0]
        misses = self._by_evaluation(positions) - self._real_base - self._by_surface(positions)
        misses[:, np.isnan(self._real_base)] = 0  # evaluations fail before that limit is reached
        works = np.isfinite(misses).all(axis=1)
        self.measured = np.vstack([self.measured, positions[works]])
        self._misses = np.vstack([self._misses, misses[works]])
        self._fit = GaussianProcess(self._features, self.measured, self._misses, evidence=np.inf)
        return bool(works.all())

    def _choose_units(self, states: list[LimitState], allowance: int) -> None:
        """By unit and criterion, `_shares` are the weights with which its changes count."""
        space, units, modelled = (
            self.cube.space,
            self._units,
            len(states) - len(self._units.surface.boundaries),
        )
        indices = np.array([one.reliability_index for one in states])
        is_random = units.is_random
        is_near = indices < max(indices.min(), space.reliability_index) + constants.NEAR_INDEX
        near = _most_different(
            [states[k] for k in indices.argsort() if is_near[k] and k < modelled]
        )
        goals = np.flatnonzero(~self._is_limit & is_random).tolist()
        goals.sort(key=lambda k: -units.excess[:, k].mean())
        owners = [k for k in near if is_random[k]] + goals[:2] or [
            int(indices[: modelled or None].argmin())
        ]
        count = 1 + (4 * len(owners) * self.is_exact.sum() <= allowance)
        self._offsets = np.vstack([states[k].units(space, count) for k in owners])
        is_own = np.repeat(owners, count)[:, None] == np.arange(modelled)
        self._shares = np.where(is_own.any(axis=0), is_own / count, self._borrowed(modelled))
        self._boundaries = states[modelled:]

    def _borrowed(self, modelled: int) -> Floats:
        """The shares of criteria that have no units of their own.

        A design may shift an output and stretch it. So a line through its changes at the other
        limits' units, against its values there, is continued to where this limit is reached.
        """
        units, space = self._units, self.cube.space
        table = units.surface.excess(space.place(self._design, self._offsets)) / units.spreads
        reached = np.minimum(units.mean(units.excess) / units.spreads + space.reliability_index, 0)
        centred = table - table.mean(axis=0)
        slopes = centred / ((centred**2).sum(axis=0) + constants.BAND)
        shares = (reached - table.mean(axis=0)) * slopes * (self._is_limit & units.is_random)
        return np.asarray(1 / len(table) + shares[:, :modelled])

    def _stencil(self) -> Floats:
        """Two positions along each exact variable, to both sides where its bounds allow."""
        cube, centre = self.cube, self.centre
        counts = [len(cube.space.catalogues.get(i, ())) or np.inf for i in cube.space.free.tolist()]
        steps = np.minimum(np.maximum(self.radius, cube.is_rounded / np.subtract(counts, 1)), 0.5)
        below = np.where(centre < steps / 2, centre + 2 * steps, centre - steps)
        above = np.where(centre > 1 - steps / 2, centre - 2 * steps, centre + steps)
        is_own = np.eye(cube.size, dtype=bool)[self.is_exact]
        positions = np.vstack([np.where(is_own, end.clip(0, 1), centre) for end in (below, above)])
        return cube.position(cube.space.as_given(cube.design(positions)))

    def _changes(self, positions: Floats) -> Floats:
        """By position and criterion."""
        changes = self._by_surface(positions)
        if self._fit is None:
            return changes
        return changes + self._fit.predict(positions)

    def _features(self, positions: Floats) -> tuple[Floats, Floats]:
        moves, known = ((one - self.centre) / self.radius for one in (positions, self.measured))
        exact = moves[:, self.is_exact]
        terms = np.hstack([np.ones((len(moves), 1)), exact, exact**2])
        return matern(np.sqrt(squared_distances(moves, known) / self.cube.size) / 2), terms

    def _shortening(self, positions: Floats) -> Floats:
        """The share of each move that stays within the reach of the response surface."""
        space, design = self.cube.space, self._design
        assert space.scatter is not None
        moves = (self.cube.design(positions) - design)[:, space.random]
        lengths = abs(moves / space.scatter.marginals.deviations(design[space.random])).max(axis=1)
        return np.asarray(1 / np.maximum(lengths / constants.SURFACE_REACH, 1))

    def _by_surface(self, positions: Floats) -> Floats:
        """Beyond its reach, it is continued along its gradient at the centre."""
        shares = self._shortening(positions)[:, None]
        moves = shares * (positions - self.centre) * ~self.is_exact
        ahead, behind = np.split(self._on_surface(self.centre + np.vstack([moves, -moves])), 2)
        return np.asarray(ahead - self._base + (1 / shares - 1) * (ahead - behind) / 2)

    def _on_surface(self, positions: Floats) -> Floats:
        cube, designs = self.cube, self.cube.design(positions, is_bounded=False)
        edges = [offsets_of(cube.space, one.mean[None], one.corner) for one in self._boundaries]
        offsets = np.vstack([self._offsets, *edges])
        points = cube.space.place(designs[:, None], offsets)
        table = self._units.surface.excess(points.reshape(-1, points.shape[-1]))
        table, count = table.reshape(len(points), len(offsets), -1), len(self._offsets)
        means = (table[:, :count, : self._shares.shape[1]] * self._shares).sum(axis=1)
        own = table[:, count:, self._shares.shape[1] :].diagonal(axis1=1, axis2=2)
        return np.hstack([means, own])

    def _by_evaluation(self, positions: Floats) -> Floats:
        record, designs = self._run.record, self.cube.design(positions)
        points = self.cube.space.place(designs[:, None], self._offsets)
        table = self._units.surface.observed(record.evaluate(points.reshape(-1, points.shape[-1])))
        table = table.reshape(*points.shape[:2], -1)[..., : self._shares.shape[1]]
        means = np.where(self._shares != 0, table * self._shares, 0).sum(axis=1)
        return np.column_stack([means, *(self._bisected(designs, one) for one in self._boundaries)])

    def _bisected(self, designs: Floats, boundary: LimitState) -> Floats:
        """By design, how far the boundary has moved towards it."""
        surface = self._units.surface
        output = surface.criteria.output[boundary.criterion]
        record, space, shifts = self._run.record, self.cube.space, np.zeros(len(designs))
        probes = boundary.mean + np.eye(len(boundary.mean)) * [[[1]], [[-1]]]
        ahead, behind = (
            surface.excess(surface.frame.points(one, boundary.corner)) for one in probes
        )
        outwards = (ahead - behind)[:, boundary.criterion]
        outwards /= max(float(np.linalg.norm(outwards)), 1e-9)
        for step in _REACH / 2 ** np.arange(1, _HALVINGS + 1):
            offsets = offsets_of(space, boundary.mean - shifts[:, None] * outwards, boundary.corner)
            rows = record.evaluate(space.place(designs, offsets))
            shifts += np.where(is_bad(record, rows, output), step, -step)
        return shifts * boundary.spread


def _most_different(states: list[LimitState]) -> list[int]:
    """The criteria of a few of them: the first, and then each time the one furthest from those."""
    if len(states) <= constants.MOST_LIMITS:
        return [one.criterion for one in states]
    means = np.array([one.mean for one in states])
    indices = np.array([one.reliability_index for one in states])
    distances, chosen = np.full(len(states), np.inf), [0]
    while len(chosen) < constants.MOST_LIMITS:
        distances = np.minimum(distances, np.linalg.norm(means - means[chosen[-1]], axis=1))
        chosen.append(int(np.nan_to_num(distances * np.exp(indices[0] - indices)).argmax()))
    return [states[k].criterion for k in dict.fromkeys(chosen)]
