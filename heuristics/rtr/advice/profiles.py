"""How each output varies with each variable around a design, by a surrogate."""

from typing import NamedTuple

import numpy as np

from heuristics.rtr.whole.model import WholeModel
from heuristics.rtr.whole.output_model import MOST_SITES, OutputModel
from problems.arrays import Floats
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.tables import Evaluations
from problems.statement.design import DesignProblem
from problems.statement.readings import Reading
from problems.surrogates.blas import single_threaded

_REACH, _PLACES = 0.25, 41  # to each side as a share of the range, and along a curve
_DEVIATIONS = 2.0  # of the band, at the least
_WIDEST_BAND = 0.15  # of the spread of the evaluations nearby, beyond which a curve is a guess
_ROWS_PER_INPUT = 3  # that a curve needs at the least


class Profile(NamedTuple):
    """All other inputs are nominal. The values are NaN where the surrogate lacks evidence."""

    variable: str
    output: str
    places: Floats
    means: Floats
    low: Floats
    high: Floats


def profiles_around(
    problem: DesignProblem,
    evaluations: Evaluations,
    design: Floats,
    variables: list[int],
    elements: dict[str, int],
) -> list[Profile]:
    """For these variables, and one element of each of these outputs. The model is not called."""
    record = Record(problem, Evaluator(problem), 0)
    model, space = WholeModel(record), record.space
    cube, centre = model.cube, space.nominal(design)
    with single_threaded(), np.errstate(all="ignore"):
        distances = (
            (cube.sites(evaluations.points) - cube.sites(centre))[:, cube.is_of_design] ** 2
        ).sum(axis=1)
        rows = distances.argsort(kind="stable")[: 3 * MOST_SITES]
        record.add(evaluations.points[rows], [Reading()] * len(rows))
        position, shifts = cube.position(design), np.linspace(-_REACH, _REACH, _PLACES)
        lines = {
            i: space.as_given(
                space.nominal(
                    cube.design((position + np.outer(shifts, space.free == i)).clip(0, 1))
                )
            )
            for i in variables
        }
        profiles = []
        for name, element in elements.items():
            values = evaluations.outputs[name][rows].reshape(len(rows), -1)[:, element]
            if (is_known := np.isfinite(values)).sum() < _ROWS_PER_INPUT * (cube.inputs + 1):
                continue
            fit, points = model.fitted((name,), values[:, None]), record.points[is_known]
            widest = _WIDEST_BAND * np.subtract(*np.quantile(values[is_known], [0.9, 0.1]))
            # The fit has left out most rows, and those show how far its errors can be trusted.
            means, low, high = _band(fit, model.sites(points), 1.0)
            surprises = abs(values[is_known] - means) / np.maximum((high - low) / 2, 1e-6 * widest)
            deviations = max(_DEVIATIONS, float(np.quantile(surprises, 0.98)))
            for i, line in lines.items():
                means, low, high = _band(fit, model.sites(line), deviations)
                is_seen = (points[:, i].min() <= line[:, i]) & (line[:, i] <= points[:, i].max())
                is_seen &= (high - low <= 2 * widest) & (problem.least_margins(line) >= 0)
                if len(np.unique(line[is_seen, i])) > 1:
                    curves = np.where(is_seen, [line[:, i], means, low, high], np.nan)
                    profiles.append(Profile(space.names[i], name, *curves))
    return profiles


def _band(fit: OutputModel, sites: Floats, deviations: float) -> Floats:
    """The means, and the low and the high edge."""
    return fit.bounds(sites, np.zeros(3, int), deviations * np.array([0, -1, 1])).T
