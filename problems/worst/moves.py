"""Moves among offsets, and a climb on a function that costs next to nothing."""

from collections.abc import Callable

import numpy as np

from problems.design.space import Space
from problems.native.compilation import Floats

_RANDOM_STARTS = 48
_RANDOM_MOVES = 6
_STEPS = (2.0, 0.5, 0.15, 0.04)


def moves_from(space: Space, offset: Floats, step: float, rng: np.random.Generator) -> Floats:
    """Up each axis, down each axis, and in a few random directions."""
    size = len(offset)
    noise = rng.standard_normal((_RANDOM_MOVES, size)) / size**0.5
    return space.confine(offset + step * np.vstack([np.eye(size), -np.eye(size), noise]))


def climbed(
    height: Callable[[Floats], Floats], space: Space, starts: Floats, rng: np.random.Generator
) -> tuple[float, Floats]:
    """The highest value found, and its offset."""
    size = starts.shape[1]
    scouts = space.confine(rng.uniform(-1, 1, (_RANDOM_STARTS, size)))
    scouts[::2] = np.where(
        space.is_wide & (rng.random(size) < 0.5), scouts, space.furthest(scouts)
    )[::2]
    near = [moves_from(space, start, step, rng) for start in starts for step in (2.0, 0.2)]
    trials = np.vstack([starts, scouts, *near])
    heights = height(trials)
    top, offset = heights.max(), trials[heights.argmax()]
    for step in _STEPS:
        trials = moves_from(space, offset, step, rng)
        heights = height(trials)
        # All moves that pay at once, and a step along their slope, which a ball needs.
        gains = (heights[: 2 * size] - top).reshape(2, size)
        slope = gains[0] - gains[1]
        together = np.sign(slope) * (gains.max(axis=0) > 0)
        along = slope / max(abs(slope).max(), 1e-300) * np.array([[0.3], [1], [3]])
        joint = space.confine(offset + step * np.vstack([together, along]))
        trials, heights = np.vstack([trials, joint]), np.append(heights, height(joint))
        if heights.max() > top:
            top, offset = heights.max(), trials[heights.argmax()]
    return float(top), offset
