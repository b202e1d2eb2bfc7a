"""A unit that is far worse than an otherwise good fit foretells shows another way to fail.

Among many variables, chance gives too few such units to tell where that lies. So the gradient is
measured at one of them.
"""

import numpy as np

from problems.arrays import Floats
from problems.verification.yields.regression import MANY_PARTS
from problems.verification.yields.sample import Sample

_USUAL_MISSES, _LEAST_MISS = 5.0, 0.3  # times the median miss, and standard deviations
_OUTWARDS, _STEP = 1.1, 0.3  # a factor, and standard deviations


def around_a_surprise(sample: Sample) -> Floats | None:
    """The points for that gradient."""
    surface, size = sample.surface, len(sample.surface.frame.space.random)
    if size < MANY_PARTS:
        return None
    points, misses = surface.misses()
    misses = misses / sample.spreads[: misses.shape[1]]
    misses[misses < _USUAL_MISSES * np.median(abs(misses), axis=0)] = 0
    if misses.max(initial=0) < _LEAST_MISS:
        return None
    point = points[[misses.max(axis=1).argmax()]]
    normals = _OUTWARDS * surface.frame.normals(point) + _STEP * np.eye(size + 1, size)
    return surface.frame.points(normals, surface.frame.corners(point))
