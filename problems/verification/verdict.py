"""The one verdict on a design: its status, the reason, and what the search covered."""

import enum
from dataclasses import dataclass, field

from problems.names import listed


class Status(enum.IntEnum):
    """The numbers are those of a run's `status`."""

    HOLDS = 0
    FAILED = 2
    BROKEN = 3
    UNVERIFIED = 4


@dataclass(frozen=True)
class Coverage:
    """What the search around one design has tried."""

    is_sufficient: bool = False  # whether it got to the worst corners that the gradients name
    corners: int = 0  # their number, if all were tried
    combinations: int = 0  # of the listed conditions, likewise
    searches: int = 0  # local ones, for the tightest limit or else the objective
    agreeing: int = 0  # those of them that reached the worst value
    samples: int = 0  # random ones
    open_peak: str = ""  # an output whose unresolved peak could pass its limit
    assurance: str = ""  # how surely a limit holds, if the measure is an estimate
    units: int = 0  # that were evaluated for a yield
    fitted: int = 0  # evaluations, if the verdict rests on a model of the whole space
    has_climbed_cases: bool = False  # whether in each listed one that could be the worst

    def joined(self, later: "Coverage") -> "Coverage":
        """A later search tries the same points again at no cost, so the counts do not add up."""
        most = max(later, self, key=lambda one: one.searches)
        return Coverage(
            self.is_sufficient or later.is_sufficient,
            max(self.corners, later.corners),
            max(self.combinations, later.combinations),
            most.searches,
            most.agreeing,
            self.samples + later.samples,
            (later if later.searches else self).open_peak,
            self.assurance or later.assurance,
            max(self.units, later.units),
            max(self.fitted, later.fitted),
            self.has_climbed_cases or later.has_climbed_cases,
        )

    def __str__(self) -> str:
        searches = (
            f"{self.searches} local searches, of which {self.agreeing} reached the worst value"
        )
        if self.searches == 1:
            searches = "one local search"
        elif self.agreeing == self.searches:
            searches = f"{self.searches} local searches that agree"
        parts = [
            (self.units, f"a surrogate fitted to {self.units:,} evaluations of this design"),
            (self.fitted, f"a surrogate fitted to all {self.fitted:,} results"),
            (self.corners, f"all {self.corners:,} corners"),
            (self.combinations, f"all {self.combinations:,} combinations of listed conditions"),
            (self.samples, f"{self.samples:,} random samples"),
            (self.searches, searches),
        ]
        covered = [words for count, words in parts if count]
        return listed(covered) if covered else ""


@dataclass(frozen=True)
class Verdict:
    status: Status
    reason: str
    coverage: Coverage = field(repr=False)

    @property
    def evidence(self) -> str:
        """A sentence, for a design that holds."""
        words = str(self.coverage) if self.status is Status.HOLDS else ""
        return words and f"The check covered {words}."
