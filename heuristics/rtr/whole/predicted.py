"""The verdict on a design by the model of the whole space, where no repeats are affordable.

The model's means stand in for the user's model, and the usual examination searches them at no cost.
Their standard errors then give the confidence, as those of repeats do in `WorstMean`.
"""

import copy

import numpy as np

from heuristics.core.incumbents import Candidate, Incumbents
from heuristics.rtr.whole.model import WholeModel
from problems.arrays import Floats, Ints
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.scatter import FIXED_SEED, has_a_fixed_seed
from problems.sizes import MAX_EVALUATIONS
from problems.statement.readings import Reading
from problems.verification.cases import Cases
from problems.verification.combinations import levels_in
from problems.verification.examination import usual_allowance
from problems.verification.means import RULE_OF_THREE, rare_events
from problems.verification.measures import CONFIDENCE, Estimate, WorstValue
from problems.verification.verdict import Coverage

_FEWEST_ROWS = 3
_STENCIL = 0.02  # of the ranges
_LEAST_NEARBY, _LEAST_FREEDOM = 3, 4  # new evaluations near a design, and beyond the trend's terms


class Prediction(WorstValue):
    """Its `record` holds predicted rows, and the real ones at which the model has failed."""

    def __init__(self, model: WholeModel) -> None:
        self._model, real = model, model.record
        names = [*real.columns, *real.earlier.columns]
        tables = {
            name: model.table_of(name)
            for name in names
            if name not in real.specification.constraints
        }
        self._tables = {
            name: one
            for name, one in tables.items()
            if np.isfinite(one).all(axis=1).sum() >= _FEWEST_ROWS
        }
        self._outputs = {name: model.fitted((name,), one) for name, one in self._tables.items()}
        problem = copy.copy(real.problem)
        vars(problem).update(respond=self._respond, noisy=False, is_seeded=False)
        super().__init__(Record(problem, Evaluator(problem), MAX_EVALUATIONS))
        failures = model.points[model.has_failed]
        self.record.add(failures, [Reading()] * len(failures))
        self.record.checks = real.checks
        self.assurance = f" with {CONFIDENCE:.0%} confidence"

    def examine(self, design: Floats, rng: np.random.Generator) -> Candidate:
        space = self.record.space
        incumbents = Incumbents(self, rng, 1, looks_early=False, cases=Cases(space, np.inf))
        found = incumbents.examine_fully(design, usual_allowance(space))
        # Multipliers need the gradients by exact variables too.
        cube = self._model.cube
        moves = _STENCIL * np.vstack([np.eye(cube.size), -np.eye(cube.size)])
        designs = cube.design((cube.position(design) + moves).clip(0, 1))
        points = space.place(designs[:, None], found.seen.critical_offsets[:2])
        self.record.evaluate(points.reshape(-1, points.shape[-1]))
        is_backed = len(self._model.evaluated_near(design)) >= _LEAST_NEARBY
        found.coverage = Coverage(
            bool(is_backed),
            assurance=self.assurance,
            has_climbed_cases=True,
            fitted=len(self._model.points),
        )
        return found

    def estimate(self, design: Floats, offsets: Floats, rows: Ints) -> Estimate:
        record, nearby = self.record, self._model.is_near(design, self._model.points)
        values, sites = record.values[rows], self._model.sites(record.points[rows])
        errors = np.zeros_like(values)
        for name in self._outputs.keys() & record.columns.keys():
            columns, table = record.columns[name], self._tables[name]
            upper = self._outputs[name].bounds(sites, np.arange(len(columns)), 1.0)
            errors[:, columns] = np.nan_to_num(upper - values[:, columns])
            near = table[nearby & np.isfinite(table).all(axis=1)]
            if self._model.record.is_noisy and len(near):
                unseen = RULE_OF_THREE * rare_events(near, table) / (1 + len(near))
                errors[:, columns] = np.maximum(errors[:, columns], unseen)
        freedom = min(self._outputs[name].process.freedom for name in record.specification.needed)
        return Estimate(
            values, record.excess_of(values), errors, freedom * (freedom >= _LEAST_FREEDOM)
        )

    @property
    def doubt(self) -> str:
        """What is wrong with the real results, if anything."""
        real = self._model.record
        for name, model in self._outputs.items() if real.is_loose else ():
            with np.errstate(all="ignore"):
                slips = model.slips()
            for value in slips:
                return (
                    f"One result has {name} = {value:.6g}, which does not fit the others. Check "
                    "its decimal point, or repeat that experiment."
                )
        return FIXED_SEED if real.is_noisy and has_a_fixed_seed(real) else ""

    def tried(self, design: Floats, offsets: Floats) -> Floats:
        """Far from the design, a listed condition's effect may pass for that of a variable."""
        space = self.record.space
        return levels_in(space, self._model.evaluated_near(design)) if space.levels else offsets

    def _respond(self, points: Floats) -> Reading:
        real, sites, reading = self._model.record, self._model.sites(points), Reading()
        for name, model in self._outputs.items():
            means = model.bounds(sites, np.arange(self._tables[name].shape[1]), 0.0)
            reading[name] = means if name in real.lists | real.earlier.lists else means[:, 0]
        for one in real.specification.declared:  # an axis must be exact
            if isinstance(one.along, str) and one.name in (axes := real.earlier.axes | real.axes):
                reading[one.along] = np.tile(axes[one.name], (len(points), 1))
        return reading
