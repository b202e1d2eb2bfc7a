"""The first stage: an evolution strategy whose samples never shrink below the neighbourhood.

It so descends a blurred objective, in which narrow valleys have vanished.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import USED, Gate, copy, draw_design, evaluate
from heuristics.res.bounds import Pressure, new_pressure, relieve
from heuristics.res.covariance import Covariance, correlate, learn, new_covariance
from heuristics.res.sampling import (
    add,
    highest,
    move,
    offer,
    rank,
    rescale,
    shrink,
    standardise,
)
from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot, square
from problems.native.compilation import compiled, portable
from problems.statement.shapes import Region, clip, confine

# Places in `Walk.state`: the step as a share of the ranges, evaluations made, and generations.
STEP, SPENT, GENERATIONS = range(3)
_MEAN_EVERY = 8  # generations; the search itself never needs the mean's value


class Walk(NamedTuple):
    mean: Floats
    state: Floats
    allotted: int  # the evaluations over which the blur shrinks
    size: int  # of a generation
    first_blur: float
    longest_step: float  # as a share of the blur
    caution: float
    ranges: Floats
    last_blur: Floats  # the standard deviation of each variable over the neighbourhood's surface
    last_share: float  # its typical share of the range
    shape: Covariance
    pressure: Pressure
    path: Floats
    normals: Floats
    turned: Floats
    widening: Floats
    direction: Floats
    stride: Floats
    shares: Floats
    by_value: Floats
    by_rank: Floats
    sums: Floats


def new_walk(
    region: Region,
    start: Floats,
    allotted: int,
    size: int,
    first_blur: float,
    step_limit: float,
    caution: float,
) -> Walk:
    dimension, pairs = len(start), size // 2
    ranges = np.maximum(region.upper - region.lower, 2 * region.radius)
    last_blur = region.radius / (1 if region.is_box else math.sqrt(max(region.perturbed, 1)))
    last_share = float(np.mean(last_blur / np.where(ranges > 0, ranges, 1)))
    # With few samples for many variables, most of a step is noise.
    longest_step = step_limit * math.sqrt(pairs / (pairs + dimension))
    return Walk(
        start,
        np.array([first_blur * min(longest_step, 1), 0, 0]),
        allotted,
        size,
        first_blur,
        longest_step,
        caution,
        ranges,
        last_blur,
        last_share,
        new_covariance(dimension, pairs),
        new_pressure(dimension),
        np.zeros(dimension),
        np.empty((pairs, dimension)),
        np.empty((pairs, dimension)),
        np.empty(dimension),
        np.zeros(dimension),
        np.empty(dimension),
        np.empty(size),
        np.empty(pairs),
        np.empty(pairs),
        np.empty(pairs),
    )


def reheated(walk: Walk, allotted: int, first_blur: float) -> Walk:
    """The walk with a new schedule. It keeps its place, and the shape that it has learnt."""
    walk.state[[STEP, SPENT]] = walk.longest_step * first_blur, 0
    return walk._replace(allotted=max(1, allotted), first_blur=first_blur)


@portable
def advance(walk: Walk, gate: Gate, rng: np.random.Generator, evaluations: int) -> None:
    """Go on for at most so many evaluations."""
    end = gate.tally[USED] + evaluations
    while gate.tally[USED] + walk.size <= end:
        has_mean = walk.size % 2 == 1 or walk.state[GENERATIONS] % _MEAN_EVERY == 0
        pairs = (walk.size - has_mean) // 2
        first, count = gate.tally[USED], 2 * pairs + has_mean
        left = max(0.0, 1 - walk.state[SPENT] / walk.allotted)
        if has_mean:
            copy(walk.mean, gate.points[first])
        points, shares = gate.points[first + has_mean : first + count], walk.shares[: 2 * pairs]
        _sample(walk, gate.region, rng, points, left)
        if evaluate(gate, count) < count:
            return
        if has_mean:
            offer(gate, first, highest(gate.values[first : first + count]), False)
        copy(gate.values[first + has_mean : first + count], shares)
        relieve(walk.pressure, gate.region, walk.mean, walk.ranges, points, shares)
        standardise(shares, shares)
        _adapt(walk, gate.region, rng, pairs, left)
        walk.state[SPENT] += count
        walk.state[GENERATIONS] += 1


@compiled
def _blur(walk: Walk, left: float) -> float:
    """As a share of the ranges."""
    return walk.last_share + max(0.0, walk.first_blur - walk.last_share) * square(left)


@compiled
def _sample(
    walk: Walk, region: Region, rng: np.random.Generator, points: Floats, left: float
) -> None:
    """Only the part beyond the neighbourhood takes the learnt shape, lest a tolerance be missed."""
    dimension = len(walk.mean)
    for i in range(dimension):
        planned = (walk.first_blur * walk.ranges[i] - walk.last_blur[i]) * square(left)
        stepped = walk.state[STEP] * walk.ranges[i] - walk.last_blur[i]
        walk.widening[i] = max(planned, stepped, 0.0) * walk.shape.stretch[i]
    for k in range(len(points) // 2):
        normal, turned = walk.normals[k], walk.turned[k]
        ahead, behind = points[2 * k], points[2 * k + 1]
        for i in range(dimension):
            normal[i] = rng.standard_normal()
        rescale(normal, math.sqrt(dimension))
        correlate(walk.shape, normal, turned)
        for i in range(dimension):
            offset = walk.last_blur[i] * normal[i] + walk.widening[i] * turned[i]
            ahead[i], behind[i] = walk.mean[i] + offset, walk.mean[i] - offset
        confine(region, ahead)
        confine(region, behind)


@compiled
def _adapt(walk: Walk, region: Region, rng: np.random.Generator, pairs: int, left: float) -> None:
    dimension, step, blur = len(walk.mean), walk.state[STEP], _blur(walk, left)
    if not _find_direction(walk, pairs):
        walk.state[STEP] = min(1.5 * step, walk.first_blur)  # on a plateau, look further
        if ordered_dot(walk.path, walk.path) == 0:  # no slope so far: anywhere else is as good
            draw_design(region, rng, walk.mean)
        elif walk.shares[0] > 1:  # nothing but failures
            move(region, walk.mean, step, walk.ranges, walk.normals[0])
        return
    stride, step = walk.stride, min(step, walk.longest_step * blur)
    correlate(walk.shape, walk.direction, stride)
    for i in range(dimension):
        stride[i] *= walk.shape.stretch[i] * (1 - walk.pressure.is_held[i])
    move(region, walk.mean, step, walk.ranges, stride)

    # Cumulative step-size adaptation: steps that agree grow, and steps that cancel shrink.
    rate = min(0.7, (pairs + 2) / (pairs + dimension + 5))
    shrink(walk.path, 1 - rate)
    add(walk.path, math.sqrt(rate * (2 - rate)), walk.direction)
    growth = math.exp(rate * (math.sqrt(ordered_dot(walk.path, walk.path) / dimension) - 1.02))
    walk.state[STEP] = clip(step * growth, 0.02 * blur * left, walk.longest_step * blur)

    shaped = 1 - walk.last_share / max(blur, step, 1e-300)
    learn(walk.shape, walk.normals, walk.turned, walk.sums[:pairs], walk.path, shaped)


@compiled
def _place(shares: Floats, share: float) -> float:
    """From 1 for the worst sample. The better half all tie."""
    return min(len(shares) - rank(shares, share), (len(shares) + 1) / 2)


@compiled
def _find_direction(walk: Walk, pairs: int) -> bool:
    """Differences of values follow the blurred objective, and ranks lean away from the worst.

    Leaning towards the best, as other strategies do, leads into rough ground with narrow pits.
    """
    shares, by_value, by_rank = walk.shares[: 2 * pairs], walk.by_value, walk.by_rank
    for k in range(pairs):
        ahead, behind = shares[2 * k], shares[2 * k + 1]
        walk.sums[k], by_value[k] = ahead + behind, behind - ahead
        by_rank[k] = math.log(_place(shares, ahead) / _place(shares, behind))
    rescale(by_value[:pairs], 1 - walk.caution)
    rescale(by_rank[:pairs], walk.caution)
    shrink(walk.direction, 0.0)
    for k in range(pairs):
        add(walk.direction, by_value[k] + by_rank[k], walk.normals[k])
    return rescale(walk.direction, math.sqrt(len(walk.mean)))
