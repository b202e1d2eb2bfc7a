"""Random offsets in the neighbourhood of a design."""

import numpy as np

from problems.arrays import Floats
from problems.statement.space import Space

_GIBBS_SWEEPS = 8
_POOL = 64  # units for each one that is chosen by its likelihood


def draw(space: Space, design: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Offsets whose points are uniform in a box, and in each orthant of a ball.

    Random variables follow their distributions.
    """
    below, above = (side[space.uncertain] for side in space.sides(space.nominal(design)))
    sizes = rng.random((count, len(space.uncertain)))
    if size := int(space.is_round.sum()):
        normal = abs(rng.standard_normal((count, size)))
        lengths = rng.random((count, 1)) ** (1 / size)
        sizes[:, space.is_round] = normal * lengths / np.linalg.norm(normal, axis=1)[:, None]
    offsets = np.where(rng.random(sizes.shape) * (below + above) < below, -sizes, sizes)
    reach = np.maximum([below, above], 1e-300)
    for axis in np.flatnonzero(np.isin(space.uncertain, space.discrete)):
        # Rounding would give each end half of its share.
        steps = rng.integers(-round(below[axis]), round(above[axis]), count, endpoint=True)
        offsets[:, axis] = steps / reach[(steps > 0).astype(int), axis]
    least, most = space.ends(design)
    if (least > space.least).any() or (most < space.most).any():
        offsets = _redrawn_within(space, offsets.clip(least, most), least, most, reach, rng)
    if space.random:
        offsets[:, space.is_random] = _normals(space, design, count, rng) / space.reliability_index
    return space.at_random_levels(offsets, rng)


def _normals(space: Space, design: Floats, count: int, rng: np.random.Generator) -> Floats:
    assert space.scatter is not None
    if not space.scatter.has_likelihoods:
        return rng.standard_normal((count, len(space.random)))
    pool = rng.standard_normal((_POOL * max(count, _POOL), len(space.random)))
    chances = space.scatter.likelihood(space.nominal(design)[space.random], pool) + 1e-300
    return pool[rng.choice(len(pool), count, replace=False, p=chances / chances.sum())]


def _redrawn_within(
    space: Space,
    offsets: Floats,
    least: Floats,
    most: Floats,
    reach: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Clipping would pile points up on a bound. This is Gibbs's sampler, exact in a box."""
    squares = (offsets[:, space.is_round] ** 2).sum(axis=1)
    for _ in range(_GIBBS_SWEEPS if space.is_round.any() else 1):
        for axis in np.flatnonzero(~space.is_condition):
            squares -= space.is_round[axis] * offsets[:, axis] ** 2
            room = np.sqrt(np.maximum(1 - space.is_round[axis] * squares, 0))
            low = np.maximum(least[axis], -room) * reach[0, axis]
            shifts = rng.uniform(low, np.minimum(most[axis], room) * reach[1, axis])
            offsets[:, axis] = shifts / reach[(shifts > 0).astype(int), axis]
            squares += space.is_round[axis] * offsets[:, axis] ** 2
    return offsets
