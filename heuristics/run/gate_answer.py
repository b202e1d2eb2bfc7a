"""The answer to a plain problem, from the evaluations that the gate holds."""

import math
from collections.abc import Sequence

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.gate import BEST, USED, Gate
from heuristics.run.result import Answer, RunHistory
from problems.arrays import Floats
from problems.statement.shapes import Region, worst_neighbour
from problems.verification.outputs import only_output
from problems.verification.result import WorstCase


def answer_in(gate: Gate, names: Sequence[str], ending: Ending) -> Answer:
    used = int(gate.tally[USED])
    points, values, estimates = gate.points[:used], gate.values[:used], gate.estimates[:used]
    failed = np.isinf(values)
    row = _safe_row(gate, points[failed]) if failed.any() else gate.tally[BEST]
    design, history = points[row].copy(), _history(points, values, estimates, row)
    worst = worst_around(gate.region, names, design, float(values[row]), history)
    examined = max(1, int(np.count_nonzero(estimates < math.inf)))
    answer = Answer(design, float(values[row]), worst, history, examined, ending)
    if failed.all():
        return answer.remarked(f"All {used:,} evaluations failed: none gave a finite number.")
    if worst.value == math.inf:
        return answer.remarked(
            "Every design that was tried has a failed evaluation in its neighbourhood."
        )
    if row != gate.tally[BEST]:
        return answer.remarked(
            "A better design was passed over, since an evaluation near it failed."
        )
    return answer


def worst_around(
    region: Region, names: Sequence[str], design: Floats, nominal: float, history: RunHistory
) -> WorstCase:
    """Among all evaluations of a run, whatever they were made for."""
    points, values, scratch = history.points, history.values, np.empty_like(design)
    high, low = (worst_neighbour(region, design, points, one, scratch) for one in (values, -values))
    value, point = float(values[high]), points[high].copy()
    return WorstCase(value, point, 0, only_output(names, nominal, values[[low]], value, point))


def _safe_row(gate: Gate, failed_points: Floats) -> int:
    """The best design with no failure around it, whichever inner search met that failure."""
    same, scratch = np.zeros(len(failed_points)), np.empty(gate.points.shape[1])
    complete = np.flatnonzero(gate.estimates < math.inf)
    for row in [gate.tally[BEST], *complete[gate.estimates[complete].argsort(kind="stable")]]:
        if worst_neighbour(gate.region, gate.points[row], failed_points, same, scratch) < 0:
            return int(row)
    return int(gate.tally[BEST])


def _history(points: Floats, values: Floats, estimates: Floats, best: int) -> RunHistory:
    earlier_best = np.minimum.accumulate(np.concatenate(([math.inf], estimates[:-1])))
    rows = np.flatnonzero(estimates < earlier_best)
    if estimates[best] < math.inf and best != rows[-1]:  # some estimates proved too hopeful
        rows = np.append(rows[(rows < best) & (estimates[rows] > estimates[best])], best)
    return RunHistory(points, values, rows, points[rows], estimates[rows])
