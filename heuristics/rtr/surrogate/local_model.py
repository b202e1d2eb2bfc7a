"""One Gaussian process for all outputs: a linear trend, and departures with a Matérn kernel.

    warp(output) = β·(1, x) + f(x),    cov(f(x), f(x')) = deviation² · k(|(x − x') / lengths|)
    k(r) = (1 + r + 2r²/5 + r³/15) exp(−r) + rough · (1 + r) exp(−r)

The outputs share the lengths, so one factorisation serves them all. Each has its own warp and
variance. See Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2 and 5.

    sites     (n, inputs)    the nearest first
    values    (n, outputs)
    whiten    (n, n)         L⁻¹, where L L' is the kernel's matrix
    weights   (n, outputs)   of the kernel at each site, in a prediction
"""

import math

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.surrogate.hyperparameters import Hyperparameters
from heuristics.rtr.surrogate.pieces import pieces_of
from heuristics.rtr.surrogate.warps import best_warps
from problems.arrays import Bools, Floats, Ints
from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.kernels import (
    inverse_root,
    length_gradient,
    smooth_matern,
    smooth_matern_parts,
    squared_distances,
)

_TREND_PRECISION = 1e-5  # the trend is all but free
_BLOCK = 64  # sites, whose covariances fit into the processor's cache
_FAINT = 1e-6  # of an output's spread: departures below it say nothing about the lengths


class LocalModel:
    """Its values are warped. `relevance` weighs the outputs in learning the hyperparameters.

    Each value is the mean of `counts` evaluations. `zeros` are the values at which the outputs are
    0 in their own units. Outputs that `may_split` into pieces can get a second column.
    """

    def __init__(
        self,
        sites: Floats,
        values: Floats,
        counts: Floats,
        zeros: Floats,
        may_split: Bools,
        hyperparameters: Hyperparameters,
        relevance: Floats,
    ) -> None:
        self.lengths, self._origin = hyperparameters.lengths, sites[0]
        self._sites = self._scaled(sites)
        self._in_trend = (
            slice(None) if hyperparameters.has_trend.all() else hyperparameters.has_trend
        )
        self._norms = (self._sites**2).sum(axis=1)
        self._rough, self._counts = hyperparameters.rough, counts
        covariances, decays, coarse = smooth_matern_parts(self._squares(self._sites), self._rough)
        repeated = np.diag(hyperparameters.noise * (1 / counts - 1))
        self._whiten, self._noise = inverse_root(covariances + repeated, hyperparameters.noise)
        self._reach = np.maximum(
            abs(self._sites).max(axis=0), 1e-3 * self._norms.max() ** 0.5 + 1e-9
        )[self._in_trend]
        terms = self._whiten @ self._terms(self._sites)
        gram = terms.T @ terms
        self._trend_root = inverse_root(gram + _TREND_PRECISION * np.eye(len(gram)), 0)[0]
        self._trend_basis = terms @ self._trend_root.T
        residual = self._whiten - self._trend_basis @ (self._trend_basis.T @ self._whiten)

        values, self.sources, self.beyond = pieces_of(
            sites, values, may_split * relevance, residual
        )
        self.is_steep = np.arange(len(self.sources)) >= len(zeros)
        zeros, relevance = zeros[self.sources], relevance[self.sources] * ~self.is_steep
        self.warp, freedom = best_warps(values, zeros, residual), len(sites) - len(gram)
        warped = self.warp(values)
        level, self.spread = warped[0], np.maximum(np.ptp(warped, axis=0), 1e-15)
        whitened = self._whiten @ (warped - level)
        self._trend = self._trend_root.T @ (self._trend_basis.T @ whitened)
        self._trend[0] += level
        left = whitened - self._trend_basis @ (self._trend_basis.T @ whitened)
        self._weights = self._whiten.T @ left
        energy = (left**2).sum(axis=0) + (_FAINT * self.spread) ** 2
        # With few points, a trend fits anything, and that proves nothing.
        self.deviation = np.sqrt((energy + (freedom < 3) * self.spread**2) / max(freedom, 1))
        self.posterior_scale, self.scatter = self.deviation, np.zeros(len(zeros))
        if freedom < 3:
            return
        relevance = relevance * ((left**2).sum(axis=0) / energy) ** 4
        relevance = relevance / max(relevance.sum(), 1e-300)
        precision, hyperparameters.fits = None, hyperparameters.fits + 1
        is_due = hyperparameters.fits % constants.FITS_PER_REVIEW == 0
        if freedom >= constants.FREEDOM_FOR_NOISE and (is_due or hyperparameters.sees_noise):
            fit = self._with_own_noises(warped, hyperparameters)
            hyperparameters.sees_noise = bool(fit.is_noisy.any())
            if hyperparameters.sees_noise:
                self._adopt(fit)
                precision = fit.mean_precision(relevance)
        shared = relevance.sum() * residual.T @ residual if precision is None else precision
        hyperparameters.follow(self._likelihood_gradient(shared, decays, coarse, relevance))
        if precision is not None:
            hyperparameters.noise = math.exp(np.log(fit.nugget) @ relevance) * relevance.any()

    def __call__(self, sites: Floats) -> Floats:
        """By site and output."""
        scaled = self._scaled(sites)
        values: Floats = self._terms(scaled) @ self._trend
        for first in range(0, len(sites), _BLOCK):
            squares = self._squares(scaled[first : first + _BLOCK])
            values[first : first + _BLOCK] += smooth_matern(squares, self._rough) @ self._weights
        return values

    def with_gradients(self, sites: Floats, rows: Ints, outputs: Ints) -> tuple[Floats, Floats]:
        """Values and gradients, for pairs of a site's row and an output."""
        scaled = self._scaled(sites)
        covariances, decays, _ = smooth_matern_parts(self._squares(scaled), self._rough)
        values = (covariances @ self._weights + self._terms(scaled) @ self._trend)[rows, outputs]
        pulls = decays[rows] * self._weights.T[outputs]
        gradients = pulls @ self._sites - pulls.sum(axis=1)[:, None] * scaled[rows]
        gradients[:, self._in_trend] += self._trend.T[outputs, 1:] / self._reach
        return values, gradients / self.lengths

    def covariance(self, sites: Floats) -> Floats:
        """The posterior one, for an output whose deviation is 1."""
        scaled = self._scaled(sites)
        explained, of_trend = self._parts_of_variance(scaled)
        prior = smooth_matern(squared_distances(scaled, scaled), self._rough)
        return np.asarray(prior - explained @ explained.T + of_trend @ of_trend.T)

    def standard_deviations(self, sites: Floats) -> Floats:
        """The roots of that covariance's diagonal."""
        explained, of_trend = self._parts_of_variance(self._scaled(sites))
        variances = 1 + self._rough - (explained**2).sum(axis=1) + (of_trend**2).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(variances - self.jitter, 0)))

    @property
    def jitter(self) -> float:
        """A variance that stands only for rounding."""
        return 0.0 if self.scatter.any() else self._noise

    @property
    def noise(self) -> float:
        return self._noise

    def _parts_of_variance(self, scaled: Floats) -> tuple[Floats, Floats]:
        explained = smooth_matern(self._squares(scaled), self._rough) @ self._whiten.T
        return explained, self._terms(scaled) @ self._trend_root.T - explained @ self._trend_basis

    def _scaled(self, sites: Floats) -> Floats:
        return np.asarray((sites - self._origin) / self.lengths)

    def _squares(self, scaled: Floats) -> Floats:
        squares: Floats = -2 * scaled @ self._sites.T
        squares += self._norms
        squares += (scaled**2).sum(axis=1)[:, None]
        return np.abs(squares, out=squares)

    def _terms(self, scaled: Floats) -> Floats:
        terms = np.ones((len(scaled), 1 + len(self._reach)))
        terms[:, 1:] = scaled[:, self._in_trend] / self._reach
        return terms

    def _kernel_at(self, scaled: Floats) -> tuple[Floats, Floats]:
        return smooth_matern(self._squares(scaled), self._rough), self._terms(scaled)

    def _with_own_noises(self, warped: Floats, known: Hyperparameters) -> GaussianProcess:
        data = self._kernel_at, self._sites, warped, self._counts
        if known.is_noise_declared:
            return GaussianProcess(*data)
        return GaussianProcess(
            *data, evidence=constants.EVIDENCE_OF_NOISE, loudest=constants.SMALL_NOISE
        )

    def _adopt(self, fit: GaussianProcess) -> None:
        """The covariance keeps one level of noise, so each output's is scaled to fit."""
        self._weights, self._trend, self.scatter = fit.weights, fit.trend, fit.noise
        self.deviation = np.maximum(fit.deviation, 1e-9 * self.spread)
        probes = (self._sites[:8] + self._sites[8]) / 2
        errors = fit.predict_with_errors(probes)[1].mean(axis=0)
        shared = self.standard_deviations(probes * self.lengths + self._origin).mean()
        self.posterior_scale = errors / max(shared, 1e-6)

    def _likelihood_gradient(
        self, precision: Floats, decays: Floats, coarse: Floats, relevance: Floats
    ) -> Floats:
        weights = self._weights / self.deviation
        gradient = (weights * relevance) @ weights.T - precision
        by_length = length_gradient(self._sites, gradient * decays)
        return np.append(
            by_length,
            np.array(
                [self._rough * (gradient * (coarse - 1)).sum(), self._noise * gradient.trace()]
            )
            / 2
            - constants.SHRINKAGE,
        )
