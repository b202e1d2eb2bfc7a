"""The vector loops behind the empty-hypersphere search. Each runs over the history's slots.

They are unrolled by hand, so that every number that is loaded gets used several times.
"""

import numpy as np

from heuristics.history import FAR, LANES
from problems.compilation import Floats, Ints, Singles, finite

GROUP = 4  # candidates per pass over the history
_Four = tuple[np.float32, np.float32, np.float32, np.float32]


@finite
def fill_group(
    profiles: Singles, base: Singles, coordinates: Singles, candidates: Floats, count: int
) -> None:
    """The profiles of the first four candidates, from scratch."""
    first, second, third, fourth = profiles[0], profiles[1], profiles[2], profiles[3]
    for k in range(count):
        first[k] = second[k] = third[k] = fourth[k] = base[k]
    for i in range(0, len(coordinates), LANES):
        a, b, c, d = coordinates[i], coordinates[i + 1], coordinates[i + 2], coordinates[i + 3]
        p, q = _factors(candidates[0], i), _factors(candidates[1], i)
        r, s = _factors(candidates[2], i), _factors(candidates[3], i)
        for k in range(count):
            ak, bk, ck, dk = a[k], b[k], c[k], d[k]
            first[k] = first[k] + p[0] * ak + p[1] * bk + p[2] * ck + p[3] * dk
            second[k] = second[k] + q[0] * ak + q[1] * bk + q[2] * ck + q[3] * dk
            third[k] = third[k] + r[0] * ak + r[1] * bk + r[2] * ck + r[3] * dk
            fourth[k] = fourth[k] + s[0] * ak + s[1] * bk + s[2] * ck + s[3] * dk


@finite
def _factors(candidate: Floats, i: int) -> _Four:
    return (
        np.float32(-2 * candidate[i]),
        np.float32(-2 * candidate[i + 1]),
        np.float32(-2 * candidate[i + 2]),
        np.float32(-2 * candidate[i + 3]),
    )


@finite
def smallest(profile: Singles, count: int) -> float:
    least = FAR
    for k in range(count):
        least = min(least, profile[k])
    return float(least)


@finite
def average(profile: Singles, mother: Singles, father: Singles, count: int) -> float:
    """Make `profile` the mean of two others, and return its smallest entry."""
    least = FAR
    for k in range(count):
        profile[k] = np.float32(0.5) * (mother[k] + father[k])
        least = min(least, profile[k])
    return float(least)


@finite
def add_rows(
    profile: Singles, coordinates: Singles, rows: Ints, factors: Singles, count: int
) -> float:
    """Add multiples of four rows to `profile`, and return its smallest entry."""
    a, b = coordinates[rows[0]], coordinates[rows[1]]
    c, d = coordinates[rows[2]], coordinates[rows[3]]
    fa, fb, fc, fd = factors[0], factors[1], factors[2], factors[3]
    least = FAR
    for k in range(count):
        profile[k] += fa * a[k] + fb * b[k] + fc * c[k] + fd * d[k]
        least = min(least, profile[k])
    return float(least)
