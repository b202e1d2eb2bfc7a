"""The scores of a comparison: all that its statistics and its report need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from studies.runs import Value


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


@dataclass(frozen=True)
class Scores:
    """Series that were made and scored alike, and so can be compared."""

    budget: int
    seed: int
    samples: int  # evaluations of the sampled measure, per answer
    search_evaluations: int
    series: Sequence[Series]
