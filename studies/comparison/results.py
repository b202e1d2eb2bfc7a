"""What a comparison has found so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from problems.arrays import Floats
from studies.analysis.scores import Scores, Series
from studies.comparison.entries import Comparison, Entry
from studies.comparison.measures import Measure


@dataclass(frozen=True)
class Answer:
    x: Floats
    seconds: float
    evaluations: int


@dataclass
class Results:
    """The results of one entry, by the number of the run. What failed has only an error."""

    entry: Entry
    answers: dict[int, Answer] = field(default_factory=dict)
    scores: dict[tuple[Measure, int], float] = field(default_factory=dict)
    violations: dict[tuple[Measure, int], float] = field(default_factory=dict)  # above 0 only
    errors: dict[int, str] = field(default_factory=dict)
    seconds_to_fail: dict[int, float] = field(default_factory=dict)

    def score(self, measure: Measure, run: int) -> float:
        return self.scores.get((measure, run), math.inf)

    def interim(self, measure: Measure, run: int) -> float:
        """An answer that breaks a limit has no score."""
        return math.inf if (measure, run) in self.violations else self.score(measure, run)

    def violation(self, comparison: Comparison, run: int) -> float:
        """The largest that either measure saw."""
        measures = comparison.sampled, comparison.searched
        scored = (measure for measure in measures if run in comparison.runs_scored_by(measure))
        return max(self.violations.get((measure, run), 0.0) for measure in scored)

    def seconds(self, run: int) -> float:
        return self.answers[run].seconds if run in self.answers else self.seconds_to_fail[run]


def scores_of(comparison: Comparison, finished: Sequence[Results]) -> Scores:
    sampled, searched = comparison.sampled, comparison.searched
    series = [
        Series(
            heuristic=results.entry.name,
            problem=results.entry.instance.name,
            dimension=results.entry.instance.dimension,
            parameters=results.entry.parameters,
            sampled=[results.score(sampled, run) for run in range(comparison.runs)],
            searched=[results.score(searched, run) for run in range(comparison.searched_runs)],
            seconds=[results.seconds(run) for run in range(comparison.runs)],
            broken=_broken_runs(comparison, results),
            is_negated=results.entry.instance.specification.in_own_sign(1) < 0,
            anytime={
                count: [results.interim(measure, run) for run in range(comparison.runs)]
                for count, measure in zip(comparison.checkpoints, comparison.interim, strict=True)
            },
        )
        for results in finished
    ]
    return Scores(
        comparison.budget,
        comparison.seed,
        sampled.evaluations,
        searched.evaluations,
        series,
        tuple(comparison.baselines),
    )


def _broken_runs(comparison: Comparison, results: Results) -> list[int] | None:
    if not results.entry.instance.specification.limits:
        return None
    return [run for run in range(comparison.runs) if results.violation(comparison, run)]
