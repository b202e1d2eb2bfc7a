"""What is known of a design's worst case."""

import math
from dataclasses import dataclass, field
from typing import Any

from problems.design.specification import Specification
from problems.native.compilation import Floats
from problems.worst.outputs import Output, Surroundings, merged


@dataclass(frozen=True)
class WorstCase:
    """The worst that was found around a design. The true worst case may be worse still."""

    value: float
    point: Floats
    nfev: int
    outputs: dict[str, Output] = field(default_factory=dict)
    maxcv: float = 0.0  # the largest excess over a limit
    passed: int | None = None  # of the random samples of a design problem, those that hold

    @classmethod
    def among(cls, seen: Surroundings, specification: Specification) -> "WorstCase":
        value = specification.in_own_sign(seen.standing.cost)
        return cls(value, seen.worst_point, len(seen.rows), seen.outputs(), seen.maxcv)

    @property
    def holds(self) -> bool:
        """Whether no evaluation failed and no limit was seen broken."""
        return math.isfinite(self.value) and self.maxcv == 0

    def joined(self, other: "WorstCase", specification: Specification) -> "WorstCase":
        """What two looks at one design have seen together."""
        worse = max(self, other, key=lambda one: specification.in_own_sign(one.value))
        counts = [one.passed for one in (self, other) if one.passed is not None]
        return WorstCase(
            worse.value,
            worse.point,
            self.nfev + other.nfev,
            merged(self.outputs, other.outputs, specification),
            max(self.maxcv, other.maxcv),
            sum(counts) if counts else None,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"outputs": {}} | state)  # an early pickle has none
