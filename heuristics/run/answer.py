"""What a finished run has to say."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.core.gate import BEST, USED, Gate
from heuristics.core.heuristic import STILL_GAINING
from problems.definition.shapes import Region, worst_neighbour
from problems.native.compilation import Floats, Ints
from problems.worst.outputs import Output, only_output

# The result's `status`.
SUCCEEDED, STOPPED, FAILED_NEARBY, LIMIT_BROKEN, UNVERIFIED = range(5)

# A search was still gaining if, in this last share of the run, its best fell by that share.
_LATE, _NOTABLE_GAIN = 0.3, 0.01


@dataclass(frozen=True, repr=False)
class RunHistory:
    """Every evaluation in order, and the path of the best design."""

    points: Floats
    values: Floats  # infinite where the evaluation failed
    best_rows: Ints  # where in `points` each new best design stands
    best_points: Floats
    best_values: Floats  # the worst value of its inner search

    def __repr__(self) -> str:
        return f"<{len(self.values):,} evaluations, {len(self.best_rows):,} improvements>"


def scipy_result(**fields: Any) -> OptimizeResult:
    result = OptimizeResult()
    result.update(fields)
    return result


def remark_on_progress(rows: Ints, costs: Floats, count: int) -> str:
    """`rows` say where among `count` evaluations each new best cost was reached."""
    earlier = costs[rows < (1 - _LATE) * count]
    if len(costs) == 0 or (
        len(earlier) and earlier[-1] - costs[-1] <= _NOTABLE_GAIN * abs(costs[-1])
    ):
        return ""
    return STILL_GAINING


def answer(gate: Gate, ending: str) -> OptimizeResult:
    used = int(gate.tally[USED])
    points, values = gate.points[:used], gate.values[:used]
    failed = np.isinf(values)
    failures = int(np.count_nonzero(failed))
    row = _safe_row(gate, points[failed]) if failures else gate.tally[BEST]
    design = points[row].copy()
    worst = worst_neighbour(gate.region, design, points, values, np.empty_like(design))
    if failures == used:
        ending = f"All {used:,} evaluations failed: none gave a finite number."
    elif failed[worst]:
        ending += " Every design that was tried has a failed evaluation in its neighbourhood."
    elif row != gate.tally[BEST]:
        ending += " A better design was passed over, since an evaluation near it failed."
    return scipy_result(
        x=design,
        fun=float(values[worst]),
        worst_point=points[worst].copy(),
        nominal=float(values[row]),
        nfev=used,
        nit=max(1, int(np.count_nonzero(gate.estimates[:used] < math.inf))),
        nfail=failures,
        success=not failed[worst],
        message=ending,
        history=_history(points, values, gate.estimates[:used], row),
    )


def outputs_of(result: OptimizeResult, names: Sequence[str], region: Region) -> dict[str, Output]:
    history, x = result["history"], result["x"]
    lowest = worst_neighbour(region, x, history.points, -history.values, np.empty_like(x))
    seen = history.values[lowest : lowest + 1]
    return only_output(names, result["nominal"], seen, result["fun"], result["worst_point"])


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
