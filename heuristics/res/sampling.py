"""What the stages of res share: directions, placing probes, and ranking their values."""

import math

import numpy as np

from heuristics.core.gate import BEST, Gate
from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot
from problems.native.compilation import compiled
from problems.statement.shapes import Region, clip, confine

_STAND_IN = 1 / 30  # of its range: in place of the radius of an exact variable
_PENALTY = 100  # times the spread of the other values


def units_of(region: Region) -> Floats:
    """What offsets and steps are measured in. An exact variable too must be varied to be moved."""
    return np.where(region.radius > 0, region.radius, _STAND_IN * (region.upper - region.lower))


@compiled
def rescale(vector: Floats, length: float) -> bool:
    """Give `vector` that length, and say whether it has a direction at all."""
    squares = ordered_dot(vector, vector)
    has_direction = 0 < squares < math.inf
    factor = length / math.sqrt(squares) if has_direction else 0.0
    for i in range(len(vector)):
        vector[i] = vector[i] * factor if has_direction else 0.0
    return has_direction


@compiled
def add(target: Floats, factor: float, vector: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * vector[i]


@compiled
def shrink(vector: Floats, factor: float) -> None:
    for i in range(len(vector)):
        vector[i] *= factor


@compiled
def draw_on_surface(region: Region, rng: np.random.Generator, offset: Floats) -> None:
    """Uniform on the ball's surface, or among the box's corners. Exact variables come on top."""
    for i in range(len(offset)):
        offset[i] = rng.standard_normal() if region.radius[i] > 0 else 0.0
    if region.is_box:
        for i in range(len(offset)):
            offset[i] = np.sign(offset[i])
    else:
        rescale(offset, 1.0)
    if 0 < region.perturbed < len(offset):
        size = 1.0 if region.is_box else 1 / math.sqrt(region.perturbed)
        for i in range(len(offset)):
            if region.radius[i] == 0 and region.lower[i] < region.upper[i]:
                offset[i] = size * (2 * rng.random() - 1)


@compiled
def place_probe(
    region: Region, centre: Floats, length: float, offset: Floats, point: Floats, play: float
) -> None:
    """Exact variables get the share `play` of their stand-in radius."""
    for i in range(len(point)):
        stand_in = play * _STAND_IN * (region.upper[i] - region.lower[i])
        radius = region.radius[i] if region.radius[i] > 0 else stand_in
        point[i] = centre[i] + length * radius * offset[i]
    confine(region, point)  # a probe may leave the neighbourhood


@compiled
def move(region: Region, design: Floats, length: float, units: Floats, direction: Floats) -> None:
    for i in range(len(design)):
        moved = design[i] + length * units[i] * direction[i]
        design[i] = clip(moved, region.lower[i], region.upper[i])


@compiled
def shift(region: Region, design: Floats, length: float, offset: Floats) -> None:
    """Move by so many radii, or stand-ins for them."""
    place_probe(region, design, length, offset, design, 1.0)
    for i in range(len(design)):
        design[i] = clip(design[i], region.lower[i], region.upper[i])


@compiled
def offer(gate: Gate, row: int, worst: float, is_final: bool) -> None:
    """Note a design, so that a stopped run has an answer. A final one outranks lucky estimates."""
    gate.estimates[row] = worst
    if worst < (math.inf if is_final else gate.estimates[gate.tally[BEST]]):
        gate.tally[BEST] = row


@compiled
def highest(values: Floats) -> float:
    top = -math.inf
    for value in values:
        top = max(top, value)
    return top


@compiled
def rank(values: Floats, value: float) -> float:
    """From 0 for the lowest. Ties share the mean of their ranks."""
    doubled = -1
    for i in range(len(values)):
        doubled += int(values[i] < value) + int(values[i] <= value)
    return doubled / 2


@compiled
def standardise(values: Floats, shares: Floats) -> None:
    """Values as shares of their range, from 0 to 1, and failures as 2.

    A huge penalty would flatten the rest, so values beyond such a gap go from 2 to 3 instead.
    """
    low, top = math.inf, -math.inf
    for value in values:
        if value < math.inf:
            low, top = min(low, value / 2), max(top, value / 2)  # halves cannot overflow
    high = _below_penalties(values, low, top)
    for k in range(len(values)):
        half = values[k] / 2
        if half <= high:
            shares[k] = (half - low) / (high - low) if high > low else 0.0
        else:
            shares[k] = 2.0 + (half - high) / (top - high) if half < math.inf else 2.0


@compiled
def _below_penalties(values: Floats, low: float, top: float) -> float:
    """Half the highest value before a huge gap that has three values below it, or else `top`."""
    count, high = 0, low
    for value in values:
        if value / 2 - low <= (top - low) / _PENALTY:
            count, high = count + 1, max(high, value / 2)
    for value in values:
        if value / 2 > high and (value / 2 - high) / _PENALTY <= high - low:
            return top
    return high if count >= 3 and high > low else top
