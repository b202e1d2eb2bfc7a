"""Whether the answer to a design problem holds, in words."""

import numpy as np

from heuristics.core.shortlist import Candidate
from problems.evaluation.record import Record
from problems.inputs.names import listed
from problems.worst.outputs import CONFIDENCE
from problems.worst.verdict import WorstCase

_TIGHT = 0.02  # of an output's spread around the design: a margin below it leaves no room


def verdict_on(record: Record, answer: Candidate, worst: WorstCase, examination_cost: int) -> str:
    standing = answer.seen.standing
    if standing.has_failed:
        cause = f" The last failure: {last}" if (last := record.checks.last_failure) else ""
        if record.has_failed().all():
            return f"All {record.count:,} evaluations failed.{cause}"
        return f"Every design that was examined is near a failed evaluation.{cause}"
    if worst.maxcv > 0:
        return _what_is_broken(record, answer)
    if worst.unseen_count:
        return worst.unseen_in_words
    if worst.doubt_in_words:
        return worst.doubt_in_words
    if not worst.is_verified:
        return (
            f"The budget is too small to verify a design, which takes about {examination_cost:,} "
            "evaluations."
        )
    if not record.specification.limits:
        return ""
    return f"Every limit holds{f' with {CONFIDENCE:.0%} confidence' * record.is_noisy}."


def _what_is_broken(record: Record, answer: Candidate) -> str:
    limits, outputs = record.specification.limits, answer.seen.outputs()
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
