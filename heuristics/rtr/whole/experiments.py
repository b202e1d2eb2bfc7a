"""A search by the model of the whole space alone, for evaluations that are few and noisy.

Each experiment goes to a design that is best under hope, at the scenario where that design is worst
under caution, as in Bogunovic and others' StableOpt. The hope differs within a batch and fades with
the budget. All of it follows from the record, so a table of results is the search's only state.
"""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate
from heuristics.core.pareto import widest_cover
from heuristics.rtr.whole.forecast import CAUTION, Caution, Forecast
from heuristics.rtr.whole.model import WholeModel
from heuristics.rtr.whole.predicted import Prediction
from heuristics.rtr.whole.sample import spread_points
from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.statement.admissible import admitted
from problems.statement.digits import shortened_points
from problems.verification.combinations import levels_in, unseen

_SCOUTS, _MOST_FOR_SCOUTS = 4, 1 / 3  # for each input, and as a share of the budget
_SMALL_BUDGET = 250  # with more, descents and repeats are the more precise
_HOPES = 3.0, 0.0, 2.0, 1.0  # standard errors at the start, in turn
_LEAST_ROUND, _ROUNDS = 4, 12  # a round between two fits adds at least that part of the record
_GENERATIONS = 4, 10  # for an experiment, and for the answer
_ON_A_FRONT = 12  # designs in an answer, and the most in a round
_TRIES, _MORE_CAUTION = 5, 0.3


def suits_experiments(record: Record) -> bool:
    space = record.space
    if space.random or not len(space.free):
        return False
    is_small = record.budget.total <= _SMALL_BUDGET or record.specification.has_several
    return record.is_loose or (record.is_noisy and is_small)


class Experiments:
    def __init__(self, run: DesignRun) -> None:
        self._run, self._record = run, run.record
        self.model = WholeModel(run.record)
        self.forecast = Forecast(self.model, run.rng)
        self._has_front = run.record.specification.has_several

    def search(self) -> None:
        run, record, model = self._run, self._record, self.model
        space = record.space
        wanted = min(_SCOUTS * (model.cube.inputs + 1), _MOST_FOR_SCOUTS * record.budget.total)
        while record.left:
            count = max(_LEAST_ROUND, record.count // _ROUNDS) * (1 + self._has_front)
            count += -count % run.batch
            if record.left < count + _LEAST_ROUND:
                count = record.left
            if len(model.points) < wanted or not model.update():
                points = spread_points(model, count, run.rng)
            else:
                points = self._round(count)
            self._turn_to_unseen_levels(points)
            if space.start is not None and not record.count:
                points[0] = space.nominal(space.start)
            if record.is_noisy and count == record.left >= _LEAST_ROUND:
                points[-2:] = points[:2]  # only repeats can show that a seed is fixed
            record.repeat(self._as_settings(points))

    def answers(self) -> list[Candidate]:
        """The best design by the model, or those of a front, with the caution that they need."""
        if not self.model.update():
            return []
        forecast, caution, prediction = self.forecast, CAUTION, Prediction(self.model)
        found = list[Candidate]()
        for _ in range(_TRIES):
            positions, worsts = forecast.evolve(caution, _GENERATIONS[1])
            rows = [0]
            if self._has_front and not self.model.criteria.violation(worsts[0]):
                held = np.flatnonzero(self.model.criteria.violation(worsts) == 0)
                rows = held[
                    widest_cover(self.model.criteria.costs(worsts[held]), _ON_A_FRONT)[0]
                ].tolist()
            tried = [
                prediction.examine(forecast.typed(one, caution), self._run.rng)
                for one in positions[rows]
            ]
            found += tried
            broken = [one.seen for one in tried if not one.seen.standing.holds]
            if 3 * len(broken) < len(tried):
                break
            forecast.offsets = np.vstack([broken[0].critical_offsets, forecast.offsets])
            caution = caution._replace(limits=caution.limits + _MORE_CAUTION)
        return sorted(found, key=lambda one: one.seen.standing)

    def _round(self, count: int) -> Floats:
        """The hopes take turns, and each sends a few of its leaders."""
        record, forecast, rng = self._record, self.forecast, self._run.rng
        fading = math.sqrt(max(record.left - count, 0) / (record.left + record.budget.spent))
        points = np.empty((count, len(record.space.names)))
        hopes = _HOPES[2:3] if self._has_front else _HOPES  # a front has variety enough
        for slot in range(min(count, len(hopes))):
            hope = fading * hopes[(record.budget.spent + slot) % len(hopes)]
            leaders = forecast.evolve(Caution(-hope, -hope / 2), _GENERATIONS[0])[0]
            if self._has_front:
                leaders = rng.permutation(leaders)
            rows = np.arange(slot, count, len(hopes))
            parts = np.array_split(rows, min(len(rows), len(leaders), _ON_A_FRONT // len(hopes)))
            for position, part in zip(leaders, parts, strict=False):
                points[part] = forecast.telling_points(position, len(part))
        return points

    def _turn_to_unseen_levels(self, points: Floats) -> None:
        """Each combination of the listed conditions is tried anywhere at first, and in the second
        half of the budget near each design, as its verdict needs.
        """
        record, space = self._record, self._record.space
        listed = space.uncertain[space.is_listed]
        for k, point in enumerate(points if space.levels else ()):
            known = np.vstack([record.points[record.paid], points[:k]])
            if record.left <= record.budget.spent:
                known = known[self.model.is_near(point[: len(space.lower)], known)]
            count, offsets = unseen(space, levels_in(space, known), record.left)
            if 0 < count <= record.left:
                point[listed] = space.place(space.middle, self._run.rng.choice(offsets))[listed]

    def _as_settings(self, points: Floats) -> Floats:
        """With few digits, and within the constraints, so that each batch is full."""
        space, problem = self._record.space, self._record.problem
        return admitted(problem, shortened_points(space, points), self._run.rng)
