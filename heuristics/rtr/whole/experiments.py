"""A search by the model of the whole space alone, for evaluations that are few and noisy.

Each experiment goes to a design that is best under hope, at the scenario where that design is worst
under caution, as in Bogunovic and others' StableOpt. The hope differs within a batch and fades with
the budget. All of it follows from the record, so a table of results is the search's only state.
"""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate
from heuristics.rtr.whole.forecast import CAUTION, Caution, Forecast
from heuristics.rtr.whole.model import WholeModel
from heuristics.rtr.whole.predicted import Prediction
from heuristics.rtr.whole.sample import spread_points
from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.statement.admissible import admitted
from problems.statement.digits import shortened, shortened_points

_SCOUTS, _MOST_FOR_SCOUTS = 4, 1 / 3  # for each input, and as a share of the budget
_SMALL_BUDGET = 250  # with more, descents and repeats are the more precise
_HOPES = 3.0, 0.0, 2.0, 1.0  # standard errors at the start, in turn
_LEAST_ROUND, _ROUNDS = 4, 12  # a round between two fits adds at least that part of the record
_GENERATIONS = 4, 10  # for an experiment, and for the answer
_TRIES, _MORE_CAUTION = 5, 0.3


def suits_experiments(record: Record) -> bool:
    space = record.space
    if space.random or not len(space.free):
        return False
    return record.is_loose or (record.is_noisy and record.budget.total <= _SMALL_BUDGET)


class Experiments:
    def __init__(self, run: DesignRun) -> None:
        self._run, self._record = run, run.record
        self._model = WholeModel(run.record)
        self._forecast = Forecast(self._model, run.rng)

    def search(self) -> None:
        run, record, model = self._run, self._record, self._model
        space = record.space
        wanted = min(_SCOUTS * (model.cube.inputs + 1), _MOST_FOR_SCOUTS * record.budget.total)
        while record.left:
            count = max(_LEAST_ROUND, record.count // _ROUNDS)
            count += -count % run.batch
            if record.left < count + _LEAST_ROUND:
                count = record.left
            if len(model.points) < wanted or not model.update():
                points = spread_points(model, count, run.rng)
            else:
                points = self._round(count)
            if space.start is not None and not record.count:
                points[0] = space.nominal(space.start)
            if record.is_noisy and count == record.left >= _LEAST_ROUND:
                points[-2:] = points[:2]  # only repeats can show that a seed is fixed
            record.repeat(self._as_settings(points))

    def answer(self) -> Candidate | None:
        """The best design by the model, with as much caution as its verdict needs."""
        if not self._model.update():
            return None
        forecast, cube, caution = self._forecast, self._model.cube, CAUTION
        prediction, tried = Prediction(self._model), list[Candidate]()
        for _ in range(_TRIES):
            position = forecast.evolve(caution, forecast.best_first, _GENERATIONS[1])[0][0]
            design = shortened(cube.space, cube.design(position), 1.0)
            tried.append(prediction.examine(design, self._run.rng))
            if tried[-1].seen.standing.holds:
                break
            forecast.offsets = np.vstack([tried[-1].seen.critical_offsets, forecast.offsets])
            caution = caution._replace(limits=caution.limits + _MORE_CAUTION)
        return min(tried, key=lambda one: one.seen.standing)

    def _round(self, count: int) -> Floats:
        record, forecast = self._record, self._forecast
        space, fading = record.space, math.sqrt(max(record.left - count, 0) / record.budget.total)
        points, first = np.empty((count, len(space.names))), record.budget.spent
        for slot in range(min(count, len(_HOPES))):
            hope = fading * _HOPES[(first + slot) % len(_HOPES)]
            caution = Caution(-hope, -hope / 2)
            leaders = forecast.evolve(caution, forecast.best_first, _GENERATIONS[0])[0]
            for k, row in enumerate(range(slot, count, len(_HOPES))):
                points[row] = forecast.telling_point(leaders[k % len(leaders)])
        return points

    def _as_settings(self, points: Floats) -> Floats:
        """With few digits, and within the constraints, so that each batch is full."""
        space, problem = self._record.space, self._record.problem
        return admitted(problem, shortened_points(space, points), self._run.rng)
