"""What a finished run has to say."""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.gate import BEST, USED, Gate
from problems.compilation import Floats
from problems.shapes import worst_neighbour


def answer(gate: Gate, ending: str, is_cut_short: bool) -> OptimizeResult:
    used = int(gate.tally[USED])
    points, values = gate.points[:used], gate.values[:used]
    failed = np.isinf(values)
    failures = int(np.count_nonzero(failed))
    design = points[_safe_row(gate, points[failed]) if failures else gate.tally[BEST]].copy()
    worst = worst_neighbour(gate.region, design, points, values, np.empty_like(design))
    if failures == used:
        ending = f"All {used:,} evaluations failed: none gave a finite number."
    elif failed[worst]:
        ending += " Every design that was tried has a failed evaluation in its neighbourhood."
    return OptimizeResult(
        x=design,
        fun=float(values[worst]),
        worst_point=points[worst].copy(),
        nfev=used,
        nfail=failures,
        success=not (failed[worst] or is_cut_short),
        message=ending,
        history=_history(points, values, gate.estimates[:used]),
    )


def _safe_row(gate: Gate, failed_points: Floats) -> int:
    """The best design with no failure around it, whichever inner search met that failure."""
    same, scratch = np.zeros(len(failed_points)), np.empty(gate.points.shape[1])
    for row in np.argsort(gate.estimates, kind="stable"):
        if gate.estimates[row] == math.inf:
            break
        if worst_neighbour(gate.region, gate.points[row], failed_points, same, scratch) < 0:
            return int(row)
    return int(gate.tally[BEST])


def _history(points: Floats, values: Floats, estimates: Floats) -> OptimizeResult:
    earlier_best = np.minimum.accumulate(np.concatenate(([math.inf], estimates[:-1])))
    rows = np.flatnonzero(estimates < earlier_best)
    return OptimizeResult(
        points=points,
        values=values,
        best_rows=rows,
        best_points=points[rows],
        best_values=estimates[rows],
    )
