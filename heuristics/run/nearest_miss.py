"""What a run can add to the verdict on an answer that does not hold."""

import numpy as np

from problems.evaluation.record import Record
from problems.inputs.names import listed
from problems.worst.result import WorstCase
from problems.worst.verdict import Status

_TIGHT = 0.02  # of an output's spread around the design: a margin below it leaves no room


def without_success(record: Record, worst: WorstCase, examination_cost: int) -> str:
    """Sentences that stand for the verdict's reason, or none."""
    verdict = worst.verdict
    if verdict.status is Status.FAILED:
        cause = f" The last failure: {last}" if (last := record.checks.last_failure) else ""
        if record.has_failed().all():
            return f"All {record.count:,} evaluations failed.{cause}"
        return f"Every design that was examined is near a failed evaluation.{cause}"
    if verdict.status is Status.BROKEN:
        return _what_is_broken(record, worst)
    if verdict.status is Status.UNVERIFIED and not worst.coverage.is_sufficient:
        return f"{verdict.reason} That takes about {examination_cost:,} evaluations."
    return ""


def _what_is_broken(record: Record, worst: WorstCase) -> str:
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
        return f"{text} No evaluation at all met the limit on {listed(hopeless)}."
    spreads = {name: outputs[name].highest - outputs[name].lowest for name in limits}
    room = {name: _TIGHT * max(spreads[name], _TIGHT * limits[name].scale) for name in limits}
    rivals = [name for name in limits if margins[name] <= room[name]]
    if len(rivals) > 1:
        return f"{text} The limits on {listed(rivals)} conflict there."
    return text
