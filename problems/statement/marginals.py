"""The distribution of each random variable on its own, from `scipy.stats`.

A value's *score* is the standard normal that has the same quantile. The last axis of every array
runs over the random variables, and `centres` are their nominals.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.statement.distributions import Distribution
from problems.statement.variables import Variable

_FURTHEST = 8.0  # scores, beyond which a probability rounds to 1
# The width of a tolerance in standard deviations, where there is no sigma.
_WIDTHS, _USUAL_WIDTH = {"uniform": 2 * math.sqrt(3), "triangular": 2 * math.sqrt(6)}, 6.0


class Marginals:
    """`sigmas` has a row of amounts, and one of shares of the nominal."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._stated = [one.distribution or Distribution("normal") for one in variables]
        kinds = np.array([one.kind for one in self._stated])
        self._columns = {kind: np.flatnonzero(kinds == kind) for kind in dict.fromkeys(kinds)}
        # By side, by amount or share, and by variable.
        self._sides = np.array([(one.below, one.above) for one in variables]).transpose(1, 2, 0)
        self._has_sigma = np.array([one.sigma is not None for one in self._stated])
        self.is_inspected = self._has_sigma & self._sides.any(axis=(0, 1))
        self._leads = np.array([one.shift.amount for one in variables]) * self._has_sigma
        below, above = np.where(self._has_sigma, 0, self._sides)
        widths = np.array([_WIDTHS.get(kind, _USUAL_WIDTH) for kind in kinds])
        sigmas = np.array([one.sigma or (0, 0) for one in self._stated]).T
        self.sigmas = np.where(self._has_sigma, sigmas, (below + above) / widths)
        self._shifts = (above - below) / 2

    def deviations(self, centres: Floats) -> Floats:
        """The standard deviations before any inspection."""
        return np.asarray(np.maximum(self.sigmas[0] + self.sigmas[1] * abs(centres), 1e-300))

    def values(self, centres: Floats, scores: Floats) -> Floats:
        values = self._middles(centres) + self.deviations(centres) * scores
        for columns, law, arguments, origin in self._laws(centres):
            shares = shares_below(scores[..., columns])
            values[..., columns] = origin + law.ppf(shares, *arguments)
        return np.asarray(values)

    def scores(self, centres: Floats, values: Floats) -> Floats:
        scores = (values - self._middles(centres)) / self.deviations(centres)
        for columns, law, arguments, origin in self._laws(centres):
            shares = law.cdf(values[..., columns] - origin, *arguments)
            scores[..., columns] = scipy.special.ndtri(shares)
        return np.asarray(scores)

    def windows(self, centres: Floats) -> Floats:
        """The lowest and the highest scores that pass inspection."""
        below, above = self._reaches(centres)
        return self.scores(centres, centres - self._leads + np.array([-below, above]))

    def _middles(self, centres: Floats) -> Floats:
        return np.asarray(centres + self._shifts[0] + self._shifts[1] * abs(centres))

    def _reaches(self, centres: Floats) -> list[Floats]:
        """How far the tolerance reaches below the value, and above it."""
        return [amounts + shares * abs(centres - self._leads) for amounts, shares in self._sides]

    def _laws(self, centres: Floats) -> Iterator[tuple[Ints, Any, tuple[Any, ...], Any]]:
        """For all but the normal variables: columns, SciPy's law, its arguments, its origin."""
        stats = scipy.stats
        for kind, columns in self._columns.items():
            if kind == "normal":
                continue
            mean = self._middles(centres)[..., columns]
            sigma = self.deviations(centres)[..., columns]
            if kind == "uniform":
                width = _WIDTHS[kind] * sigma
                yield columns, stats.uniform, (-width / 2, width), mean
            elif kind == "triangular":
                width, below = _WIDTHS[kind] * sigma, self._reaches(centres)[0][..., columns]
                peak = np.where(self._has_sigma[columns], 0.5, below / width).clip(0, 1)
                yield columns, stats.triang, (peak, -width / 2, width), mean
            elif kind == "gumbel":
                scale = sigma * math.sqrt(6) / math.pi
                yield columns, stats.gumbel_r, (-np.euler_gamma * scale, scale), mean
            elif kind == "lognormal":
                variance = np.log1p((sigma / mean) ** 2)
                yield columns, stats.lognorm, (variance**0.5, 0, mean / np.exp(variance / 2)), 0
            elif kind == "weibull":
                shape = np.exp(np.interp(np.log(sigma / mean), *_weibull_shapes()))
                scale = mean / scipy.special.gamma(1 + 1 / shape)
                yield columns, stats.weibull_min, (shape, 0, scale), 0
            else:
                for column in columns[:, None]:
                    origin = (centres - self._leads)[..., column]
                    yield column, self._stated[column[0]].frozen, (), origin


def shares_below(scores: Floats) -> Floats:
    """The standard normal's distribution function, kept strictly between 0 and 1."""
    return np.asarray(scipy.special.ndtr(scores.clip(-_FURTHEST, _FURTHEST)))


@functools.cache
def _weibull_shapes() -> tuple[Floats, Floats]:
    """In logarithms: rising values of sigma / mean, and the shapes k that give them.

    (sigma / mean)² = Γ(1 + 2/k) / Γ(1 + 1/k)² − 1
    """
    shapes = np.geomspace(1e6, 0.05, 20_000)
    logs = scipy.special.gammaln(1 + 2 / shapes) - 2 * scipy.special.gammaln(1 + 1 / shapes)
    return np.log(np.expm1(logs)) / 2, np.log(shapes)
