"""Corners of a neighbourhood: those that gradients name as worst, and all of them."""

import itertools
import math

import numpy as np

from problems.arrays import Floats
from problems.statement.space import Space

_SHORTFALL = 1e-3  # of a rise: an offset that comes so near to a worst corner stands for it
_IDLE = 1e-9  # of a gradient's largest entry


def first_probes(space: Space, design: Floats) -> Floats:
    """The offsets with which every search begins: none, and then each alone at one end."""
    ends = space.probe_ends(design)
    return np.vstack([np.zeros(len(ends)), np.diag(ends)[~space.is_listed]])


def gradients_from(probes: Floats, table: Floats) -> Floats:
    """A row for each column of the values at the first probes. A failed probe gives 0."""
    gradients, steps = np.zeros((table.shape[1], probes.shape[1])), probes.sum(axis=0)
    gradients[:, steps != 0] = (table[1:] - table[0]).T / steps[steps != 0]
    return np.where(np.isfinite(gradients), gradients, 0)


def rises_to_corners(space: Space, base: Floats, gradients: Floats) -> Floats:
    """By row of `gradients`, the most that a linear function gains from `base`."""
    return np.asarray(((space.furthest(gradients) - base) * gradients).sum(axis=-1))


def worst_corners(
    space: Space, base: Floats, gradients: Floats, known: Floats, most: int
) -> Floats:
    """Few offsets that hold the worst corner of each gradient in turn.

    Where a gradient leaves an input open, the later ones choose its end. Any of the `known`
    offsets is preferred to a new one.
    """
    sizes = np.maximum(abs(gradients).max(axis=1, keepdims=True, initial=0), 1e-300)
    gradients = np.where(abs(gradients) > _IDLE * sizes, gradients / sizes, 0)
    enough = (space.furthest(gradients) * gradients).sum(axis=1) * (1 - _SHORTFALL)
    corners, is_open = list[Floats](), gradients.any(axis=1)
    while is_open.any() and len(corners) < most:
        row = int(is_open.argmax())
        reached = known @ gradients[row]
        if reached.max(initial=-math.inf) >= enough[row]:
            corner = known[reached.argmax()]
        else:
            others = gradients[is_open].sum(axis=0) * ~space.is_round
            direction = np.where(gradients[row] == 0, others, gradients[row])
            corner = np.where((direction == 0) & ~space.is_round, base, space.furthest(direction))
        corners.append(corner)
        is_open &= gradients @ corner < enough
        is_open[row] = False
    return np.reshape(corners, (len(corners), len(base)))


def corner_count(space: Space) -> float:
    """With each level of a listed condition. A ball has no end of them."""
    return math.inf if space.is_round.any() else math.prod(map(len, _ends(space)))


def all_corners(space: Space) -> Floats:
    return np.array(list(itertools.product(*_ends(space))))


def _ends(space: Space) -> list[Floats]:
    pairs = enumerate(zip(space.least, space.most, strict=True))
    return [space.levels.get(axis, np.array(ends)) for axis, ends in pairs]
