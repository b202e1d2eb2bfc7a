"""The designs of a trade-off, each with its own verdict."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.core.pareto import is_efficient
from problems.arrays import Floats
from problems.statement.design import DesignProblem
from problems.verification.result import WorstCase
from problems.verification.verdict import Status


@dataclass(frozen=True, repr=False)
class FrontDesign(WorstCase):
    """The result of `worst_case` for a design, with that design by name and as an array."""

    design: dict[str, Any] = field(default_factory=dict)
    x: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, problem: DesignProblem, design: Floats, worst: WorstCase) -> "FrontDesign":
        return cls(**vars(worst), design=problem.named(design), x=design.copy())

    def __repr__(self) -> str:
        return f"<{self.design}: {self.value}>"


def efficient_among(designs: Sequence[FrontDesign], problem: DesignProblem) -> list[FrontDesign]:
    """Those that hold and that no other beats, with the best by the first objective first."""
    held = [one for one in designs if one.verdict.status is Status.HOLDS]
    if not held:
        return []
    costs = problem.specification.values_of(np.array([one.value for one in held]))
    is_kept = is_efficient(costs)
    return [held[k] for k in np.lexsort(costs.T[::-1]) if is_kept[k]]


def by_rising_yield(designs: Sequence[FrontDesign], problem: DesignProblem) -> list[FrontDesign]:
    """One for each yield that a design has reached. A higher one's serves where it is no dearer."""
    cost, front = problem.specification.in_own_sign, []
    for wanted in sorted(problem.specification.yields):
        judged = [
            dataclasses.replace(
                one, min_yield=wanted, maxcv=max(wanted - (one.estimated_yield or 0), 0)
            )
            for one in designs
        ]
        if held := [one for one in judged if one.holds]:
            front.append(min(held, key=lambda one: cost(one.value)))
    return front
