"""What a run can add to the verdict on an answer that does not hold."""

from collections.abc import Mapping

import numpy as np

from problems.evaluation.record import Record
from problems.names import listed
from problems.verification.result import WorstCase
from problems.verification.verdict import Status


def without_success(
    record: Record, worst: WorstCase, conflict: Mapping[str, float], examination_cost: int
) -> str:
    """Sentences that stand for the verdict's reason, or none."""
    verdict = worst.verdict
    if verdict.status is Status.FAILED:
        cause = f" The last failure: {last}" if (last := record.checks.last_failure) else ""
        if record.has_failed().all():
            return f"All {len(record.paid):,} evaluations failed.{cause}"
        return f"Every design that was examined is near a failed evaluation.{cause}"
    if verdict.status is Status.BROKEN and worst.yield_interval:
        text = f"No design was found that reaches the required yield. {verdict.reason}"
        return text + _advice(conflict)
    if verdict.status is Status.BROKEN:
        return _what_is_broken(record, worst, conflict)
    is_cut_short = not (worst.coverage.is_sufficient or worst.coverage.fitted or worst.doubt)
    if verdict.status is Status.UNVERIFIED and is_cut_short:
        return f"{verdict.reason} That takes about {examination_cost:,} evaluations."
    return ""


def _what_is_broken(record: Record, worst: WorstCase, conflict: Mapping[str, float]) -> str:
    limits, outputs = record.specification.limits, worst.outputs
    margins = {name: outputs[name].margin or 0.0 for name in limits}
    broken = [name for name in limits if margins[name] < 0]
    misses = [f"{name} ({limits[name]}) by {-margins[name]:.4g}" for name in broken]
    text = f"No design was found that holds every limit. The nearest miss breaks {listed(misses)}."
    owners, excess = np.array(record.criteria.output), record.excess()
    is_met = {
        name: (excess[:, (owners == name) & record.criteria.is_limit] <= 0).all(axis=1)
        for name in limits
    }
    if hopeless := [name for name in broken if not is_met[name].any()]:
        text += f" No evaluation at all met the limit on {listed(hopeless)}."
    elif len(conflict) > 1:
        text += f" The limits on {listed(list(conflict))} conflict there."
    return text + _advice(conflict)


def _advice(conflict: Mapping[str, float]) -> str:
    moves = [f"on {name} by about {move:.3g}" for name, move in conflict.items() if move < np.inf]
    if moves:
        return f" A design would hold if you loosened the limit {', or '.join(moves)}."
    return " Loosening one limit alone would not be enough." * (len(conflict) > 1)
