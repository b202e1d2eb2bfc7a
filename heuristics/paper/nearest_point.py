"""The paper's cone program (Soc), solved as a nearest-point problem by Wolfe's algorithm.

Let p be the point nearest to the origin in the convex hull of the unit vectors towards the
high-cost points. Then the best direction is −p/‖p‖, and its worst cosine β is −‖p‖.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.native.compilation import compiled
from problems.native.pointers import CARRY_ON, COUNT, call
from problems.statement.shapes import dot

EPSILON = 1e-3  # (Soc4): a direction must have a cosine of −ε or less with every vector
_TOLERANCE = 1e-12
_PAGE = 48  # vectors among which the next active one is sought


class Hull(NamedTuple):
    vectors: Floats  # one unit vector per row
    point: Floats  # the nearest point so far
    size: Ints  # one number: how many vectors are active
    active: Ints  # the rows of which `point` is a convex combination
    weights: Floats
    affine: Floats  # the weights of the nearest point in the active vectors' affine hull
    factor: Floats  # lower Cholesky factor of 1 + the active vectors' Gram matrix
    solver: int  # the address of another solver, or 0
    request: Ints


def new_hull(dimension: int, capacity: int) -> Hull:
    most_active = min(dimension + 1, capacity)
    return Hull(
        vectors=np.empty((capacity, dimension)),
        point=np.zeros(dimension),
        size=np.zeros(1, dtype=np.int64),
        active=np.empty(most_active, dtype=np.int64),
        weights=np.empty(most_active),
        affine=np.empty(most_active),
        factor=np.empty((most_active, most_active)),
        solver=0,
        request=np.zeros(COUNT + 1, dtype=np.int64),
    )


@compiled
def forget(hull: Hull) -> None:
    """Start afresh. Until then vectors may only be added, and each solve builds on the last."""
    hull.size[0] = 0


@compiled
def solve(hull: Hull, count: int, direction: Floats) -> bool:
    """Find the unit direction that points best away from the first `count` vectors.

    Without one, `direction` is left as it was.
    """
    if hull.solver == 0:
        _wolfe(hull, count)
    else:
        hull.request[COUNT] = count
        if call(hull.solver, hull.request) != CARRY_ON:
            return False
    length = math.sqrt(dot(hull.point, hull.point))
    if not length >= EPSILON:
        return False
    # Neither solver is trusted: degenerate vectors can defeat both.
    if not _lowest_product(hull, 0, count)[1] >= EPSILON * length:
        return False
    for i in range(len(direction)):
        direction[i] = -hull.point[i] / length
    return True


@compiled
def _lowest_product(hull: Hull, first: int, end: int) -> tuple[int, float]:
    lowest_row, lowest = 0, math.inf
    for row in range(first, end):
        product = dot(hull.vectors[row], hull.point)
        if product < lowest:
            lowest_row, lowest = row, product
    return lowest_row, lowest


@compiled
def _wolfe(hull: Hull, count: int) -> None:
    if hull.size[0] == 0:
        _activate(hull, 0)
        _settle(hull)
    # Any vector on the near side of the point improves it, so a page at a time is searched.
    pages, page, quiet_pages = (count + _PAGE - 1) // _PAGE, 0, 0
    for _ in range(10 * pages * (count + len(hull.point))):  # a guard against cycling by rounding
        square = dot(hull.point, hull.point)
        if square < EPSILON**2 or quiet_pages == pages:
            return
        page = (page + pages - 1) % pages
        row, product = _lowest_product(hull, page * _PAGE, min(count, (page + 1) * _PAGE))
        quiet_pages += 1
        if product < square - _TOLERANCE and _activate(hull, row):
            _settle(hull)
            quiet_pages = 0


@compiled
def _activate(hull: Hull, row: int) -> bool:
    """Add a vector with weight 0, unless it depends on the active ones."""
    size, vector = hull.size[0], hull.vectors[row]
    if size == len(hull.active):
        return False
    new = hull.factor[size]
    for k in range(size):
        gram = 1 + dot(hull.vectors[hull.active[k]], vector)
        new[k] = (gram - dot(hull.factor[k, :k], new)) / hull.factor[k, k]
    pivot = 1 + dot(vector, vector) - dot(new[:size], new)
    if pivot < _TOLERANCE:
        return False
    new[size] = math.sqrt(pivot)
    hull.active[size], hull.weights[size] = row, 0.0
    hull.size[0] += 1
    return True


@compiled
def _settle(hull: Hull) -> None:
    """Move towards the affine optimum, dropping vectors whose weight reaches 0 on the way."""
    weights, affine = hull.weights, hull.affine
    while True:
        _solve_affine(hull)
        share, leaving = 1.0, -1
        for k in range(hull.size[0]):
            if affine[k] < 0 and weights[k] <= share * (weights[k] - affine[k]):
                share, leaving = weights[k] / (weights[k] - affine[k]), k
        for k in range(hull.size[0]):
            weights[k] += share * (affine[k] - weights[k])
        if leaving < 0:
            break
        _deactivate(hull, leaving)

    point = hull.point
    for i in range(len(point)):
        point[i] = 0.0
    for k in range(hull.size[0]):
        vector, weight = hull.vectors[hull.active[k]], weights[k]
        for i in range(len(point)):
            point[i] += weight * vector[i]


@compiled
def _solve_affine(hull: Hull) -> None:
    size, factor, affine = hull.size[0], hull.factor, hull.affine
    for k in range(size):
        affine[k] = (1 - dot(factor[k, :k], affine)) / factor[k, k]
    total = 0.0
    for k in range(size - 1, -1, -1):
        weight = affine[k] / factor[k, k]
        affine[k] = weight
        total += weight
        for j in range(k):
            affine[j] -= factor[k, j] * weight
    for k in range(size):
        affine[k] /= total


@compiled
def _deactivate(hull: Hull, leaving: int) -> None:
    """Remove a vector, and make the factor triangular again with Givens rotations."""
    hull.size[0] -= 1
    size, factor = hull.size[0], hull.factor
    for k in range(leaving, size):
        hull.active[k], hull.weights[k] = hull.active[k + 1], hull.weights[k + 1]
        for j in range(k + 2):
            factor[k, j] = factor[k + 1, j]
    for k in range(leaving, size):
        length = math.sqrt(factor[k, k] ** 2 + factor[k, k + 1] ** 2)
        cosine, sine = factor[k, k] / length, factor[k, k + 1] / length
        for j in range(k, size):
            left, right = factor[j, k], factor[j, k + 1]
            factor[j, k] = cosine * left + sine * right
            factor[j, k + 1] = cosine * right - sine * left
