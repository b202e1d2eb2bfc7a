"""Every process of the tests starts with this."""

import os


def shift_seeds(shift):
    """Every seed of the tests and of the product then stands for other random numbers."""
    import numpy as np

    def shifted(seed=None):
        if isinstance(seed, int | np.integer | list | tuple):
            seed = np.random.SeedSequence(seed, spawn_key=[shift])
        return unshifted(seed)

    unshifted = getattr(np.random.default_rng, "unshifted", np.random.default_rng)
    shifted.unshifted, np.random.default_rng = unshifted, shifted


if int(os.environ.get("SEED_SHIFT") or 0):
    shift_seeds(int(os.environ["SEED_SHIFT"]))
