"""What is known of a design's worst case."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.names import listed
from problems.statement.design import in_words
from problems.statement.specification import Specification
from problems.verification.combinations import unseen
from problems.verification.measures import CONFIDENCE
from problems.verification.neighbourhood import Neighbourhood
from problems.verification.outputs import Output, merged, outputs_in
from problems.verification.verdict import Coverage, Status, Verdict
from problems.verification.yields.outputs import with_statistics
from problems.verification.yields.shares import Share
from problems.verification.yields.wording import percent, yield_in_words

_MOST_NAMED, _MOST_IN_WORDS = 100, 6  # combinations that were not seen


@dataclass(frozen=True)
class WorstCase:
    """The worst that was found around a design. The true worst case may be worse still."""

    value: Any  # a float, or with several objectives an array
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
    coverage: Coverage = Coverage()  # noqa: RUF009  (it is frozen)
    # With random variables. `value` is then the mean objective, or else the yield.
    estimated_yield: float | None = None
    yield_interval: tuple[float, float] | None = None  # at 95%
    min_yield: float | None = None
    is_barred: bool = False  # whether its only failures are points that break a constraint
    doubt: str = ""  # what looks so wrong about the model that no verdict is given

    @classmethod
    def among(cls, seen: Neighbourhood, record: Record, coverage: Coverage) -> "WorstCase":
        standing, space = seen.standing, record.space
        count, offsets = unseen(space, seen.measure.tried(seen.design, seen.offsets), _MOST_NAMED)
        names = [space.names[i] for i in space.uncertain[space.is_listed]]
        points = map(record.named, space.place(seen.design, offsets))
        is_decided = seen.confidence >= CONFIDENCE or seen.is_surely_broken
        is_covered = coverage.is_sufficient and not count and not coverage.open_peak
        is_covered &= coverage.has_climbed_cases
        found = cls(
            seen.value,
            seen.worst_point,
            len(seen.rows),
            outputs_in(record, seen),
            seen.maxcv,
            is_verified=is_covered and is_decided,
            confidence=seen.confidence,
            failure=record.checks.last_failure if standing.has_failed else "",
            warnings=tuple(record.checks.warnings),
            is_barred=standing.has_failed
            and bool(record.is_barred(seen.rows[seen.failures]).all()),
            unseen_count=count,
            unseen=tuple({name: point[name] for name in names} for point in points),
            coverage=replace(coverage, combinations=space.combinations * (bool(names) > count)),
        )
        if (units := seen.reliability) is None:
            return found
        return replace(
            found.with_yield(units.failures.complement, record.specification),
            outputs=with_statistics(record, units, found.outputs),
            nfev=len(units.rows),
            coverage=Coverage(coverage.is_sufficient, units=len(units.rows)),
            is_verified=coverage.is_sufficient and not count and units.sample is not None,
        )

    def with_yield(self, good: Share, specification: Specification) -> "WorstCase":
        wanted = specification.min_yield
        return replace(
            self,
            estimated_yield=good.estimate,
            yield_interval=(good.low, good.high),
            min_yield=wanted,
            maxcv=max((wanted or 0) - good.estimate, 0),
        )

    @property
    def verdict(self) -> Verdict:
        """The one place that decides whether a design holds."""
        broken = [name for name, one in self.outputs.items() if (one.margin or 0) < 0]
        breach = f"breaks its limit{'s' * (len(broken) > 1)} on {listed(broken or ['an output'])}"
        if not np.isfinite(self.value).all() and not (self.doubt or (self.is_barred and broken)):
            also = f", and the design {breach}" * bool(broken)
            status, reason = Status.FAILED, f"An evaluation within the tolerances failed{also}."
        elif self.doubt:
            status, reason = Status.UNVERIFIED, f"There is no verdict. {self.doubt}"
        elif self.estimated_yield is not None and self.yield_interval is not None:
            status, reason = self._on_the_yield(Share(self.estimated_yield, *self.yield_interval))
        elif self.maxcv > 0:
            status, reason = Status.BROKEN, f"The design {breach}."
        elif not self.is_verified:
            status, reason = Status.UNVERIFIED, f"The design is not verified{self._gap}."
        elif any(one.margin is not None for one in self.outputs.values()):
            status, reason = Status.HOLDS, f"Every limit holds{self.coverage.assurance}."
        else:
            status, reason = Status.HOLDS, ""
        return Verdict(status, reason, self.coverage)

    @property
    def holds(self) -> bool | None:
        """Whether enough was tried, no evaluation failed, and no limit was seen broken.

        It is None for a yield of which nothing was required.
        """
        if self.estimated_yield is not None and not self.min_yield:
            return None
        return self.verdict.status is Status.HOLDS

    def _on_the_yield(self, good: Share) -> tuple[Status, str]:
        wanted, words = self.min_yield, f"The yield is {yield_in_words(good)}"
        if wanted and good.high < wanted:
            return Status.BROKEN, f"{words}, which is below the {percent(wanted, True)} required."
        if not self.is_verified:
            return Status.UNVERIFIED, f"The yield is not verified{self._gap}."
        if not wanted:
            return (
                (Status.HOLDS, f"{words}.")
                if good.estimate > 0
                else (Status.BROKEN, "No unit holds every limit.")
            )
        if good.low < wanted:
            return (
                Status.UNVERIFIED,
                f"{words}, so it may be below the {percent(wanted, True)} required.",
            )
        return Status.HOLDS, f"{words}, which meets the {percent(wanted, True)} required."

    @property
    def _gap(self) -> str:
        """Why the design is not verified."""
        if count := self.unseen_count:
            named = "; ".join(map(in_words, self.unseen[:_MOST_IN_WORDS]))
            more = f"; and {count - _MOST_IN_WORDS:,} more" * (count > _MOST_IN_WORDS)
            return (
                f", since {count:,} combination{'s' * (count > 1)} of the listed conditions "
                f"{'were' if count > 1 else 'was'} not seen: {named}{more}"
            )
        if self.yield_interval is not None:
            return ": there were too few evaluations to estimate it"
        if name := self.coverage.open_peak:
            return f": the evaluations ran out on a peak of {name} whose top could pass its limit"
        if 0 < self.confidence < CONFIDENCE:
            return (
                f": the results give only {math.floor(100 * self.confidence)}% confidence that its "
                f"limits hold, and {CONFIDENCE:.0%} is needed. More evaluations would tell"
            )
        if self.coverage.fitted:
            return ": there are too few results near it"
        if self.coverage.is_sufficient and not self.coverage.has_climbed_cases:
            return ": the evaluations ran out before each listed case had its own worst corner"
        if self.coverage.is_sufficient:
            return ": there were too few evaluations to measure the noise"
        return ": there were too few evaluations to find its worst case"

    def joined(self, other: "WorstCase", specification: Specification) -> "WorstCase":
        """What two looks at one design have seen together."""
        worse = max(self, other, key=lambda one: specification.in_own_sign(np.ravel(one.value)[0]))
        if specification.has_several:
            costs = np.maximum(*(specification.values_of(one.value) for one in (self, other)))
            worse = replace(worse, value=specification.values_of(costs))
        fuller = min(self, other, key=lambda one: one.unseen_count)
        counts = [one.passed for one in (self, other) if one.passed is not None]
        joined = WorstCase(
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
            self.coverage.joined(other.coverage),
            is_barred=worse.is_barred,
            doubt=self.doubt or other.doubt,
        )
        if self.yield_interval is None or other.yield_interval is None:
            return joined
        # A plain count overrules an estimate only where it shows that to be too high.
        ruling = other if other.yield_interval[1] < self.yield_interval[0] else self
        kept = (
            "value",
            "point",
            "maxcv",
            "is_verified",
            "estimated_yield",
            "yield_interval",
            "min_yield",
        )
        return replace(joined, **{key: getattr(ruling, key) for key in kept})
