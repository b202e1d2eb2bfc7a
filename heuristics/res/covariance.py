"""The shape of a walk's samples: wide where the objective curves little, and narrow elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.res.sampling import add, rank, rescale, shrink
from problems.arrays import Floats
from problems.native.arithmetic import ordered_dot, square
from problems.native.compilation import compiled
from problems.statement.shapes import clip

# Beyond this a full matrix costs more time than the rest, and a run is too short to learn it.
MOST_CORRELATED = 40
_NARROWEST = 1e-4


class Covariance(NamedTuple):
    """Its square root is `stretch` times `matrix`, scaled to leave lengths as they are."""

    stretch: Floats
    matrix: Floats  # empty for a diagonal covariance
    weights: Floats
    work: Floats


def new_covariance(dimension: int, pairs: int) -> Covariance:
    matrix = np.eye(dimension if dimension <= MOST_CORRELATED else 0)
    return Covariance(np.ones(dimension), matrix, np.empty(pairs), np.zeros(dimension))


@compiled
def correlate(shape: Covariance, normal: Floats, turned: Floats) -> None:
    """Apply the matrix, but not yet the stretch."""
    if len(shape.matrix):
        for i in range(len(normal)):
            turned[i] = ordered_dot(shape.matrix[i], normal)
    else:
        for i in range(len(normal)):
            turned[i] = normal[i]


@compiled
def learn(
    shape: Covariance, normals: Floats, turned: Floats, sums: Floats, path: Floats, pace: float
) -> None:
    """A mirrored pair's sum holds no slope, only the curvature along its direction."""
    pairs, dimension = len(sums), len(path)
    for k in range(pairs):
        shape.weights[k] = pace * (1 - (2 * rank(sums, sums[k]) + 1) / pairs)
    shrink(shape.work, 0.0)
    for k in range(pairs):
        for i in range(dimension):
            shape.work[i] += shape.weights[k] * square(normals[k, i])
    for i in range(dimension):
        change = clip(0.3 / (dimension + pairs) * shape.work[i], -0.5, 0.5)
        shape.stretch[i] = max(shape.stretch[i] * (1 + change), _NARROWEST)
    rescale(shape.stretch, math.sqrt(dimension))
    if len(shape.matrix):
        _learn_matrix(shape, normals, turned, path, pairs, pace)


@compiled
def _learn_matrix(
    shape: Covariance, normals: Floats, turned: Floats, path: Floats, pairs: int, pace: float
) -> None:
    dimension = len(path)
    rate = 0.5 / (dimension**2 / 4 + dimension + pairs)
    path_rate = pace * 0.5 / (dimension + 2) ** 2
    for i in range(dimension):
        row = shape.matrix[i]
        add(row, path_rate * ordered_dot(row, path), path)
        for k in range(pairs):
            add(row, rate * shape.weights[k] * turned[k, i], normals[k])
        row[i] += _NARROWEST
        shape.stretch[i] *= math.sqrt(ordered_dot(row, row))
        rescale(row, 1.0)
    rescale(shape.stretch, math.sqrt(dimension))
