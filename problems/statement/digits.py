"""Designs with no more digits than mean something, so that they can be typed back exactly."""

import math

import numpy as np

from problems.arrays import Floats
from problems.statement.space import Space

_OF_A_VALUE, _OF_A_TOLERANCE = 1e-3, 0.05  # the most that the last digit of a design is worth
_OF_A_SETTING = 1e-3  # likewise for a point, as a share of the range


def last_digits(space: Space, design: Floats) -> Floats:
    """By variable, the power of ten below which digits mean little, or 0 for a listed one."""
    tolerances = np.maximum(*space.sides(space.nominal(design)))[: len(design)]
    widths = space.upper - space.lower
    sizes = np.where(space.is_log, design, np.clip(abs(design), widths / 10, widths))
    steps = np.minimum(
        _OF_A_VALUE * sizes, np.where(tolerances > 0, _OF_A_TOLERANCE * tolerances, np.inf)
    )
    steps[[i for i in (*space.catalogues, *space.discrete) if i < len(design)]] = 0
    return np.where(steps > 0, 10 ** np.floor(np.log10(np.maximum(steps, 1e-300))), 0)


def rounded_to(space: Space, design: Floats, steps: Floats) -> Floats:
    """Rounded to these powers of ten, but for values at their bounds."""
    is_rounded = (steps > 0) & (space.lower < design) & (design < space.upper)
    values = design.tolist()
    for i in np.flatnonzero(is_rounded).tolist():
        values[i] = round(values[i], -round(math.log10(steps[i])))
    return space.allowed(np.array(values) + 0.0)


def shortened(space: Space, design: Floats, fineness: float) -> Floats:
    """The nearest allowed design whose last digits are this share of those that mean something."""
    design = space.allowed(design)
    return rounded_to(space, design, fineness * last_digits(space, design))


def shortened_points(space: Space, points: Floats) -> Floats:
    """Settings that a person can type, without passing the ends of a condition or of the bounds."""
    centres = space.nominal(np.array([space.lower, space.upper]))
    widths = np.ptp(centres, axis=0) + np.add(*space.sides(centres[0]))
    sizes = np.where(np.pad(space.is_log, (0, len(space.conditions))), abs(points), widths)
    powers = 10 ** np.ceil(-np.log10(np.maximum(_OF_A_SETTING * sizes, 1e-100)))
    settings = np.where(sizes > 0, np.rint(points * powers) / powers, points)
    return np.asarray(settings.clip(*space.fences))
