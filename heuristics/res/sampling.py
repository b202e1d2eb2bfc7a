"""What the stages of res share: directions, placing probes, and ranking their values."""

import math

import numpy as np

from heuristics.gate import BEST, Gate
from problems.compilation import Floats, compiled
from problems.shapes import Region, clip, dot


@compiled
def rescale(vector: Floats, length: float) -> bool:
    """Give `vector` that length, and say whether it has a direction at all."""
    squares = dot(vector, vector)
    has_direction = 0 < squares < math.inf
    factor = length / math.sqrt(squares)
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
    """Uniform on the ball's surface, or among the box's corners."""
    for i in range(len(offset)):
        offset[i] = rng.standard_normal() if region.radius[i] > 0 else 0.0
    if region.is_box:
        for i in range(len(offset)):
            offset[i] = np.sign(offset[i])
    else:
        rescale(offset, 1.0)


@compiled
def confine(region: Region, point: Floats) -> None:
    """Probes may leave the neighbourhood, but no variable passes its bounds by over a radius."""
    beyond = 0.0 if region.stay_inside else 1.0
    for i in range(len(point)):
        margin = beyond * region.radius[i]
        point[i] = clip(point[i], region.lower[i] - margin, region.upper[i] + margin)


@compiled
def place_probe(
    region: Region, centre: Floats, length: float, offset: Floats, point: Floats
) -> None:
    for i in range(len(point)):
        point[i] = centre[i] + length * region.radius[i] * offset[i]
    confine(region, point)


@compiled
def move(region: Region, design: Floats, length: float, units: Floats, direction: Floats) -> None:
    for i in range(len(design)):
        moved = design[i] + length * units[i] * direction[i]
        design[i] = clip(moved, region.lower[i], region.upper[i])


@compiled
def offer(gate: Gate, row: int, worst: float) -> None:
    """Note a design on the way, so that a run that is stopped has an answer."""
    gate.estimates[row] = worst
    if worst < gate.estimates[gate.tally[BEST]]:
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
        doubled += (values[i] < value) + (values[i] <= value)
    return doubled / 2


@compiled
def standardise(values: Floats, shares: Floats) -> None:
    """Finite values as shares of their range, from 0 to 1, and failures as 2."""
    low, high = math.inf, -math.inf
    for value in values:
        if value < math.inf:
            low, high = min(low, value / 2), max(high, value / 2)  # halves cannot overflow
    for k in range(len(values)):
        share = (values[k] / 2 - low) / (high - low) if high > low else 0.0
        shares[k] = share if values[k] < math.inf else 2.0
