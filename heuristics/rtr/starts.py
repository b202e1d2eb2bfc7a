"""Where descents begin. The model of the whole space ranks candidates, and evaluations decide."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.scenarios import distinct
from heuristics.rtr.surrogate.unit_cube import UnitCube
from heuristics.rtr.whole.forecast import CAUTION, Caution, Forecast
from heuristics.rtr.whole.model import WholeModel
from heuristics.rtr.whole.sample import spread_points
from problems.arrays import Floats, Ints
from problems.statement.specification import Criteria
from problems.surrogates.kernels import squared_distances

_HOPE = Caution(-1.0, -1.0)
_CANDIDATES = 200
_REDRAWN = 2  # variables, in a hop
_ROOM = 0.7  # of `spacing`, since a hop has just that length
_ROUNDS, _FOR_ROUNDS = 6, 0.35  # that test what is known, and their share of the budget
_KNOWN_WELL = 0.01  # of the objective or a limit: a smaller doubt ends those rounds


class Starts:
    """Its positions are those of the descents' `cube`, whose scales may differ from the model's."""

    def __init__(self, run: DesignRun, cube: UnitCube) -> None:
        self._run, self._cube = run, cube
        self._model = WholeModel(run.record)
        self._forecast = Forecast(self._model, run.rng)
        self.is_independent = True  # whether the last start owes nothing to the best design
        self._visited, self._count = np.empty((0, cube.size)), 0

    def first(self) -> Floats:
        run, best = self._run, self._run.incumbents.best
        if run.is_informed and self._model.update():
            return self._cube.position(self._best_by_what_is_known())
        self._scatter(int(run.parameters["scouts"] * (self._cube.inputs + 1)))
        return self._cube.position(best.design) if best else self._best_since(0)

    def next(self) -> Floats:
        """In turn anywhere, and near the best design, since good valleys cluster."""
        run, cube, first = self._run, self._cube, self._run.record.count
        best = run.incumbents.best if run.incumbents.has_answer else None
        self.is_independent = best is None or self._count % constants.FAR_EVERY == 0
        self._count += 1
        if not self._model.update():
            self._scatter(cube.size + 1)
            return self._best_since(first)
        positions = run.rng.random((_CANDIDATES, cube.size))
        if best and not self.is_independent:
            positions = self._hops(cube.position(best.design), positions)
        designs, count = cube.space.allowed(cube.design(positions)), cube.size + 1
        self._forecast.renew(self._model.cube.position(designs[:2]), _HOPE)
        worsts = self._forecast.worsts(self._model.cube.position(designs), _HOPE)
        rows = self._ranked(positions, worsts, self._model.criteria)[: count + -count % run.batch]
        offsets = self._forecast.offsets
        run.record.evaluate(
            cube.space.place(designs[rows], offsets[np.arange(len(rows)) % len(offsets)])
        )
        return self._best_since(first)

    def avoid(self, position: Floats) -> None:
        self._visited = np.vstack([self._visited, position])

    def has_hope(self, cost: float) -> bool:
        """Whether by the model any design may hold at a notably lower cost."""
        if not self._model.update():
            return True
        worst = self._forecast.evolve(_HOPE, 3)[1][0]
        criteria = self._model.criteria
        is_better = criteria.cost(worst) < cost - constants.SLOW * abs(cost)
        return bool(is_better and criteria.violation(worst) == 0)

    def _best_by_what_is_known(self) -> Floats:
        """The model's best design is tried at its worst scenarios, until it foretells them."""
        record, model, forecast = self._run.record, self._model, self._forecast
        with record.budget.lending(int(_FOR_ROUNDS * record.left)):
            for _ in range(_ROUNDS):
                (position, *_), (hoped, *_) = forecast.evolve(_HOPE, 3)
                table, criteria = (
                    forecast.table(position, forecast.offsets, CAUTION),
                    model.criteria,
                )
                feared, binding = table.max(axis=0), forecast.binding(table)
                binding = np.union1d(
                    binding[:1], binding[(criteria.is_goal | (feared > 0))[binding]]
                )
                doubts = (feared - hoped) / np.where(criteria.is_limit, criteria.scale, abs(hoped))
                design = record.space.allowed(model.cube.design(position))
                offsets = distinct(forecast.offsets[table[:, binding].argmax(axis=0)])
                spares = record.space.place(design, forecast.offsets)
                record.evaluate(
                    record.filled_up(record.space.place(design, offsets), self._run.batch, spares)
                )
                if not model.update() or doubts[binding].max() < _KNOWN_WELL:
                    break
        model.update()
        if record.has_failed().all():  # a descent needs evaluations of its own
            self._scatter(1)
        return model.cube.design(forecast.evolve(Caution(0, 1), 8)[0][0])

    def _hops(self, centre: Floats, anywhere: Floats) -> Floats:
        """As in Wales and Doye's basin hopping: all variables move, or a few are redrawn."""
        rng = self._run.rng
        if self._count % 3 == 0 and len(centre) > _REDRAWN:
            return np.where(rng.random(anywhere.shape).argsort() < _REDRAWN, anywhere, centre)
        moves = rng.standard_normal(anywhere.shape)
        moves *= self._run.parameters["spacing"] / np.sqrt((moves**2).mean(axis=1))[:, None]
        return np.asarray(1 - abs(1 - abs(centre + moves))).clip(0, 1)  # reflected at the bounds

    def _scatter(self, count: int) -> None:
        """Evaluate a sample, and more of them while too few points work."""
        run, record = self._run, self._run.record
        count = max(1, min(count, (record.left - run.incumbents.examination_cost) // 4))
        while True:
            record.repeat(spread_points(self._model, count + -count % run.batch, run.rng))
            is_short = record.left <= 2 * run.incumbents.examination_cost
            if np.count_nonzero(~record.has_failed()) > (0 if is_short else self._cube.inputs):
                return

    def _best_since(self, first: int) -> Floats:
        record = self._run.record
        rows = np.flatnonzero(~record.has_failed())
        if rows[-1] >= first:
            rows = rows[rows >= first]
        positions = self._cube.position(record.points[rows, : len(record.space.lower)])
        start: Floats = positions[self._ranked(positions, record.excess(rows), record.criteria)[0]]
        self.avoid(start)
        return start

    def _ranked(self, positions: Floats, excess: Floats, criteria: Criteria) -> Ints:
        """The best first, but those near an earlier descent last. A start need not hold."""
        sizes = np.maximum(np.median(abs(excess), axis=0), 1e-300)
        violations = np.arcsinh(np.maximum(excess / sizes, 0))[:, criteria.is_limit].sum(axis=1)
        badness = criteria.cost(excess).argsort().argsort() / len(excess) + violations
        room = np.sqrt(squared_distances(positions, self._visited).min(axis=1, initial=1e9))
        wanted = _ROOM * self._run.parameters["spacing"] * self._cube.size**0.5
        return np.lexsort((badness, room < min(wanted, np.median(room))))
