"""A Gaussian process of noisy scores over the unit cube.

    score(x) = level + Σ cᵢ (xᵢ − ½)² + f(x) + noise
    cov(f(x), f(x')) = signal · Matérn(|(x − x') / lengths|)

A range is chosen to hold the best value, so the curvatures cᵢ are expected to be positive. Without
that, noise would drive the parameters that matter little to the ends of their ranges.

It is exact for up to `_MOST_ANCHORS` trials. Beyond that, f is projected onto that many of them,
and what the projection misses counts as further noise. This is the FITC of Snelson and Ghahramani,
Sparse Gaussian Processes using Pseudo-inputs, and its cost grows in step with the trials.

    points    (n, d)           the trials
    anchors   (m, d)           some of those, divided by the lengths
    features  (m + 1 + d, n)   φ(x), with φ(x)·φ(x') ≈ cov(f(x), f(x')), and below it the trend's
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular
from scipy.optimize import minimize

from problems.arrays import Floats, Ints
from problems.surrogates.kernels import cholesky, matern, squared_distances

_MOST_ANCHORS = 300
_USUAL_LENGTH = 0.2  # of the cube's diagonal
_USUAL_SIGNAL, _USUAL_NOISE = 0.6, 0.3
# Priors, in standard deviations of the scores.
_LEVEL_DEVIATION, _USUAL_CURVATURE, _CURVATURE_DEVIATION = 2.0, 0.7, 0.3
_JITTER = 1e-6
_MOST_ITERATIONS = 25


class Hyperparameters(NamedTuple):
    """The lengths of the kernel, and variances as shares of that of the scores."""

    lengths: Floats
    signal: float
    noise: float


class Regression:
    def __init__(self, points: Floats, scores: Floats, hyperparameters: Hyperparameters) -> None:
        self._lengths, self._signal, noise = hyperparameters
        self._centre, self._spread = scores.mean(), scores.std() or 1.0
        self._anchors = points[_anchors_among(len(points))] / self._lengths
        self._prior_factor = cholesky(self._kernel(self._anchors, self._anchors), _JITTER)[0]
        features = self._features(points)
        noises = noise + np.maximum(self._unexplained(features), 0)
        # Bayesian linear regression on the features, whose weights are standard normal a priori.
        weighted = features / np.sqrt(noises)
        self._factor = cholesky(weighted @ weighted.T, 1.0)[0]
        surprises = _surprises(points, scores)
        self._weights = cho_solve((self._factor, True), features @ (surprises / noises))
        self.fitted = self._mean(points, features)

    def expected(self, points: Floats) -> Floats:
        return self._mean(points, self._features(points))

    def expected_with_errors(self, points: Floats) -> tuple[Floats, Floats]:
        features = self._features(points)
        variances = self._unexplained(features) + (_solved(self._factor, features) ** 2).sum(axis=0)
        return self._mean(points, features), self._spread * np.sqrt(np.maximum(variances, 0))

    def deviations(self, points: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Joint draws of the true scores less the expected ones, with the shape (count, points)."""
        features, scaled = self._features(points), points / self._lengths
        projected, uncertain = features[: len(self._anchors)], _solved(self._factor, features)
        unexplained = self._kernel(scaled, scaled) - projected.T @ projected
        factor = cholesky(unexplained + uncertain.T @ uncertain, _JITTER)[0]
        return np.asarray(self._spread * rng.standard_normal((count, len(points))) @ factor.T)

    def _kernel(self, left: Floats, right: Floats) -> Floats:
        return self._signal * matern(np.sqrt(squared_distances(left, right)))

    def _features(self, points: Floats) -> Floats:
        links = self._kernel(points / self._lengths, self._anchors).T
        return np.vstack([_solved(self._prior_factor, links), _trend_features(points)])

    def _unexplained(self, features: Floats) -> Floats:
        """The prior variance that the anchors do not account for."""
        return np.asarray(self._signal - (features[: len(self._anchors)] ** 2).sum(axis=0))

    def _mean(self, points: Floats, features: Floats) -> Floats:
        shares = _usual_bowl(points) + self._weights @ features
        return np.asarray(self._centre + self._spread * shares)


def likeliest_hyperparameters(points: Floats, scores: Floats) -> Hyperparameters:
    table = np.column_stack([points, _surprises(points, scores)])[_anchors_among(len(points))]
    return _likeliest(table.tobytes(), points.shape[1])


@functools.lru_cache(maxsize=64)
def _likeliest(table: bytes, size: int) -> Hyperparameters:
    """The mode of their posterior. Each logarithm has a standard normal prior about the usual one.

    With C the covariance of the scores y, the misfit is (y'C⁻¹y + log det C) / 2. Its derivative by
    a hyperparameter θ is the sum of the entries of (C⁻¹ − C⁻¹yy'C⁻¹) ∘ ∂C/∂θ / 2.
    """
    rows = np.frombuffer(table).reshape(-1, size + 1)
    points, scores = rows[:, :size], rows[:, size]
    trend = _trend_features(points).T @ _trend_features(points)
    usual = np.log([*[_USUAL_LENGTH * math.sqrt(size)] * size, _USUAL_SIGNAL, _USUAL_NOISE])

    def misfit(logs: Floats) -> tuple[float, Floats]:
        scaled, (signal, noise) = points / np.exp(logs[:size]), np.exp(logs[size:])
        distances = np.sqrt(squared_distances(scaled, scaled))
        links = signal * matern(distances)
        factor = cholesky(links + trend, noise)[0]
        inverse = lapack.dpotri(factor, lower=True)[0]
        inverse += np.tril(inverse, -1).T
        solved, prior = inverse @ scores, logs - usual
        by_entry = inverse - np.outer(solved, solved)
        stretched = math.sqrt(5) * distances
        pulls = by_entry * (5 / 3 * signal * (1 + stretched) * np.exp(-stretched))
        by_length = pulls.sum(axis=1) @ scaled**2 - (scaled * (pulls @ scaled)).sum(axis=0)
        by_variance = np.array([np.vdot(by_entry, links), noise * by_entry.trace()]) / 2
        value = (scores @ solved + prior @ prior) / 2 + np.log(factor.diagonal()).sum()
        return value, np.concatenate([by_length, by_variance]) + prior

    bounds = [(middle - 7, middle + 4) for middle in usual]
    options = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-4}
    found = minimize(misfit, usual, jac=True, method="L-BFGS-B", bounds=bounds, options=options)  # type: ignore[call-overload]
    values = np.exp(found.x)
    return Hyperparameters(values[:size], *values[size:].tolist())


def _surprises(points: Floats, scores: Floats) -> Floats:
    """The standardised scores, less their prior mean."""
    return np.asarray((scores - scores.mean()) / (scores.std() or 1.0) - _usual_bowl(points))


def _usual_bowl(points: Floats) -> Floats:
    """It is about 0 at a random point, whose coordinates have the variance 1/12."""
    return np.asarray(_USUAL_CURVATURE * ((points - 0.5) ** 2 - 1 / 12).sum(axis=1))


def _trend_features(points: Floats) -> Floats:
    curvatures = _CURVATURE_DEVIATION * (points.T - 0.5) ** 2
    return np.vstack([np.full(len(points), _LEVEL_DEVIATION), curvatures])


def _solved(factor: Floats, columns: Floats) -> Floats:
    return np.asarray(solve_triangular(factor, columns, lower=True, check_finite=False))


def _anchors_among(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, _MOST_ANCHORS)).round().astype(np.int64)
