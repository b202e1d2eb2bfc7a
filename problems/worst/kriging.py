"""A Gaussian process of one output over a neighbourhood: a plane, and smooth departures from it."""

import math

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from problems.kriging import cholesky, matern
from problems.native.compilation import Floats

_LENGTHS = (0.15, 0.6, 2.5, 8.0)  # in offsets of the variable that matters most
_LEAST_WEIGHT = 0.02  # a variable that has shown no effect may yet have one elsewhere
_PLANE = 1e3  # the variance of the slopes, against that of the departures
_NOISE = 1e-7
_EXPECTED_DEPARTURE = 0.1  # of the spread, until evaluations say more


class Kriging:
    """`effects` say how much each offset matters. Interactions are taken to follow them."""

    def __init__(self, offsets: Floats, values: Floats, effects: Floats) -> None:
        self._level, self._spread = values.min(), max(float(np.ptp(values)), 1e-300)
        self._offsets, shares = offsets, (values - self._level) / self._spread
        self._weights = np.sqrt(np.maximum(effects / max(effects.max(), 1e-300), _LEAST_WEIGHT))
        distances, plane = self._distances(offsets), self._plane(offsets)
        freedom, best = max(len(offsets) - offsets.shape[1] - 1, 0), math.inf
        for length in _LENGTHS:
            factor = cholesky(matern(distances / length) + plane, _NOISE)[0]
            solved = cho_solve((factor, True), shares, check_finite=False)
            # A long length needs a large variance for the same departure between two corners.
            expected = _EXPECTED_DEPARTURE**2 * max(1.0, length / 2) ** 4
            variance = (shares @ solved + expected) / (freedom + 1)
            misfit = (freedom + 1) * math.log(variance / expected) + freedom * math.log(expected)
            misfit += 2 * np.log(factor.diagonal()).sum()
            if misfit < best:
                best, self._length, self._variance = misfit, length, variance
                self._factor, self._solved = factor, solved

    def __call__(self, offsets: Floats) -> tuple[Floats, Floats]:
        """The expected values, and their standard deviations."""
        links = matern(self._distances(offsets) / self._length) + self._plane(offsets)
        explained = solve_triangular(self._factor, links.T, lower=True, check_finite=False)
        own = 1 + _PLANE * (1 + (offsets**2).sum(axis=1))
        doubt = np.sqrt(self._variance * np.maximum(own - (explained**2).sum(axis=0) - _NOISE, 0))
        return self._level + self._spread * (links @ self._solved), self._spread * doubt

    def _distances(self, offsets: Floats) -> Floats:
        left, right = offsets * self._weights, self._offsets * self._weights
        squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
        return np.asarray(np.sqrt(np.maximum(squares, 0)))

    def _plane(self, offsets: Floats) -> Floats:
        return np.asarray(_PLANE * (1 + offsets @ self._offsets.T))
