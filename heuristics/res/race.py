"""The walks' designs are hardened side by side, and the worse half drops out after each heat."""

import math
from collections.abc import Sequence

from heuristics.res.pool import WORST, Pool, harden, new_pool
from heuristics.res.probing import Allowance
from heuristics.res.retreat import probe_length
from problems.arrays import Floats

# In radii: at the start, after the last heat, and at the end.
_FIRST_STEP, _WINNERS_STEP, _LAST_STEP = 0.2, 0.08, 0.002
_SAME_PLACE = 0.3  # radii
_FEWEST_ROUNDS = 3  # in a heat


def race(allowance: Allowance, designs: Sequence[Floats], members: int) -> Pool:
    """The winner after half the evaluations. `designs` come best first."""
    gate, rng, cost = allowance.gate, allowance.rng, 2 * members + 1
    rounds = allowance.left // 2 // cost
    entrants: list[Floats] = []
    for design in designs:
        count = len(entrants) + 1
        if rounds < _FEWEST_ROUNDS * count * _heats(count):
            break
        if all(allowance.radii_between(design, other) > _SAME_PLACE for other in entrants):
            entrants.append(design)
    margin = 0.01 + (probe_length(allowance.region) - 1) / 2
    pools = [new_pool(allowance.region, design, members, margin) for design in entrants]
    heats, step = _heats(len(pools)), _FIRST_STEP
    for _ in range(heats):
        next_step = step * (_WINNERS_STEP / _FIRST_STEP) ** (1 / heats)
        for pool in pools:
            harden(pool, gate, rng, rounds // heats // len(pools), step, next_step, False)
        pools.sort(key=lambda pool: float(pool.state[WORST]))
        pools, step = pools[: math.ceil(len(pools) / 2)], next_step
    return pools[0]


def polish(allowance: Allowance, winner: Pool) -> None:
    rounds = allowance.left // len(winner.shares)
    harden(winner, allowance.gate, allowance.rng, rounds, _WINNERS_STEP, _LAST_STEP, True)


def _heats(entrants: int) -> int:
    return max(1, math.ceil(math.log2(entrants)))
