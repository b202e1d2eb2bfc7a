"""The second stage: a pool of perturbations evolves to be worst, and the design moves away."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import LARGEST, USED, Gate, copy, evaluate
from heuristics.res.sampling import (
    add,
    draw_on_surface,
    highest,
    offer,
    place_probe,
    rescale,
    shift,
    shrink,
    standardise,
)
from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot, square
from problems.native.compilation import compiled, portable
from problems.statement.shapes import Region, clip, reach

# Places in `Pool.state`: the recent mean of the worst value, rounds made, and jumps seen.
WORST, ROUNDS, JUMPS = range(3)
_FRESH = 0.35  # the share of trials that are new draws, not mutants
_INTERIOR = 0.2  # the share of those that leave the surface
_FIRST_SPREAD = 0.3  # of a member's mutations, in radii
_FADING = 0.1
_JUMPS_OF_A_CLIFF = 3


class Pool(NamedTuple):
    design: Floats
    state: Floats
    reach: float
    margin: float  # in radii: added to the offsets at a cliff, whose nearest point is hard to find
    offsets: Floats  # the members, and then a trial for each
    spreads: Floats
    grudges: Floats  # how much worse than now a member has lately been
    latest: Floats  # the values of the design and the members in the last round
    is_fresh: Floats
    momentum: Floats
    shares: Floats
    weights: Floats


def new_pool(region: Region, design: Floats, members: int, margin: float) -> Pool:
    return Pool(
        design.copy(),
        np.array([math.inf, 0, 0]),
        reach(region),
        margin,
        np.zeros((2 * members, len(design))),
        np.full(members, _FIRST_SPREAD),
        np.zeros(members),
        np.zeros(members + 1),
        np.zeros(members),
        np.zeros(len(design)),
        np.empty(2 * members + 1),
        np.empty(members),
    )


@portable
def harden(
    pool: Pool,
    gate: Gate,
    rng: np.random.Generator,
    rounds: int,
    step: float,
    last_step: float,
    is_final: bool,
) -> None:
    """Each round evaluates the design, the members and the trials. Steps are in radii."""
    region, members = gate.region, len(pool.spreads)
    count = 2 * members + 1
    for done in range(rounds):
        first, was_at_cliff = gate.tally[USED], pool.state[JUMPS] >= _JUMPS_OF_A_CLIFF
        length = 1 + pool.margin * was_at_cliff
        play = min(1.0, 5 * step)  # fades, as exact variables have no real tolerance
        if pool.state[ROUNDS] == 0:
            for k in range(members):
                draw_on_surface(region, rng, pool.offsets[k])
        for k in range(members):
            _draw_trial(pool, region, rng, k)
        copy(pool.design, gate.points[first])
        for k in range(2 * members):
            point = gate.points[first + 1 + k]
            place_probe(region, pool.design, length, pool.offsets[k], point, play)
        if evaluate(gate, count) < count:
            return
        values = gate.values[first : first + count]
        worst = highest(values)
        offer(gate, first, worst, is_final)
        earlier = pool.state[WORST] if pool.state[ROUNDS] else worst
        pool.state[WORST] = min(earlier, LARGEST) / 2 + min(worst, LARGEST) / 2
        if pool.state[ROUNDS] and _has_jumped(pool, values, step):
            pool.state[JUMPS] += 1
            if pool.state[JUMPS] == _JUMPS_OF_A_CLIFF:
                step = max(step, pool.margin / 2)
        pool.state[ROUNDS] += 1
        copy(values[: members + 1], pool.latest)
        standardise(values, pool.shares)
        _select(pool, values[1:], pool.shares[1:])
        _step_away(pool, region, pool.shares[1 : members + 1], step)
        step *= (last_step / step) ** (1 / (rounds - done))


@compiled
def _has_jumped(pool: Pool, values: Floats, step: float) -> bool:
    """Whether a member's value changed by more than the last step can explain on any slope."""
    low, high, change = math.inf, -math.inf, 0.0
    for k in range(len(pool.latest)):
        now, before = min(values[k], LARGEST) / 4, min(pool.latest[k], LARGEST) / 4
        low, high = min(low, now, before), max(high, now, before)
        change = max(change, abs(now - before))
    return change > max(0.15, min(0.9, 8 * step)) * (high - low) and step < 0.1


@compiled
def _draw_trial(pool: Pool, region: Region, rng: np.random.Generator, k: int) -> None:
    member, trial = pool.offsets[k], pool.offsets[len(pool.spreads) + k]
    pool.is_fresh[k] = rng.random() < _FRESH
    draw_on_surface(region, rng, trial)
    if pool.is_fresh[k]:
        if rng.random() < _INTERIOR:
            shrink(trial, rng.random() ** (1 / region.perturbed))
    elif region.is_box:
        for i in range(len(trial)):
            is_changed = rng.random() * region.perturbed < 1.5
            jump = trial[i] * 8 * pool.spreads[k] * rng.random() if is_changed else 0.0
            trial[i] = clip(member[i] + jump, -1.0, 1.0)
    else:
        shrink(trial, pool.spreads[k])
        add(trial, 1.0, member)
        if ordered_dot(member, member) > 0.999 or ordered_dot(trial, trial) > 1:
            rescale(trial, 1.0)


@compiled
def _distance(left: Floats, right: Floats) -> float:
    """Squared."""
    return ordered_dot(left, left) + ordered_dot(right, right) - 2 * ordered_dot(left, right)


@compiled
def _select(pool: Pool, values: Floats, shares: Floats) -> None:
    """A mutant challenges its parent, and a new draw the nearest member: the pool stays varied."""
    members = len(pool.spreads)
    for k in range(members):
        pool.grudges[k] = max(pool.grudges[k] - _FADING, shares[k])
    for k in range(members):
        trial, rival = pool.offsets[members + k], k
        if pool.is_fresh[k]:
            nearest = math.inf
            for j in range(members):
                distance = _distance(trial, pool.offsets[j])
                if distance < nearest:
                    nearest, rival = distance, j
        wins = shares[members + k] > pool.grudges[rival]
        if wins:
            copy(trial, pool.offsets[rival])
            pool.latest[1 + rival] = values[members + k]
            shares[rival] = pool.grudges[rival] = shares[members + k]
        if not pool.is_fresh[k]:
            pool.spreads[k] = clip(pool.spreads[k] * (1.4 if wins else 0.88), 0.02, 1.0)
        elif wins:
            pool.spreads[rival] = _FIRST_SPREAD


@compiled
def _step_away(pool: Pool, region: Region, shares: Floats, step: float) -> None:
    """From all members that one step could make the worst. Members that coincide count once."""
    top = highest(shares)
    for k in range(len(shares)):
        pool.weights[k] = math.exp((shares[k] - top) / step)
    total = 0.0
    for k in range(len(shares)):
        crowd = 0.0
        for j in range(len(shares)):
            distance = _distance(pool.offsets[k], pool.offsets[j]) / square(pool.reach)
            crowd += max(0.0, 1 - 2 * distance)
        pool.weights[k] /= crowd
        total += pool.weights[k]
    shrink(pool.momentum, 0.5)
    for k in range(len(shares)):
        add(pool.momentum, -0.5 * pool.weights[k] / total, pool.offsets[k])
    shift(region, pool.design, step, pool.momentum)
