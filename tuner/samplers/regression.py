"""A Gaussian process of noisy scores over the unit cube, whose cost grows in step with the trials.

It is projected onto a few hundred of them, as in Rasmussen and Williams, Gaussian Processes for
Machine Learning, section 8.3.4. Trials of one batch share their seeds, and so some of their luck.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from problems.fitting.kriging import inverse_root, matern
from problems.native.compilation import Floats, Ints

_MOST_ANCHORS = 200
_BLOCK = 64  # rows whose intermediate arrays stay in the processor's cache
_USUAL_LENGTH = 0.35  # of the cube's diagonal
_USUAL_VARIANCES = (0.6, 0.2, 0.02)  # in the order of `Hyperparameters`
_JITTER = 1e-6
_MOST_ITERATIONS = 25
_SPREAD_OF_PRIORS = 1.0  # in logarithms


class Hyperparameters(NamedTuple):
    """The lengths of the kernel, and variances as shares of that of the scores."""

    lengths: Floats
    signal: float
    noise: float
    luck: float  # of a batch


class Regression:
    def __init__(
        self, points: Floats, scores: Floats, batches: Ints, hyperparameters: Hyperparameters
    ) -> None:
        self._hyperparameters, self._anchors = (
            hyperparameters,
            points[_some_of(len(points))] / hyperparameters.lengths,
        )
        links = matern(cdist(self._anchors, self._anchors)) + _JITTER * np.eye(len(self._anchors))
        self._basis = inverse_root(links)[0].T * math.sqrt(hyperparameters.signal)
        self._level, self._spread = _level_of(scores), scores.std() or 1.0
        table = np.column_stack([self._features(points), (scores - self._level) / self._spread])
        # Taking this share of its batch's mean from each row leaves noise that is independent.
        sizes, sums = np.bincount(batches), np.zeros((batches.max() + 1, table.shape[1]))
        np.add.at(sums, batches, table)
        shares = (
            1 - (1 + sizes * hyperparameters.luck / hyperparameters.noise) ** -0.5
        ) / np.maximum(sizes, 1)
        table -= (shares[:, None] * sums)[batches]
        moments = table.T @ table / hyperparameters.noise
        self._root = inverse_root(moments[:-1, :-1], 1.0)[0].T
        self._weights = self._root @ (self._root.T @ moments[:-1, -1])

    def expected(self, points: Floats) -> Floats:
        return np.asarray(self._level + self._spread * (self._features(points) @ self._weights))

    def sampled(self, points: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Landscapes that the trials leave plausible, one in each column."""
        features = self._features(points)
        draws = self._root @ rng.standard_normal((len(self._weights), count))
        explained = (features**2).sum(axis=1)
        unseen = np.sqrt(np.maximum(self._hyperparameters.signal - explained, 0))
        # Few independent draws, or the best of many points would always be a distant one.
        deviations = features @ draws + unseen[:, None] * rng.standard_normal(count)
        shares = (features @ self._weights)[:, None] + deviations
        return np.asarray(self._level + self._spread * shares)

    def _features(self, points: Floats) -> Floats:
        scaled, links = (
            points / self._hyperparameters.lengths,
            np.empty((len(points), len(self._anchors))),
        )
        for first in range(0, len(points), _BLOCK):
            rows = slice(first, first + _BLOCK)
            links[rows] = matern(cdist(scaled[rows], self._anchors))
        return np.asarray(links @ self._basis)


def smoother(points: Floats) -> Callable[[Floats], Floats]:
    """From scores at the points to their expected values, with the usual hyperparameters."""
    scaled = points / (_USUAL_LENGTH * math.sqrt(points.shape[1]))
    anchors = scaled[_some_of(len(points))[::2]]
    features = (
        matern(cdist(scaled, anchors)) @ inverse_root(matern(cdist(anchors, anchors)), _JITTER)[0].T
    )
    signal, noise, _ = _USUAL_VARIANCES
    features = features @ inverse_root(features.T @ features, noise / signal)[0].T
    return lambda scores: scores.mean() + features @ (features.T @ (scores - scores.mean()))


def likeliest_hyperparameters(points: Floats, scores: Floats, batches: Ints) -> Hyperparameters:
    rows = _some_of(len(points))
    shares = (scores - _level_of(scores)) / (scores.std() or 1.0)
    return _fitted(
        np.column_stack([points, shares, batches[: len(points)]])[rows].tobytes(), points.shape[1]
    )


@functools.lru_cache(maxsize=64)
def _fitted(table: bytes, size: int) -> Hyperparameters:
    rows = np.frombuffer(table).reshape(-1, size + 2)
    points, scores, is_mate = rows[:, :size], rows[:, size], rows[:, -1:] == rows[:, -1]
    usual = np.log([*[_USUAL_LENGTH * math.sqrt(size)] * size, *_USUAL_VARIANCES])

    def misfit(logs: Floats) -> tuple[float, Floats]:
        scaled, (signal, noise, luck) = points / np.exp(logs[:size]), np.exp(logs[-3:])
        distances = cdist(scaled, scaled)
        links = signal * matern(distances)
        root = inverse_root(links + luck * is_mate, noise)[0]
        inverse = root.T @ root
        solved, prior = inverse @ scores, (logs - usual) / _SPREAD_OF_PRIORS
        gradient = inverse - np.outer(solved, solved)
        stretched = math.sqrt(5) * distances
        pulls = gradient * links * (5 * (1 + stretched) / (3 + stretched * (3 + stretched)))
        by_length = pulls.sum(axis=1) @ scaled**2 - (scaled * (pulls @ scaled)).sum(axis=0)
        others = (gradient * links).sum(), noise * gradient.trace(), luck * gradient[is_mate].sum()
        value = (scores @ solved + prior @ prior) / 2 - np.log(root.diagonal()).sum()
        return value, np.concatenate([by_length, np.array(others) / 2]) + prior / _SPREAD_OF_PRIORS

    bounds = [(middle - 7, middle + 4) for middle in usual]
    options = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-4}
    found = minimize(misfit, usual, jac=True, method="L-BFGS-B", bounds=bounds, options=options)  # type: ignore[call-overload]
    values = np.exp(found.x)
    return Hyperparameters(values[:size], *values[-3:].tolist())


def _level_of(scores: Floats) -> float:
    """Where nothing has been tried, a poor score is to be expected."""
    return float(np.quantile(scores, 0.85))


def _some_of(count: int) -> Ints:
    """Early trials cover the cube and late ones repeat each other, so these thin out."""
    if count <= _MOST_ANCHORS:
        return np.arange(count)
    shares = np.linspace(0, 1, _MOST_ANCHORS)
    return np.arange(_MOST_ANCHORS) + ((count - _MOST_ANCHORS) * shares**2).astype(np.int64)
