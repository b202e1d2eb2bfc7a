"""The course of a run of res: walks, tests for cliffs, and a race of hardened designs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from heuristics.core.gate import USED
from heuristics.core.heuristic import Heuristic, Run
from heuristics.res.cliffs import can_test, clear_of_cliffs, sidestepped
from heuristics.res.covariance import MOST_CORRELATED
from heuristics.res.parameters import PARAMETERS
from heuristics.res.probing import Allowance
from heuristics.res.race import polish, race
from heuristics.res.walk import Walk, advance, new_walk, reheated
from problems.arrays import Floats
from problems.native.interpretation import expect
from problems.statement.shapes import Region

_FEWEST_GENERATIONS = 20
_FEWEST_ROUNDS = 8  # of a race
_COARSE, _FINEST = 1 / 30, 1e-4  # radii, as shares of the range
_SETTLING_BLUR = 0.05
# Seconds for each evaluation and variable if interpreted, with a full covariance and without.
_FULL_COST, _DIAGONAL_COST = 15e-6, 6e-6
_Answer = tuple[Floats, Floats | None]  # the design, and offsets that may be the worst around it


def _search(run: Run) -> None:
    allowance = Allowance(run.gate, run.rng)
    dimension = len(allowance.region.lower)
    cost = _FULL_COST if dimension <= MOST_CORRELATED else _DIAGONAL_COST
    expect(cost * allowance.budget * (dimension + 2))
    design, suspects = _find_answer(allowance, run.parameters)
    allowance.conclude(sidestepped(allowance, design), suspects)


def _find_answer(allowance: Allowance, parameters: Mapping[str, Any]) -> _Answer:
    walks = _survey(allowance, parameters)
    designs = [walk.mean for walk in walks]
    if (safe := clear_of_cliffs(allowance, designs)) is not None:
        return safe, None
    members = (allowance.in_batches(2 * parameters["pool_size"] + 1) - 1) // 2
    # With less, the pool cannot find the worst directions, and only shakes the design.
    least = max(_FEWEST_ROUNDS * (2 * members + 1), 3 * allowance.region.perturbed**2)
    if allowance.region.perturbed and allowance.left >= least:
        return _finish_by_race(allowance, designs, members)
    return _finish_by_walk(allowance, walks[0])


def _finish_by_race(allowance: Allowance, designs: list[Floats], members: int) -> _Answer:
    winner = race(allowance, designs, members)
    if (safe := clear_of_cliffs(allowance, [winner.design, *designs])) is not None:
        return safe, None
    polish(allowance, winner)
    return winner.design, winner.offsets[:members]


def _finish_by_walk(allowance: Allowance, walk: Walk) -> _Answer:
    _advance(allowance, walk, allowance.left // 3)
    if (safe := clear_of_cliffs(allowance, [walk.mean])) is not None:
        return safe, None
    _advance(allowance, walk, allowance.left)
    return walk.mean, None


def _survey(allowance: Allowance, parameters: Mapping[str, Any]) -> list[Walk]:
    """The finished walks, best first."""
    kept = int(parameters["cliff_share"] * allowance.left)
    most = allowance.left - kept * can_test(allowance, kept)
    settling = int(_settling_share(allowance.region) * most)
    wanted = int((1 - parameters["finish_share"]) * (allowance.left - settling))
    walks = _new_walks(allowance, wanted, most - settling, parameters)
    walks.sort(key=lambda walk: _advance(allowance, walk, walk.allotted))
    if settling:
        walks[0] = reheated(walks[0], settling, min(_SETTLING_BLUR, walks[0].first_blur))
        _advance(allowance, walks[0], settling)
    return walks


def _settling_share(region: Region) -> float:
    """The blur passes through small scales too quickly for a fine tolerance."""
    widths = region.upper - region.lower
    is_free = widths > 0
    radii = (region.radius[is_free] / widths[is_free]).clip(_FINEST, 1)
    fineness = float(np.log(radii).mean()) / math.log(_COARSE) if is_free.any() else 0
    return 1 - 1 / fineness if fineness > 1.25 else 0  # a briefer settling would only unsettle


def _new_walks(
    allowance: Allowance, wanted: int, most: int, parameters: Mapping[str, Any]
) -> list[Walk]:
    """The first blurs most, and sees the broad trend. Later ones see more detail."""
    region, dimension = allowance.region, len(allowance.region.lower)
    pairs = max(2, min(parameters["pairs"], most // (2 * _FEWEST_GENERATIONS)))
    size = allowance.in_batches(2 * pairs)
    least = max(parameters["walk_length"] * dimension, _FEWEST_GENERATIONS * size)
    evaluations = min(max(wanted, least), most)
    count = max(1, min(parameters["starts"], evaluations // least))
    allotted = max(1, evaluations // count)
    blurs = parameters["first_blur"] * parameters["blur_ratio"] ** np.linspace(0, 1, count)
    starts = allowance.rng.uniform(region.lower, region.upper, (count, dimension))
    starts[0, : len(allowance.gate.start)] = allowance.gate.start
    haste = math.sqrt(max(1, _FEWEST_GENERATIONS * size / allotted))  # for tiny budgets
    habits = haste * parameters["step_limit"], parameters["caution"]
    return [
        new_walk(region, start, allotted, size, blur, *habits)
        for start, blur in zip(starts, blurs.tolist(), strict=True)
    ]


def _advance(allowance: Allowance, walk: Walk, evaluations: int) -> float:
    """Returns the median of the walk's latest samples."""
    gate, first = allowance.gate, allowance.gate.tally[USED]
    advance(walk, gate, allowance.rng, min(evaluations, allowance.left))
    latest = np.sort(gate.values[first : gate.tally[USED]][-3 * walk.size :])
    return float(latest[len(latest) // 2]) if len(latest) else math.inf


RES = Heuristic("res", PARAMETERS, _search)
