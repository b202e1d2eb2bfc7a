"""Drawing, crossing and mutating one parameter, whatever its Optuna distribution.

Numbers are varied on the unit interval, which covers their range evenly or logarithmically.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from problems.arrays import Floats

# A child may lie this share of its parents' distance beyond either, or the population only shrinks.
BLEND_REACH = 0.25

_Numeric = FloatDistribution | IntDistribution


def fits(distribution: BaseDistribution, value: Any) -> bool:
    """Say whether a value can be inherited: ranges may change from one trial to the next."""
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    numeric = _numeric(distribution)
    return isinstance(value, int | float) and numeric.low <= value <= numeric.high


def copy(distribution: BaseDistribution, value: Any) -> Any:
    """Return a value that fits, moved onto the distribution's grid if it has one."""
    if isinstance(distribution, CategoricalDistribution):
        return value
    return _snap(_numeric(distribution), value)


def draw(distribution: BaseDistribution, rng: Generator) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return distribution.choices[rng.integers(len(distribution.choices))]
    return from_unit(_numeric(distribution), rng.random())


def at_share(distribution: BaseDistribution, share: float) -> Any:
    """The value below which this share of all draws lie."""
    if isinstance(distribution, CategoricalDistribution):
        return distribution.choices[int(share * len(distribution.choices))]
    return from_unit(distribution, share)


def cross(distribution: BaseDistribution, first: Any, second: Any, rng: Generator) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return first if rng.random() < 0.5 else second
    numeric = _numeric(distribution)
    start, end = to_unit(numeric, first), to_unit(numeric, second)
    return from_unit(numeric, start + rng.uniform(-BLEND_REACH, 1 + BLEND_REACH) * (end - start))


def mutate(distribution: BaseDistribution, value: Any, scale: float, rng: Generator) -> Any:
    if isinstance(distribution, CategoricalDistribution):
        return draw(distribution, rng)
    numeric = _numeric(distribution)
    return from_unit(numeric, to_unit(numeric, value) + rng.normal(0, scale))


def _numeric(distribution: BaseDistribution) -> _Numeric:
    if not isinstance(distribution, _Numeric):
        raise TypeError(f"The sampler cannot sample from {distribution!r}")
    return distribution


def _ends(distribution: _Numeric) -> tuple[float, float]:
    # Half a step at each end gives the first and last grid points their full share.
    padding = (distribution.step or 0) / 2
    low, high = distribution.low - padding, distribution.high + padding
    return (math.log(low), math.log(high)) if distribution.log else (low, high)


def to_unit(distribution: BaseDistribution, value: Any) -> Any:
    """Of a number, or of an array of them."""
    numeric = _numeric(distribution)
    low, high = _ends(numeric)
    position = (np.log if np.ndim(value) else math.log)(value) if numeric.log else value
    return (position - low) / (high - low) if high > low else 0.5


def on_grid(distribution: BaseDistribution, units: Floats) -> Floats:
    """The places of the nearest values that the distribution has."""
    numeric = _numeric(distribution)
    if numeric.step is None:
        return units
    low, high = _ends(numeric)
    positions = low + units * (high - low)
    steps = ((np.exp(positions) if numeric.log else positions) - numeric.low) / numeric.step
    values = (numeric.low + steps.round() * numeric.step).clip(numeric.low, numeric.high)
    return np.asarray(to_unit(numeric, values))


def from_unit(given: BaseDistribution, unit: float) -> float:
    distribution = _numeric(given)
    low, high = _ends(distribution)
    # Reflecting, unlike clipping, piles no values up on the ends.
    reflected = 1 - abs(unit % 2 - 1)
    position = low + reflected * (high - low)
    return _snap(distribution, math.exp(position) if distribution.log else position)


def _snap(distribution: _Numeric, value: float) -> float:
    if distribution.step is not None:
        steps = round((value - distribution.low) / distribution.step)
        value = distribution.low + steps * distribution.step
    value = min(max(value, distribution.low), distribution.high)
    return int(value) if isinstance(distribution, IntDistribution) else float(value)
