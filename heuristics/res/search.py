"""The course of a run of res: walks, tests for cliffs, and a race of hardened designs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from heuristics.gate import USED
from heuristics.heuristic import Heuristic, Run
from heuristics.parameters import Parameter
from heuristics.res.cliffs import clear_of_cliffs
from heuristics.res.probing import Allowance
from heuristics.res.race import race
from heuristics.res.walk import SPENT, Walk, advance, new_walk

PARAMETERS = (
    Parameter(
        "starts",
        4,
        (1, 24),
        limits=(1, 10_000),
        log=True,
        meaning="Walks, at most: each needs 60 evaluations per variable, and 20 generations.",
    ),
    Parameter(
        "pairs",
        6,
        (3, 16),
        limits=(2, 10_000),
        log=True,
        meaning="Mirrored pairs of samples in a generation.",
    ),
    Parameter(
        "first_blur",
        0.25,
        (0.15, 0.35),
        limits=(0.001, 1),
        log=True,
        meaning="The first samples' standard deviation, as a share of each variable's range.",
    ),
    Parameter(
        "step_limit",
        0.8,
        (0.6, 1.2),
        limits=(0.01, 100),
        log=True,
        meaning="A walk's longest step, in units of blur × √(pairs / (pairs + variables)).",
    ),
    Parameter(
        "greed",
        0.3,
        (0, 0.7),
        limits=(0, 1),
        meaning="The weight of ranks in a walk's direction, against differences of values.",
    ),
    Parameter(
        "pool_share",
        0.35,
        (0, 0.6),
        limits=(0, 0.95),
        meaning="The share of the budget for the race, if the walks can spare it.",
    ),
    Parameter(
        "pool_size",
        10,
        (4, 20),
        limits=(1, 1000),
        log=True,
        meaning="Perturbations kept for each design in the race.",
    ),
)
# The first test for cliffs comes while the walks still have evaluations to give to a retreat.
_TESTS_AT = (0.8, 1.0)
_LEAST_PER_VARIABLE = 60
_FEWEST_GENERATIONS = 20
_FEWEST_ROUNDS = 8  # of a race


def _search(run: Run) -> None:
    allowance = Allowance(run.gate, run.rng)
    walks = _new_walks(allowance, run.parameters)
    for share in _TESTS_AT:
        levels = [_advance(allowance, walk, share) for walk in walks]
        walks = [walks[place] for place in np.argsort(levels, kind="stable")]
        designs = [walk.mean for walk in walks]
        safe = clear_of_cliffs(allowance, designs, walks[0].size // 2)
        if safe is not None:
            allowance.conclude(safe)
            return
    members = (allowance.in_batches(2 * run.parameters["pool_size"] + 1) - 1) // 2
    if allowance.region.perturbed and allowance.left >= _FEWEST_ROUNDS * (2 * members + 1):
        winner = race(allowance, designs, members)
        allowance.conclude(winner.design, winner.offsets[:members])
    else:
        advance(walks[0], run.gate, run.rng, allowance.left)
        allowance.conclude(walks[0].mean)


def _new_walks(allowance: Allowance, parameters: Mapping[str, Any]) -> list[Walk]:
    """The first blurs most, and sees the broad trend. The last blurs half as much."""
    region, dimension = allowance.region, len(allowance.region.lower)
    pairs = max(2, min(parameters["pairs"], allowance.left // (2 * _FEWEST_GENERATIONS)))
    size = allowance.in_batches(2 * pairs)
    least = max(_LEAST_PER_VARIABLE * dimension, _FEWEST_GENERATIONS * size)
    share = 1 - parameters["pool_share"] if region.perturbed else 1
    evaluations = min(max(int(share * allowance.left), least), allowance.left)
    count = max(1, min(parameters["starts"], evaluations // least))
    allotted = max(1, evaluations // count)
    blurs = parameters["first_blur"] * 0.5 ** np.linspace(0, 1, count)
    starts = allowance.rng.uniform(region.lower, region.upper, (count, dimension))
    habits = parameters["step_limit"], parameters["greed"]
    return [
        new_walk(region, start, allotted, size, blur, *habits)
        for start, blur in zip(starts, blurs.tolist(), strict=True)
    ]


def _advance(allowance: Allowance, walk: Walk, share: float) -> float:
    """Up to a share of its evaluations. Returns the median of its latest samples."""
    gate, first = allowance.gate, allowance.gate.tally[USED]
    wanted = max(int(share * walk.allotted - walk.state[SPENT]), walk.size)
    advance(walk, gate, allowance.rng, min(wanted, allowance.left))
    latest = np.sort(gate.values[first : gate.tally[USED]][-3 * walk.size :])
    return float(latest[len(latest) // 2]) if len(latest) else math.inf


RES = Heuristic("res", PARAMETERS, _search)
