"""The figures that only the report shows."""

import statistics
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from studies.analysis import findings
from studies.analysis.scores import Scores
from studies.analysis.standings import in_order
from studies.analysis.understatement import Gap, Understatement
from studies.runs.work import Value


class ParameterSet(NamedTuple):
    label: str  # where it was used
    values: Mapping[str, Value]


class GapSummary(NamedTuple):
    instances: int
    understated_percent: float  # of the answers
    overstated_percent: float
    in_spreads: float  # the median over the instances
    changed: int
    overturned: int


def run_times(scores: Scores) -> dict[str, dict[int, float]]:
    """The mean seconds of a run, by heuristic and dimension."""
    seconds: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for series in scores.series:
        if times := series.coarse_seconds:
            seconds[series.heuristic][series.dimension] += times
    return {
        name: {dimension: statistics.fmean(times) for dimension, times in seconds[name].items()}
        for name in in_order(seconds)
    }


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{findings.number(1000 * seconds, 3)} ms"
    return f"{findings.number(seconds, 3)} s"


def parameter_sets(scores: Scores) -> dict[str, list[ParameterSet]]:
    """Each heuristic's sets by dimension. Problems are named only where their sets differ."""
    users: dict[str, dict[int, dict[tuple[tuple[str, Value], ...], list[str]]]] = {}
    for series in sorted(scores.series, key=lambda series: (series.dimension, series.problem)):
        in_dimension = users.setdefault(series.heuristic, {}).setdefault(series.dimension, {})
        in_dimension.setdefault(tuple(series.parameters.items()), []).append(series.problem)
    return {
        name: [
            ParameterSet(_label(dimension, problems if len(sets) > 1 else []), dict(items))
            for dimension, sets in users[name].items()
            for items, problems in sets.items()
        ]
        for name in in_order(users)
    }


def _label(dimension: int, problems: list[str]) -> str:
    return f"{dimension}D: {', '.join(problems)}" if problems else f"{dimension}D"


def parameter_names(sets: list[ParameterSet]) -> list[str]:
    return list(dict.fromkeys(name for each in sets for name in each.values))


def gaps_by_dimension(understatement: Understatement) -> dict[int, GapSummary]:
    summaries = {}
    for dimension in sorted({instance.dimension for instance in understatement.gaps}):
        gaps = [gap for at, gap in understatement.gaps.items() if at.dimension == dimension]
        changes = [each for at, each in understatement.changes.items() if at.dimension == dimension]
        answers = sum(gap.answers for gap in gaps)
        summaries[dimension] = GapSummary(
            instances=sum(at.dimension == dimension for at in understatement.searched.instances),
            understated_percent=100 * sum(gap.understated for gap in gaps) / answers,
            overstated_percent=100 * sum(gap.overstated for gap in gaps) / answers,
            in_spreads=_median([gap.in_spreads for gap in gaps]),
            changed=len(changes),
            overturned=sum(change.overturned for change in changes),
        )
    return summaries


def _median(ratios: list[float]) -> float:
    """Midway between opposite infinities is taken to be zero."""
    low, high = statistics.median_low(ratios), statistics.median_high(ratios)
    return 0.0 if low == -high else low / 2 + high / 2


def shade(gap: Gap) -> int:
    return round(100 * min(gap.in_spreads, 1)) if gap.in_spreads > 0 else 0
