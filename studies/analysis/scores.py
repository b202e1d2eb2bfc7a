"""The scores of a comparison: all that its statistics and its report need."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.names import resolve
from studies.runs.work import Value

Measure = Literal["sampled", "searched"]
Sample = NDArray[np.float64]

# Differences of scores up to this size cannot overflow.
_LARGEST = 1e300
_ROUNDING = 1e-14  # of a score


def bounded(sample: Sample) -> Sample:
    """The sample, safe to subtract from. Failures stay infinite."""
    return np.where(np.isfinite(sample), np.clip(sample, -_LARGEST, _LARGEST), sample)


def tied(samples: Sequence[Sample]) -> list[Sample]:
    """The samples, with one value for all scores that differ only by rounding."""
    values = np.unique(np.concatenate(samples))
    is_new = np.append(True, ~np.isclose(values[1:] / 2, values[:-1] / 2, _ROUNDING, 0))
    stand_ins = values[is_new][is_new.cumsum() - 1]
    return [stand_ins[values.searchsorted(sample)] for sample in samples]


class Instance(NamedTuple):
    """A problem in one dimension."""

    problem: str
    dimension: int

    def __str__(self) -> str:
        return f"{self.problem}, {self.dimension}D"


@dataclass(frozen=True)
class Series:
    """The runs of one heuristic on one instance, in the order of their seeds.

    A failed run scores infinity. The searched measure may cover only the first runs.
    """

    heuristic: str
    problem: str
    dimension: int
    parameters: Mapping[str, Value]
    sampled: Sequence[float]
    searched: Sequence[float]
    seconds: Sequence[float]  # of the run alone, without its scoring
    broken: Sequence[int] | None = None  # the runs that break a limit, if the problem has any
    is_negated: bool = False  # whether the problem asks for a high value
    # By the evaluations spent, each run's score at the answer that it held then.
    anytime: Mapping[int, Sequence[float]] = field(default_factory=dict)

    @property
    def instance(self) -> Instance:
        return Instance(self.problem, self.dimension)

    @property
    def coarse_seconds(self) -> list[float]:
        """The times as a scores file keeps them, so that a rebuilt report is the same."""
        return [float(f"{seconds:.3g}") for seconds in self.seconds]

    def sample(self, measure: Measure) -> Sample:
        """The scores by one measure. A run that failed or that breaks a limit has infinity."""
        values = np.asarray(self.sampled if measure == "sampled" else self.searched, dtype=float)
        is_broken = np.isin(np.arange(len(values)), self.broken or ())
        return np.where(np.isfinite(values) & ~is_broken, values, np.inf)


@dataclass(frozen=True)
class Scores:
    """Series that were made and scored alike, and so can be compared."""

    budget: int
    seed: int
    samples: int  # evaluations of the sampled measure, per answer
    search_evaluations: int
    series: Sequence[Series]
    baselines: Sequence[str] = ()  # the entries that the user sets the others against


def entries_named(names: Sequence[str], known: Sequence[str]) -> list[str]:
    """A heuristic's file may be named with its folder, as it was in the command."""
    short = (
        name if name in known or "@" in name else re.split(r"[/\\]", name)[-1] for name in names
    )
    found = (name if name in known else resolve(name, known, "heuristic") for name in short)
    return list(dict.fromkeys(found))
