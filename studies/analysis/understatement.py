"""How far sampling understates the searched worst case, and where that changes the winner."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from studies.analysis.scores import Instance, Scores, bounded
from studies.analysis.standings import Standings

# The two measures may reach the same worst case by different roundings.
_RELATIVE_NOISE = 1e-9


@dataclass(frozen=True)
class Gap:
    """Searched minus sampled score, over the answers of an instance whose run did not fail."""

    answers: int
    understated: int  # answers for which the search found a worse value than sampling
    overstated: int
    sampled: float  # the median score
    searched: float
    median: float
    largest: float
    spread: float  # the interquartile range of the sampled scores, of all heuristics together

    @property
    def in_spreads(self) -> float:
        """The median gap, free of the objective's unit and of its zero, unlike a percentage."""
        if self.spread == 0:
            return math.copysign(math.inf, self.median) if self.median else 0.0
        return self.median / self.spread


@dataclass(frozen=True)
class Change:
    """The best-equivalent heuristics of an instance, where the two measures disagree."""

    sampled: list[str]
    searched: list[str]

    @property
    def overturned(self) -> bool:
        """Whether no heuristic is best-equivalent by both."""
        return not set(self.sampled) & set(self.searched)


class Understatement:
    """The two measures on the runs that have both, so that sample size explains no difference."""

    def __init__(self, scores: Scores) -> None:
        paired = _runs_with_both_scores(scores)
        self.sampled = Standings(paired, "sampled")
        self.searched = Standings(paired, "searched")
        self.gaps: dict[Instance, Gap] = {}
        self.changes: dict[Instance, Change] = {}
        for instance in self.searched.instances:
            if gap := self._gap(instance):
                self.gaps[instance] = gap
            winners = (each.best_equivalent(instance) for each in (self.sampled, self.searched))
            change = Change(*winners)
            if change.sampled != change.searched:
                self.changes[instance] = change

    def _gap(self, instance: Instance) -> Gap | None:
        sampled, searched = (
            np.concatenate(list(standings.samples[instance].values()))
            for standings in (self.sampled, self.searched)
        )
        # An infinite searched score stays: the search found a failure that sampling missed.
        finite = np.isfinite(sampled)
        if not finite.any():
            return None
        sampled, searched = bounded(sampled[finite]), bounded(searched[finite])
        gaps = searched - sampled
        gaps[np.abs(gaps) <= _RELATIVE_NOISE * np.abs(sampled)] = 0
        return Gap(
            answers=gaps.size,
            understated=int(np.sum(gaps > 0)),
            overstated=int(np.sum(gaps < 0)),
            sampled=float(np.median(sampled)),
            searched=float(np.median(searched)),
            median=float(np.median(gaps)),
            largest=float(gaps.max()),
            spread=float(np.quantile(sampled, 0.75) - np.quantile(sampled, 0.25)),
        )


def _runs_with_both_scores(scores: Scores) -> Scores:
    paired = []
    for series in scores.series:
        runs = min(len(series.sampled), len(series.searched))
        sampled, searched = series.sampled[:runs], series.searched[:runs]
        paired.append(dataclasses.replace(series, sampled=sampled, searched=searched))
    return dataclasses.replace(scores, series=paired)
