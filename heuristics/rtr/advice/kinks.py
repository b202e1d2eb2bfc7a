"""Whether the objective looks like the maximum of a list, from its values along short lines."""

import numpy as np
import scipy

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.surrogate.unit_cube import UnitCube
from problems.verification.neighbourhood import Neighbourhood

_STEPS = np.linspace(-0.02, 0.02, 11)  # of the ranges
_LINES, _MOST_SHARE = 3, 0.05  # of the budget
_STANDS_OUT = 5  # times the usual unevenness of the curvature, and times any dent


def has_kinks(run: DesignRun, cube: UnitCube, seen: Neighbourhood) -> bool:
    """Where another element takes the lead, the slope jumps upwards. A step bends both ways."""
    record, position = run.record, cube.position(seen.design)
    if record.specification.objective in {None, *record.lists}:
        return False
    is_inside = (position > _STEPS[-1]) & (position < 1 - _STEPS[-1])
    offset = seen.offsets[record.criteria.cost(seen.excess).argmax()]
    for _ in range(min(_LINES, int(_MOST_SHARE * record.budget.total) // len(_STEPS))):
        line = position + _STEPS[:, None] * is_inside * run.rng.uniform(-1, 1, len(position))
        rows = record.evaluate(cube.space.place(cube.design(line), offset))
        costs = record.criteria.cost(record.excess(rows))
        bends = np.diff(costs, 2)
        spikes = bends - scipy.ndimage.median_filter(bends, 5, mode="mirror")
        usual = max(float(np.median(abs(spikes))), -spikes.min(), 1e-9 * abs(costs).max())
        if spikes.max() > max(_STANDS_OUT * usual, np.median(abs(bends))):
            return True
    return False
