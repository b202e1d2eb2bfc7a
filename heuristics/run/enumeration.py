"""Trying every design of a small space, after the heuristic has had its turn."""

import heapq
import itertools

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun

_MOST_DESIGNS = 2000
_EXAMINATIONS = 3  # that are kept back for it


def enumeration_cost(run: DesignRun) -> int | None:
    """The evaluations to keep back for it, or None if the budget cannot afford it."""
    space, left = run.record.space, run.record.left
    if space.count > min(left, _MOST_DESIGNS) or not run.incumbents.measure.is_exact:
        return None
    if run.record.specification.has_several:
        return None
    count = int(space.count)
    if len(space.uncertain) == 0:  # whatever the heuristic evaluates then counts
        return 0 if set(space.free.tolist()) <= set(space.discrete) else count
    cost = 2 * count + _EXAMINATIONS * run.incumbents.examination_cost
    return cost if cost <= left else None


def try_every_design(run: DesignRun) -> Ending | None:
    """What has been seen around a design bounds its worst case, so few need an examination."""
    record, incumbents, space = run.record, run.incumbents, run.record.space
    values = [space.catalogues.get(i, [low]) for i, low in enumerate(space.lower)]
    designs = np.array(list(itertools.product(*values)))
    unseen = [design for design in designs if len(run.incumbents.around(design).rows) == 0]
    if unseen:
        offset = incumbents.best.seen.critical_offsets[0] if incumbents.best else space.most * 0
        record.evaluate(space.place(np.array(unseen), offset))
    queue = [(run.incumbents.around(one).standing, False, k) for k, one in enumerate(designs)]
    heapq.heapify(queue)
    while queue and (incumbents.best is None or queue[0][0] < incumbents.best.seen.standing):
        _, is_probed, k = heapq.heappop(queue)
        if is_probed or incumbents.best is None:
            if not incumbents.examine(designs[k]).is_verified and not record.left:
                return None
        else:
            record.evaluate(space.place(designs[k], incumbents.best.seen.critical_offsets))
            heapq.heappush(queue, (run.incumbents.around(designs[k]).standing, True, k))
    return Ending.ALL_TRIED
