"""What is known of a design's worst case."""

import math
from dataclasses import dataclass, field
from typing import Any

from problems.design.problem import in_words
from problems.design.specification import Specification
from problems.evaluation.record import Record
from problems.native.compilation import Floats
from problems.worst.combinations import unseen
from problems.worst.outputs import CONFIDENCE, Neighbourhood, Output, merged

_MOST_IN_WORDS = 6


@dataclass(frozen=True)
class WorstCase:
    """The worst that was found around a design. The true worst case may be worse still."""

    value: float
    point: Floats
    nfev: int
    outputs: dict[str, Output] = field(default_factory=dict)
    maxcv: float = 0.0  # the largest excess over a limit
    passed: int | None = None  # of the random samples of a design problem, those that hold
    is_verified: bool = True  # whether there were evaluations enough to look for the worst case
    failure: str = ""  # why an evaluation failed, where that is known
    warnings: tuple[str, ...] = ()
    unseen_count: int = 0  # of the combinations of listed conditions
    unseen: tuple[dict[str, Any], ...] = ()  # the first hundred of those
    confidence: float = 1.0  # that the means of a noisy model hold the limits at the points seen

    @classmethod
    def among(cls, seen: Neighbourhood, record: Record, is_verified: bool) -> "WorstCase":
        standing, space = seen.standing, record.space
        count, offsets = unseen(space, seen.offsets)
        names = [space.names[i] for i in space.uncertain[space.is_listed]]
        points = map(record.named, space.place(seen.design, offsets))
        is_decided = seen.confidence >= CONFIDENCE or seen.is_surely_broken
        return cls(
            record.specification.in_own_sign(standing.cost),
            seen.worst_point,
            len(seen.rows),
            seen.outputs(),
            seen.maxcv,
            is_verified=is_verified and not count and is_decided,
            confidence=seen.confidence,
            failure=record.checks.last_failure if standing.has_failed else "",
            warnings=tuple(record.checks.warnings),
            unseen_count=count,
            unseen=tuple({name: point[name] for name in names} for point in points),
        )

    @property
    def holds(self) -> bool:
        """Whether enough was tried, no evaluation failed, and no limit was seen broken."""
        return self.is_verified and math.isfinite(self.value) and self.maxcv == 0

    @property
    def unseen_in_words(self) -> str:
        if not (count := self.unseen_count):
            return ""
        named = "; ".join(map(in_words, self.unseen[:_MOST_IN_WORDS]))
        more = f"; and {count - _MOST_IN_WORDS:,} more" * (count > _MOST_IN_WORDS)
        return (
            f"The design is not verified, since {count:,} combination{'s' * (count > 1)} of the "
            f"listed conditions {'were' if count > 1 else 'was'} not seen: {named}{more}."
        )

    @property
    def doubt_in_words(self) -> str:
        if not 0 < self.confidence < CONFIDENCE:
            return ""
        return (
            "The design is not verified: the noise leaves only "
            f"{math.floor(100 * self.confidence)}% confidence that its limits hold, and "
            f"{CONFIDENCE:.0%} is needed. More evaluations would tell."
        )

    def joined(self, other: "WorstCase", specification: Specification) -> "WorstCase":
        """What two looks at one design have seen together."""
        worse = max(self, other, key=lambda one: specification.in_own_sign(one.value))
        fuller = min(self, other, key=lambda one: one.unseen_count)
        counts = [one.passed for one in (self, other) if one.passed is not None]
        return WorstCase(
            worse.value,
            worse.point,
            self.nfev + other.nfev,
            merged(self.outputs, other.outputs, specification),
            max(self.maxcv, other.maxcv),
            sum(counts) if counts else None,
            self.is_verified or other.is_verified,
            self.failure or other.failure,
            tuple(dict.fromkeys(self.warnings + other.warnings)),
            fuller.unseen_count,
            fuller.unseen,
            min(self.confidence, other.confidence),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"outputs": {}} | state)  # an early pickle has none
