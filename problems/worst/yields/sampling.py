"""A weighted sample of one design's units, most of which lie where they begin to fail.

It is importance sampling around each limit's most probable point of failure, with a wide
component for the failures that have no such point. See Melchers and Beck, Structural Reliability
Analysis and Prediction, chapters 3 and 4.
"""

import functools

import numpy as np
import scipy

from problems.design.space import Space
from problems.native.compilation import Floats, Ints
from problems.worst.yields.surface import Surface

_MOST_CENTRES, _MOST_CORNERS = 10, 8
_FURTHEST = 7.0  # standard deviations
_FAR_STARTS, _ITERATIONS = 16, 4
_SHARES = (1 / 8, 1 / 4)  # of the sample: plain units, and those of the wide component
_SCAN = 21  # points along a condition


@functools.lru_cache(8)
def standard_normals(count: int, size: int) -> Floats:
    """Always the same, so that two designs are compared on equal terms."""
    shares = scipy.stats.qmc.Sobol(size, rng=0).random(count)
    return np.asarray(scipy.special.ndtri(shares.clip(1e-12, 1 - 1e-12)))


def offsets_of(space: Space, normals: Floats, corners: Floats) -> Floats:
    """The offsets of units at worst-case corners. The two broadcast against each other."""
    shape = np.broadcast_shapes(normals.shape[:-1], corners.shape[:-1])
    offsets = np.broadcast_to(corners, (*shape, corners.shape[-1])).copy()
    offsets[..., space.is_random] = normals / space.reliability_index
    return offsets


def failure_points(surface: Surface, space: Space) -> tuple[Floats, Floats]:
    """The nearest limits' most probable points of failure, in normals, and the worst corners."""
    size, criteria = len(space.random), np.arange(len(surface.is_limit))
    # An output may fail in several ways, so the search also starts from units far and wide.
    far = standard_normals(_FAR_STARTS, size) * (1 + space.reliability_index / size**0.5)
    table = surface.excess(offsets_of(space, far, np.zeros(len(space.uncertain))))[0]
    margins = np.where(surface.is_limit, table / np.maximum(table.std(axis=0), 1e-300), -np.inf)
    normals = np.vstack([np.zeros((len(criteria), size)), far])
    criteria = np.append(criteria, margins.argmax(axis=1))
    corners, is_limit = np.zeros((len(criteria), len(space.uncertain))), surface.is_limit[criteria]
    for _ in range(2):
        corners = _worst_corners(surface, space, normals, corners, criteria)
        normals = _projected(surface, space, normals, corners, criteria) * is_limit[:, None]
    both = normals[is_limit]
    nearest = both[np.linalg.norm(both, axis=1).argsort(kind="stable")]
    is_repeat = np.tril(np.linalg.norm(nearest[:, None] - nearest, axis=2) < 0.5, -1).any(axis=1)
    corners = corners[np.linalg.norm(normals, axis=1).argsort(kind="stable")]
    corners = corners[np.sort(np.unique(corners.round(1), axis=0, return_index=True)[1])]
    return nearest[~is_repeat][:_MOST_CENTRES], corners[:_MOST_CORNERS]


def radius_of_all(space: Space) -> float:
    """In normals, that of the ball which leaves out only as many units as may fail."""
    allowed = scipy.special.ndtr(-space.reliability_index)
    return float(np.sqrt(scipy.special.chdtri(len(space.random), allowed)))


def weighted_units(space: Space, centres: Floats, count: int) -> tuple[Floats, Floats, int]:
    """Their normals, weights that add up to about 1, and how many of the first are plain units."""
    size = len(space.random)
    width = max(radius_of_all(space) / size**0.5, 1.25)
    plain, wide = (int(share * count) for share in _SHARES)
    chances = np.sqrt(scipy.special.ndtr(-np.linalg.norm(centres, axis=1)))
    counts = ((count - plain - wide) * chances / chances.sum()).astype(int)
    means = np.vstack([np.zeros((2, size)), centres[counts > 0]])
    counts = np.array([plain, wide, *counts[counts > 0]])
    widths = np.where(np.arange(len(counts)) == 1, width, 1.0)
    owners = np.repeat(np.arange(len(counts)), counts)
    normals = means[owners] + widths[owners, None] * standard_normals(count, size)[: len(owners)]
    squares = ((normals[:, None] - means) ** 2).sum(axis=2)
    mixture = scipy.special.logsumexp(
        np.log(counts / widths**size) - squares / widths**2 / 2, axis=1
    )
    return normals, np.exp(-(normals**2).sum(axis=1) / 2 - mixture), plain


def _own(surface: Surface, offsets: Floats, criteria: Ints) -> Floats:
    """Each criterion's excess at its own offsets, which are by trial and criterion."""
    table = surface.excess(offsets.reshape(-1, offsets.shape[-1]))[0]
    return np.asarray(table.reshape(*offsets.shape[:2], -1)[:, np.arange(len(criteria)), criteria])


def _projected(
    surface: Surface, space: Space, normals: Floats, corners: Floats, criteria: Ints
) -> Floats:
    """Hasofer and Lind's iteration, with central differences."""
    steps = np.eye(normals.shape[1]) / 4
    steps = np.vstack([0 * steps[:1], steps, -steps])[:, None]
    for _ in range(_ITERATIONS):
        table = _own(surface, offsets_of(space, normals + steps, corners), criteria)
        gradients = 2 * np.subtract(*np.split(table[1:], 2)).T
        lengths = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
        distances = ((gradients * normals).sum(axis=1) - table[0]) / lengths
        normals = gradients / lengths[:, None] * distances.clip(-_FURTHEST, _FURTHEST)[:, None]
    return normals


def _worst_corners(
    surface: Surface, space: Space, normals: Floats, corners: Floats, criteria: Ints
) -> Floats:
    """One sweep of coordinate ascent over the inputs that are not random."""
    for axis in np.flatnonzero(~space.is_random).tolist():
        scan = np.linspace(space.least[axis], space.most[axis], _SCAN if space.is_wide[axis] else 2)
        scan = space.levels.get(axis, scan[::-1])
        trials = np.where(np.arange(corners.shape[1]) == axis, scan[:, None, None], corners)
        table = _own(surface, offsets_of(space, normals, trials), criteria)
        # An input without effect keeps to one end, so that outputs share their corners.
        is_top = table >= table.max(axis=0) - 1e-9 * abs(table).max(axis=0)
        corners = trials[is_top.argmax(axis=0), np.arange(len(criteria))]
    return corners
