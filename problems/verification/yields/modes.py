"""The ways in which a design's units fail on its surface.

A *mode* is a criterion at a corner, which is a setting of the inputs that are not random. Its most
probable point of failure comes from the iteration of Hasofer and Lind, in standard normals u:

    u ← (∇g·u − g(u)) ∇g / |∇g|²
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.verification.yields.surface import Surface
from problems.verification.yields.units import standard_normals

FAR_STARTS = 16
_FURTHEST = 7.0  # standard deviations
_REFINED, _ITERATIONS = 48, 3  # the modes that get more than one step, and their further steps
_STEP = 0.25  # of the differences
_SCAN, _FINE_SCAN = 21, 7  # points along a condition, and then around the worst of those


class Modes(NamedTuple):
    """One row for each."""

    criteria: Ints
    normals: Floats
    corners: Floats


def failure_modes(surface: Surface, points: Floats) -> Modes:
    """At least one for each criterion. `points` are evaluated units, with the worst first."""
    space = surface.frame.space
    size, each = len(space.random), np.arange(len(surface.is_limit))
    nominal = np.zeros((len(each), len(space.uncertain)))
    usual = at_worst_corners(surface, Modes(each, np.zeros((len(each), size)), nominal))
    starts = [usual, _far_starts(surface, points)]
    if not space.is_random.all():  # a unit that errs the other way may fail at the other end
        starts.append(usual._replace(corners=space.confine(-usual.corners)))
    modes = _projected(surface, Modes(*map(np.concatenate, zip(*starts, strict=True))))
    modes = at_worst_corners(surface, modes)

    distances = np.linalg.norm(modes.normals, axis=1)
    distances[len(each) : len(each) + len(starts[1].criteria)] = 0
    rows = distances.argsort(kind="stable")[:_REFINED]
    near = Modes(*(field[rows] for field in modes))
    for _ in range(_ITERATIONS):
        near = _projected(surface, near)
    near = _projected(surface, at_worst_corners(surface, near))
    modes.normals[rows], modes.corners[rows] = near.normals, near.corners
    return modes


def at_worst_corners(surface: Surface, modes: Modes) -> Modes:
    """One sweep of coordinate ascent over the inputs that are not random."""
    space = surface.frame.space
    for axis in np.flatnonzero(~space.is_random).tolist():
        least, most = space.least[axis], space.most[axis]
        scan = np.linspace(most, least, _SCAN if space.is_wide[axis] else 2)
        modes = _worst_along(surface, modes, axis, space.levels.get(axis, scan)[:, None])
        if space.is_swept[axis]:
            shifts = np.linspace(1, -1, _FINE_SCAN + 2)[1:-1, None] * (scan[0] - scan[1])
            around = (modes.corners[:, axis] + shifts).clip(least, most)
            modes = _worst_along(surface, modes, axis, around)
    return modes


def excess_of(surface: Surface, modes: Modes) -> Floats:
    """By mode. Its normals or its corners may have a further axis in front, for trials."""
    points = surface.frame.points(modes.normals, modes.corners)
    criteria = np.broadcast_to(modes.criteria, points.shape[:-1])
    excess = surface.excess_of_each(points.reshape(-1, points.shape[-1]), criteria.ravel())
    return excess.reshape(criteria.shape)


def _far_starts(surface: Surface, points: Floats) -> Modes:
    """An output may fail in several ways, so units far and wide start too, and the worst seen."""
    frame, space = surface.frame, surface.frame.space
    size, points = len(space.random), points[:FAR_STARTS]
    far = standard_normals(16, size)[:FAR_STARTS] * (1 + space.reliability_index / size**0.5)
    normals = np.vstack([far, np.nan_to_num(frame.normals(points)).clip(-_FURTHEST, _FURTHEST)])
    corners = np.vstack([np.zeros((len(far), len(space.uncertain))), frame.corners(points)])
    table = surface.excess(frame.points(normals, corners))
    margins = np.where(surface.is_limit, table / np.maximum(table.std(axis=0), 1e-300), -np.inf)
    return at_worst_corners(surface, Modes(margins.argmax(axis=1), normals, corners))


def _worst_along(surface: Surface, modes: Modes, axis: int, scan: Floats) -> Modes:
    """`scan` is by trial and mode."""
    trials = np.where(np.arange(modes.corners.shape[1]) == axis, scan[..., None], modes.corners)
    table = excess_of(surface, modes._replace(corners=trials))
    # An input without effect keeps to one end, so that modes share their corners.
    is_top = table >= table.max(axis=0) - surface.rounding[modes.criteria]
    return modes._replace(corners=trials[is_top.argmax(axis=0), np.arange(len(modes.criteria))])


def _projected(surface: Surface, modes: Modes) -> Modes:
    """One step. An objective stays at the median unit."""
    steps = _STEP * np.eye(modes.normals.shape[1] + 1)[:, None, 1:]
    table = excess_of(surface, modes._replace(normals=modes.normals + steps))
    gradients = (table[1:] - table[0]).T / _STEP
    lengths = np.linalg.norm(gradients, axis=1, keepdims=True)
    is_flat = lengths <= surface.rounding[modes.criteria, None]
    directions = np.where(is_flat, gradients.shape[1] ** -0.5, gradients / lengths)
    distances = (directions * modes.normals).sum(axis=1) - table[0] / (lengths[:, 0] + 1e-300)
    distances = distances.clip(-_FURTHEST, _FURTHEST) * surface.is_limit[modes.criteria]
    return modes._replace(normals=directions * distances[:, None])
