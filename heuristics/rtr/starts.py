"""Where descents begin: at good points of a space-filling sample, away from earlier descents."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.scenarios import Scenarios
from heuristics.rtr.surrogate.unit_cube import UnitCube
from problems.arrays import Floats
from problems.surrogates.kernels import squared_distances

_REDRAWN = 2


class Starts:
    def __init__(self, run: DesignRun, cube: UnitCube) -> None:
        self._run, self._cube = run, cube
        # A journal's evaluations are as good as a sample of our own.
        self._positions = cube.position(run.record.points[:, : len(cube.space.lower)])
        self._rows = np.arange(run.record.count)
        self.is_independent = True  # whether the last start owes nothing to the best design
        self._visited, self._count = np.empty((0, cube.size)), 0

    def first(self) -> Floats:
        run, best = self._run, self._run.incumbents.best
        if not run.is_revision:
            self._scatter(int(run.parameters["scouts"] * (self._cube.inputs + 1)))
        return self._cube.position(best.design) if best else self._choose()

    def _scatter(self, count: int, kept: Floats | None = None) -> None:
        """Evaluate a Latin hypercube, and more of them while too few points work.

        The entries of `kept` that are not NaN replace those of the first.
        """
        run, cube = self._run, self._cube
        count = max(1, min(count, (run.record.left - run.incumbents.examination_cost) // 4))
        count += -count % run.batch
        while True:
            cells = run.rng.permuted(np.tile(np.arange(count), (cube.size, 1)), axis=1).T
            positions = (cells + run.rng.random(cells.shape)) / count
            if kept is not None:
                given, kept = np.resize(kept, positions.shape), None
                positions = np.where(np.isnan(given), positions, given)
            offsets = Scenarios(cube.space, run.rng).random_offsets(count)
            designs = cube.space.as_given(cube.design(positions))
            if len(self._rows) == 0:  # if the budget ends here, these must serve as the answer
                designs = cube.space.allowed(designs)
            rows = run.record.evaluate(cube.space.place(designs, offsets))
            self._positions = np.vstack([self._positions, cube.position(designs)])
            self._rows = np.append(self._rows, rows)
            working = np.count_nonzero(~run.record.has_failed(self._rows))
            if working > (
                cube.inputs if run.record.left > 2 * run.incumbents.examination_cost else 0
            ):
                return

    def next(self) -> Floats:
        """In turn far from all descents, and near the best design, since good valleys cluster.

        The second is basin hopping, as by Wales and Doye: all variables move, or two are redrawn.
        """
        size, rng, first = self._cube.size, self._run.rng, len(self._rows)
        best = self._run.incumbents.best if self._run.incumbents.has_answer else None
        self._count += 1
        self.is_independent = best is None or (self._count - 1) % constants.FAR_EVERY == 0
        if best is None or self.is_independent:
            self._scatter(size + 1)
            return self._choose()
        centre, shape = self._cube.position(best.design), (size + 1, size)
        if self._count % 3 or size <= _REDRAWN:
            moves = rng.standard_normal(shape)
            moves *= self._run.parameters["spacing"] / np.sqrt((moves**2).mean(axis=1))[:, None]
            kept = 1 - abs(1 - abs(centre + moves))  # reflected at the bounds
        else:
            is_redrawn = rng.permuted(np.broadcast_to(np.arange(size) < _REDRAWN, shape), axis=1)
            kept = np.where(is_redrawn, np.nan, centre)
        self._scatter(size + 1, kept.clip(0, 1))
        return self._choose(first)

    def avoid(self, position: Floats) -> None:
        self._visited = np.vstack([self._visited, position])

    def _choose(self, first: int = 0) -> Floats:
        record = self._run.record
        is_usable = ~record.has_failed(self._rows)
        if is_usable[first:].any():
            is_usable[:first] = False
        positions, excess = self._positions[is_usable], record.excess(self._rows[is_usable])
        sizes = np.maximum(np.median(abs(excess), axis=0), 1e-300)
        violations = np.arcsinh(np.maximum(excess / sizes, 0))[:, record.criteria.is_limit].sum(
            axis=1
        )
        costs = record.criteria.cost(excess)
        badness = costs.argsort().argsort() / len(costs) + violations
        if len(self._visited):
            room = np.sqrt(squared_distances(positions, self._visited).min(axis=1))
            wanted = min(
                self._run.parameters["spacing"] * self._cube.size**0.5, np.quantile(room, 0.8)
            )
            badness[room < wanted] = np.inf
        start: Floats = positions[badness.argmin()]
        self.avoid(start)
        return start
