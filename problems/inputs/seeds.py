"""The `rng` argument."""

import math

import numpy as np

from problems.inputs.sizes import whole_number

Rng = int | np.random.Generator | None


def seed_from(rng: Rng) -> int:
    """One number that fixes all of a run's randomness, and can be written down."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    return whole_number("rng (the seed)", rng, 0, math.inf)
