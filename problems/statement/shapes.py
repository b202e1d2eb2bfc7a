"""The uncertainty sets: sampling, membership, step length and projection, once per shape.

Offsets are measured in radii, so the set is the unit ball or the cube [-1, 1]. A variable with
radius 0 always has offset 0.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot, square
from problems.native.compilation import compiled, kernel, portable, summing

SHAPES = ("ball", "box")
# Rounding must not push a point that was drawn on the surface out of its own neighbourhood.
SURFACE = 1 + 1e-9
_Dot = Callable[[Floats, Floats], float]


class Region(NamedTuple):
    """Where designs may lie, and how far from a design its neighbours may."""

    lower: Floats
    upper: Floats
    radius: Floats
    perturbed: int  # how many radii are above 0
    is_box: bool
    stay_inside: bool


@summing
def dot(left: Floats, right: Floats) -> float:
    """In the order that suits the processor, and so not for portable kernels."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@compiled
def _draw_in_ball(region: Region, rng: np.random.Generator, offset: Floats, product: _Dot) -> None:
    for i in range(len(offset)):
        offset[i] = rng.standard_normal() if region.radius[i] > 0 else 0.0
    # Volume grows with the power `perturbed` of the distance from the centre.
    stretch = rng.random() ** (1 / region.perturbed) / math.sqrt(product(offset, offset))
    for i in range(len(offset)):
        offset[i] *= stretch


@compiled
def _ball_holds(offset: Floats, product: _Dot) -> bool:
    return product(offset, offset) <= square(SURFACE)


@compiled
def _step_out_of_ball(offset: Floats, direction: Floats) -> float:
    along = dot(direction, offset)
    return along + math.sqrt(max(0.0, along**2 - dot(offset, offset) + 1))


@compiled
def _draw_in_box(region: Region, rng: np.random.Generator, offset: Floats) -> None:
    for i in range(len(offset)):
        offset[i] = 2 * rng.random() - 1 if region.radius[i] > 0 else 0.0


@compiled
def _box_holds(offset: Floats) -> bool:
    beyond = 0
    for i in range(len(offset)):
        beyond += abs(offset[i]) > SURFACE
    return beyond == 0


@compiled
def _step_out_of_box(offset: Floats, direction: Floats) -> float:
    step = math.inf
    for i in range(len(offset)):
        if direction[i] != 0:
            step = min(step, (math.copysign(1.0, direction[i]) + offset[i]) / direction[i])
    return step


@compiled
def _draw(region: Region, rng: np.random.Generator, offset: Floats, product: _Dot) -> None:
    if region.is_box or region.perturbed == 0:
        _draw_in_box(region, rng, offset)
    else:
        _draw_in_ball(region, rng, offset, product)


@compiled
def draw_offset(region: Region, rng: np.random.Generator, offset: Floats) -> None:
    """Fill `offset` with a point that is uniform in the set's volume."""
    _draw(region, rng, offset, dot)


@compiled
def holds(region: Region, offset: Floats) -> bool:
    return _box_holds(offset) if region.is_box else _ball_holds(offset, dot)


@compiled
def clearing_step(region: Region, offset: Floats, direction: Floats) -> float:
    """How far the centre must move along a unit direction to leave `offset` on the surface."""
    if region.is_box:
        return _step_out_of_box(offset, direction)
    return _step_out_of_ball(offset, direction)


def reach(region: Region) -> float:
    """The length of the longest offset in the set."""
    return math.sqrt(region.perturbed) if region.is_box else 1.0


def project(offsets: Floats, is_box: bool) -> Floats:
    """The nearest point of the set to each row."""
    if is_box:
        return offsets.clip(-1, 1)
    return np.asarray(offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1))


def to_surface(offsets: Floats, is_box: bool) -> Floats:
    """The point of the set that lies furthest in the direction of each row."""
    if is_box:
        return np.asarray(np.sign(offsets))
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    return np.asarray(offsets / np.where(lengths > 0, lengths, 1))


@compiled
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@compiled
def overhang(region: Region, i: int) -> float:
    """How far a neighbour may pass a variable's bounds. A held one has no inside to stay in."""
    is_confined = region.stay_inside & (region.lower[i] < region.upper[i])
    return 0.0 if is_confined else float(region.radius[i])


def extent(region: Region) -> tuple[Floats, Floats]:
    """The lowest and the highest value that each variable has in any neighbourhood."""
    margins = np.array([overhang(region, i) for i in range(len(region.radius))])
    return region.lower - margins, region.upper + margins


@compiled
def confine(region: Region, point: Floats) -> None:
    """Clip `point` to the `extent`."""
    for i in range(len(point)):
        margin = overhang(region, i)
        point[i] = clip(point[i], region.lower[i] - margin, region.upper[i] + margin)


@compiled
def place(region: Region, centre: Floats, offset: Floats, point: Floats) -> None:
    """The point at `offset` from `centre`. `point` may be `offset` itself."""
    for i in range(len(point)):
        point[i] = centre[i] + region.radius[i] * offset[i]
    if region.stay_inside:
        confine(region, point)  # that only shortens an offset, so the point stays a neighbour


@compiled
def measure(region: Region, centre: Floats, point: Floats, offset: Floats) -> None:
    """The offset of `point` from `centre`; infinite where an exact variable differs."""
    for i in range(len(offset)):
        difference = point[i] - centre[i]
        offset[i] = difference / region.radius[i] if difference != 0 else 0.0


@kernel
def draw_offsets(region: Region, rng: np.random.Generator, offsets: Floats) -> None:
    for row in range(len(offsets)):
        draw_offset(region, rng, offsets[row])


@portable
def draw_offsets_portably(region: Region, rng: np.random.Generator, offsets: Floats) -> None:
    """As `draw_offsets`, but for the last digit."""
    for row in range(len(offsets)):
        _draw(region, rng, offsets[row], ordered_dot)


@portable
def place_all(region: Region, centre: Floats, offsets: Floats, points: Floats) -> None:
    for row in range(len(offsets)):
        place(region, centre, offsets[row], points[row])


@portable
def worst_neighbour(
    region: Region, centre: Floats, points: Floats, values: Floats, offset: Floats
) -> int:
    """The row with the highest value among the neighbours of `centre`, or -1 if it has none."""
    worst = -1
    for row in range(len(values)):
        if worst < 0 or values[row] > values[worst]:
            measure(region, centre, points[row], offset)
            if _box_holds(offset) if region.is_box else _ball_holds(offset, ordered_dot):
                worst = row
    return worst
