"""Backing away from cliffs: places where the objective jumps up, or fails.

In many dimensions a neighbourhood's samples almost never reach as far towards a cliff as the worst
neighbour does. So the probes here are longer than the radius, by just so much that a flat cliff at
the neighbourhood's edge catches a known share of them. The design moves until fewer are caught.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from heuristics.core.gate import LARGEST, USED, Gate, copy, evaluate
from heuristics.res.sampling import (
    add,
    draw_on_surface,
    place_probe,
    rescale,
    shift,
    shrink,
)
from problems.arrays import Floats
from problems.native.arithmetic import square
from problems.native.compilation import compiled, portable
from problems.statement.shapes import Region, reach

# Places in `Retreat.state`: the probes' length in radii, the recent mean of the safe values, and
# how many probes a cliff has caught.
LENGTH, LEVEL, CAUGHT = range(3)
_CAUGHT_AT_EDGE = 0.05
_CAUGHT_AT_REST = 0.045
_CAUGHT_AT_MOST = 0.3  # beyond this share the probes shorten, as they must in a tight spot


class Retreat(NamedTuple):
    design: Floats
    state: Floats
    jump: float
    full_length: float
    reach: float
    average: Floats  # of the latest designs
    slope: Floats
    pull: Floats
    push: Floats
    offsets: Floats


def probe_length(region: Region) -> float:
    """In radii. The squared cosine of a random direction has a beta distribution."""
    if region.perturbed == 1:
        return 1.02
    cosine = math.sqrt(betaincinv(0.5, (region.perturbed - 1) / 2, 1 - 2 * _CAUGHT_AT_EDGE))
    return 1.01 / cosine


def new_retreat(
    region: Region,
    design: Floats,
    level: float,
    jump: float,
    length: float,
    pairs: int,
    evaluations: int,
) -> Retreat:
    """With fewer `evaluations` to come it will end less exactly, and so keeps further clear."""
    dimension = len(design)
    return Retreat(
        design.copy(),
        np.array([length, level, 0]),
        jump,
        probe_length(region) * (1 + 1.4 / math.sqrt(evaluations + 1)),
        reach(region),
        design.copy(),
        np.zeros(dimension),
        np.zeros(dimension),
        np.zeros(dimension),
        np.empty((pairs, dimension)),
    )


@portable
def back_away(
    retreat: Retreat,
    gate: Gate,
    rng: np.random.Generator,
    rounds: int,
    step: float,
    last_step: float,
) -> None:
    """A step is the push of one caught probe, as a share of its length."""
    region, count = gate.region, 2 * len(retreat.offsets)
    cooling = (last_step / step) ** (1 / max(rounds, 1))
    for done in range(rounds):
        first, length = gate.tally[USED], retreat.state[LENGTH]
        play = square(min(1.0, step * math.sqrt(region.perturbed)))  # fades with the steps
        for k in range(len(retreat.offsets)):
            offset, row = retreat.offsets[k], first + 2 * k
            draw_on_surface(region, rng, offset)
            place_probe(region, retreat.design, length, offset, gate.points[row], play)
            place_probe(region, retreat.design, -length, offset, gate.points[row + 1], play)
        if evaluate(gate, count) < count:
            return
        caught = _sort_out(retreat, gate.values[first : first + count])
        retreat.state[CAUGHT] += caught
        if length == retreat.full_length:
            # The slope pulls as hard as so many caught probes push.
            copy(retreat.slope, retreat.pull)
            rescale(retreat.pull, _CAUGHT_AT_REST * count * retreat.reach / length)
            add(retreat.push, -1.0, retreat.pull)
        stride = step * length / (1 + step * caught)
        shift(region, retreat.design, stride, retreat.push)
        growth = math.exp(_CAUGHT_AT_MOST - caught / count)
        retreat.state[LENGTH] = min(length * growth, retreat.full_length)
        weight = min(1.0, 6 / (done + 1))  # averages over about the last sixth
        for i in range(len(retreat.design)):
            retreat.average[i] += weight * (retreat.design[i] - retreat.average[i])
        step *= cooling


@compiled
def _sort_out(retreat: Retreat, values: Floats) -> int:
    """Caught probes add to the push, and safe pairs to the slope. Returns how many were caught."""
    brink = min(retreat.state[LEVEL] + retreat.jump / 2, LARGEST)
    shrink(retreat.push, 0.0)
    shrink(retreat.slope, 0.92)
    caught = 0
    for k in range(len(retreat.offsets)):
        ahead, behind = values[2 * k], values[2 * k + 1]
        caught += int(ahead > brink) + int(behind > brink)
        add(retreat.push, 1.0 * (behind > brink) - 1.0 * (ahead > brink), retreat.offsets[k])
        if max(ahead, behind) <= brink:
            add(retreat.slope, ahead / 2 - behind / 2, retreat.offsets[k])
            retreat.state[LEVEL] = 0.9 * retreat.state[LEVEL] + 0.05 * ahead + 0.05 * behind
    return caught
