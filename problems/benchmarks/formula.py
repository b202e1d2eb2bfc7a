"""A function written once, as sums over its coordinates, and compiled for two kinds of work.

A heuristic asks for a few points at a time, so there the loop over coordinates is vectorised.
Scoring asks for millions, and is quicker with the loop over points innermost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from problems.arrays import Floats
from problems.native.compilation import compiled, fusing, kernel, summing
from problems.native.loops import narrow_loop, wide_loop
from problems.native.pointers import BatchFunction

# Of one coordinate and the next. Unless the formula is over pairs, both are the same one.
Term = Callable[[float, float], float]
# Of the sum of each term, and the dimension.
Finish = Callable[[float, float, float, int], float]
# Takes designs by row, blocks of shifts by column, room for the sums, and the worst values so far.
CloudFunction = Callable[[Floats, Floats, Floats, Floats], None]
MOST_TERMS = 3


@dataclass(frozen=True)
class Formula:
    name: str
    terms: tuple[Term, ...]
    finish: Finish
    over_pairs: bool = False

    def by_rows(self) -> BatchFunction:
        (first, second, third), finish, gap = self._three_terms, self.finish, int(self.over_pairs)

        @compiled
        def fill(row: int, state: tuple[Floats, Floats]) -> None:
            x, values = state[0][row], state[1]
            sums = _sum(first, x, gap), _sum(second, x, gap), _sum(third, x, gap)
            values[row] = finish(*sums, len(x))

        def function(points: Floats, values: Floats) -> None:
            _each_row(fill, (points, values))

        function.__name__, function.__module__ = self.name, self.terms[0].__module__
        return compiled(function)

    def by_clouds(self) -> CloudFunction:
        """A kernel that raises each design's worst value to that of its shifted copies."""
        (first, second, third), finish, gap = self._three_terms, self.finish, int(self.over_pairs)
        count = len(self.terms)

        def function(designs: Floats, blocks: Floats, sums: Floats, worst: Floats) -> None:
            values, seconds, thirds = sums[0], sums[1], sums[2]
            for block in range(len(blocks)):
                for row in range(len(designs)):
                    x, shifts = designs[row], blocks[block]
                    _sum_shifted(first, x, gap, shifts, values)
                    if count > 1:
                        _sum_shifted(second, x, gap, shifts, seconds)
                    if count > 2:
                        _sum_shifted(third, x, gap, shifts, thirds)
                    for k in range(len(values)):
                        values[k] = finish(values[k], seconds[k], thirds[k], len(x))
                    worst[row] = _highest(values, worst[row])

        function.__name__, function.__module__ = f"{self.name}_clouds", self.terms[0].__module__
        return kernel(function)

    @property
    def _three_terms(self) -> tuple[Term, ...]:
        return (*self.terms, _nothing, _nothing)[:MOST_TERMS]


@compiled
def _each_row(fill: Callable[[int, Any], None], state: tuple[Floats, Floats]) -> None:
    """A closure that named the loop itself would have a new key in the cache in each process."""
    narrow_loop(fill, len(state[1]), state)


@compiled
def _nothing(_x: float, _following: float) -> float:
    return 0.0


@summing
def _sum(term: Term, x: Floats, gap: int) -> float:
    total = 0.0
    for i in range(len(x) - gap):
        total += term(x[i], x[i + gap])
    return total


@fusing
def _sum_shifted(term: Term, x: Floats, gap: int, shifts: Floats, sums: Floats) -> None:
    for k in range(len(sums)):
        sums[k] = 0.0
    for i in range(len(x) - gap):
        wide_loop(_add_term, len(sums), (term, x[i], x[i + gap], shifts[i], shifts[i + gap], sums))


@fusing
def _add_term(k: int, state: tuple[Term, float, float, Floats, Floats, Floats]) -> None:
    term, here, following, shifts, following_shifts, sums = state
    sums[k] += term(here + shifts[k], following + following_shifts[k])


@compiled
def _highest(values: Floats, record: float) -> float:
    """A value that is not finite counts as infinite."""
    news = 0
    for k in range(len(values)):  # unlike a running maximum, this vectorises
        news += not (-math.inf < values[k]) & (values[k] <= record)
    for k in range(len(values) if news else 0):
        record = max(record, values[k]) if math.isfinite(values[k]) else math.inf
    return record
