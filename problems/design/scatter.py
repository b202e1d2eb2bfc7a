"""The map between independent standard normals and the values of the random variables."""

from collections.abc import Sequence

import numpy as np
import scipy

from problems.design.distributions import Correlations, Distribution, mixing
from problems.design.variables import Variable
from problems.native.compilation import Floats

_HALF_WIDTH = 3**0.5  # of a uniform distribution, in standard deviations


class Scatter:
    """Nataf's model: correlated normals, each mapped to its variable's own distribution.

    The last axis of every array runs over the random variables, and `centres` are their nominals.
    """

    def __init__(self, variables: Sequence[Variable], correlations: Correlations) -> None:
        stated = [one.distribution or Distribution("normal") for one in variables]
        kinds = np.array([one.kind for one in stated])
        self._is_uniform, self._is_lognormal = kinds == "uniform", kinds == "lognormal"
        self._mixing = mixing(correlations, [one.name for one in variables])
        self._tolerances = np.array([(one.below, one.above) for one in variables]).T
        self._has_sigma = np.array([one.sigma is not None for one in stated])
        self._is_inspected = self._has_sigma & self._tolerances.any(axis=(0, 1))
        below, above = self._tolerances.transpose(1, 0, 2)
        from_tolerance = (below + above) / np.where(self._is_uniform, 2 * _HALF_WIDTH, 6)
        sigmas = np.array([one.sigma or (0, 0) for one in stated]).T
        # Each has a row of amounts, and one of shares of the nominal.
        self.sigmas = np.where(self._has_sigma, sigmas, from_tolerance)
        self._shifts = np.where(self._has_sigma, 0, (above - below) / 2)

    def deviations(self, centres: Floats) -> Floats:
        """The standard deviations before any inspection."""
        return np.asarray(np.maximum(self.sigmas[0] + self.sigmas[1] * abs(centres), 1e-300))

    def values(self, centres: Floats, normals: Floats) -> Floats:
        normals = normals @ self._mixing.T
        if self._is_inspected.any():
            low, high = self._kept(centres)
            kept = scipy.special.ndtri(low + (high - low) * scipy.special.ndtr(normals))
            normals = np.where(self._is_inspected, kept, normals)
        means, deviations = self._means(centres), self.deviations(centres)
        if self._is_uniform.any():
            normals = np.where(
                self._is_uniform, _HALF_WIDTH * (2 * scipy.special.ndtr(normals) - 1), normals
            )
        values = means + deviations * normals
        if self._is_lognormal.any():
            spread = self._log_spread(means, deviations)
            values = np.where(
                self._is_lognormal, means * np.exp(spread * (normals - spread / 2)), values
            )
        return np.asarray(values)

    def normals(self, centres: Floats, values: Floats) -> Floats:
        """The inverse of `values`. It is not finite for a unit that cannot occur."""
        with np.errstate(all="ignore"):
            normals = self._uninspected(centres, values)
            if self._is_inspected.any():
                low, high = self._kept(centres)
                kept = scipy.special.ndtri((scipy.special.ndtr(normals) - low) / (high - low))
                normals = np.where(self._is_inspected, kept, normals)
            return np.asarray(normals @ np.linalg.inv(self._mixing).T)

    def _means(self, centres: Floats) -> Floats:
        return np.asarray(centres + self._shifts[0] + self._shifts[1] * abs(centres))

    def _log_spread(self, means: Floats, deviations: Floats) -> Floats:
        ratios = np.where(self._is_lognormal, deviations, 0) / np.where(means > 0, means, 1)
        return np.asarray(np.sqrt(np.log1p(ratios**2)))

    def _uninspected(self, centres: Floats, values: Floats) -> Floats:
        means, deviations = self._means(centres), self.deviations(centres)
        normals, spread = (values - means) / deviations, self._log_spread(means, deviations)
        uniform = scipy.special.ndtri(((normals / _HALF_WIDTH + 1) / 2).clip(0, 1))
        lognormal = np.log(np.maximum(values / means, 0)) / spread + spread / 2
        return np.where(self._is_uniform, uniform, np.where(self._is_lognormal, lognormal, normals))

    def _kept(self, centres: Floats) -> tuple[Floats, Floats]:
        """The shares of all parts that lie below each end of the tolerance."""
        below, above = (amounts + shares * abs(centres) for amounts, shares in self._sides)
        with np.errstate(all="ignore"):
            low, high = (self._uninspected(centres, centres + end) for end in (-below, above))
        return scipy.special.ndtr(low), scipy.special.ndtr(high)

    @property
    def _sides(self) -> Floats:
        return np.asarray(self._tolerances.transpose(1, 0, 2))
