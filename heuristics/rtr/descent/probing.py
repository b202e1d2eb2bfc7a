"""The worst corner of an output that is flat at a stop. It shows only beyond that stop."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from problems.arrays import Floats
from problems.statement.long_lists import sides_of


def climbed_beyond_a_stop(run: DesignRun, criterion: int, row: int) -> Floats:
    """One sweep of coordinate ascent from the record's `row`. Later examinations try its end."""
    record, space, point = run.record, run.record.space, run.record.points[row]
    side = next(one for one in sides_of(record.criteria) if criterion in one)
    design = point[: len(space.lower)].clip(space.lower, space.upper)
    offsets = space.neighbours(design, point[None])[1]
    for offset in offsets:
        here, axes, gradient = row, np.eye(len(offset), dtype=bool), 0 * offset
        for first in range(0, len(offset), run.batch):
            is_moved = axes[first : first + run.batch]
            flips = space.confine(np.where(is_moved, np.where(offset > 0, -1, 1), offset))
            rows = record.evaluate(space.place(design, flips))
            heights = record.excess(np.append(here, rows))[:, side].max(axis=1)
            gains = np.nan_to_num(heights[1:] - heights[0], posinf=0, neginf=0)
            gradient += gains @ ((flips - offset) * is_moved)
            if gains.max() > 0:
                here, offset = rows[gains.argmax()], flips[gains.argmax()]
        offsets = np.where(space.is_listed | (gradient == 0), offset, space.furthest(gradient))
        run.incumbents.remember(offsets := space.confine(offsets[None]))
    return offsets
