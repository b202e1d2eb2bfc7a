"""One Gaussian process for all outputs: a plane, and departures of Matérn hyperparameters.

The outputs share the lengths, so one factorisation serves them all. Each has its own warp and
variance. See Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2 and 5.
"""

import math

import numpy as np

from heuristics.rtr.model.hyperparameters import Hyperparameters
from heuristics.rtr.model.warps import Warp, warps_for
from problems.kriging import inverse_root, squared_distances
from problems.native.compilation import Floats, Ints
from problems.smoothing import Smoothing

_PLANE_PRECISION = 1e-5  # the plane is all but free
_FAINT = 1e-6  # of an output's spread: departures below it say nothing about the lengths
_SHRINKAGE = 0.1  # roughness and noise shrink unless the likelihood asks for them
_FITS_PER_REVIEW = 8  # a review takes as long as several fits
_EVIDENCE_OF_NOISE = 12.0  # twice the log-likelihood that noise must gain, if it is not declared
_FOR_A_JUMP = 0.85  # another kernel's errors, over those of the present one
_FREEDOM_TO_SEE_NOISE = 12
_SMALL_NOISE = 0.015  # of an output's spread: more, if not declared, is a shape that is unresolved
_PROBES = 8


class Surrogate:
    """Its values are warped. `relevance` weighs the outputs in learning the hyperparameters.

    Each value is the mean of `counts` evaluations.
    """

    def __init__(
        self,
        sites: Floats,
        values: Floats,
        counts: Floats,
        zeros: Floats,
        hyperparameters: Hyperparameters,
        relevance: Floats,
    ) -> None:
        self.lengths, self._origin = hyperparameters.lengths, sites[0]
        self._sites = self._scaled(sites)
        self._sloped = slice(None) if hyperparameters.has_trend.all() else hyperparameters.has_trend
        self._norms = (self._sites**2).sum(axis=1)
        self._rough, self._counts = hyperparameters.rough, counts
        squares = self._squares(self._sites)
        links, decays, coarse = _kernel(squares, self._rough)
        repeated = np.diag(hyperparameters.noise * (1 / counts - 1))
        self._whiten, self._noise = inverse_root(links + repeated, hyperparameters.noise)
        self._reach = np.maximum(
            abs(self._sites).max(axis=0), 1e-3 * self._norms.max() ** 0.5 + 1e-9
        )[self._sloped]
        plane = self._whiten @ self._terms(self._sites)
        gram = plane.T @ plane
        self._plane_root = inverse_root(gram + _PLANE_PRECISION * np.eye(len(gram)), 0)[0]
        self._plane = plane @ self._plane_root.T
        residual = self._whiten - self._plane @ (self._plane.T @ self._whiten)

        self.warp = _likeliest(warps_for(values, zeros), values, residual)
        warped = self.warp(values)
        level, self.spread = warped[0], np.maximum(np.ptp(warped, axis=0), 1e-15)
        whitened = self._whiten @ (warped - level)
        self._trend = self._plane_root.T @ (self._plane.T @ whitened)
        self._trend[0] += level
        left = whitened - self._plane @ (self._plane.T @ whitened)
        self._weights = self._whiten.T @ left
        freedom = len(sites) - len(gram)
        energy = (left**2).sum(axis=0) + (_FAINT * self.spread) ** 2
        # With few points, a plane fits anything, and that proves nothing.
        self.deviation = np.sqrt((energy + (freedom < 3) * self.spread**2) / max(freedom, 1))
        self.doubt_scale, self.scatter = self.deviation, np.zeros(len(zeros))
        if freedom < 3:
            return
        relevance = relevance * ((left**2).sum(axis=0) / energy) ** 4
        relevance = relevance / max(relevance.sum(), 1e-300)
        precision, hyperparameters.fits = None, hyperparameters.fits + 1
        is_due = hyperparameters.fits % _FITS_PER_REVIEW == 0
        if freedom >= _FREEDOM_TO_SEE_NOISE and (is_due or hyperparameters.sees_noise):
            fit = self._smoothing(links, warped, hyperparameters)
            if is_due and self._jumps(squares, warped, fit, hyperparameters, relevance):
                return
            hyperparameters.sees_noise = bool(fit.is_noisy.any())
            if hyperparameters.sees_noise:
                self._adopt(fit)
                precision = fit.mean_precision(relevance)
        shared = relevance.sum() * residual.T @ residual if precision is None else precision
        hyperparameters.follow(self._likelihood_slopes(shared, decays, coarse, relevance))
        if precision is not None:
            hyperparameters.noise = math.exp(np.log(fit.nugget) @ relevance) * relevance.any()

    def __call__(self, sites: Floats) -> Floats:
        """By site and output."""
        scaled = self._scaled(sites)
        links = _kernel(self._squares(scaled), self._rough)[0]
        return np.asarray(links @ self._weights + self._terms(scaled) @ self._trend)

    def with_slopes(self, sites: Floats, rows: Ints, outputs: Ints) -> tuple[Floats, Floats]:
        """Values and gradients, for pairs of a site's row and an output."""
        scaled = self._scaled(sites)
        links, decays, _ = _kernel(self._squares(scaled), self._rough)
        values = (links @ self._weights + self._terms(scaled) @ self._trend)[rows, outputs]
        pulls = decays[rows] * self._weights.T[outputs]
        slopes = pulls @ self._sites - pulls.sum(axis=1)[:, None] * scaled[rows]
        slopes[:, self._sloped] += self._trend.T[outputs, 1:] / self._reach
        return values, slopes / self.lengths

    def covariance(self, sites: Floats) -> Floats:
        """Of what is not known at the sites, for an output whose deviation is 1."""
        scaled = self._scaled(sites)
        explained, of_plane = self._parts_of_variance(scaled)
        prior = _kernel(squared_distances(scaled, scaled), self._rough)[0]
        return np.asarray(prior - explained @ explained.T + of_plane @ of_plane.T)

    def doubts(self, sites: Floats) -> Floats:
        """The roots of that covariance's diagonal."""
        explained, of_plane = self._parts_of_variance(self._scaled(sites))
        variances = 1 + self._rough - (explained**2).sum(axis=1) + (of_plane**2).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(variances - self.jitter, 0)))

    @property
    def jitter(self) -> float:
        """A variance that is no doubt, since it stands only for rounding."""
        return 0.0 if self.scatter.any() else self._noise

    @property
    def noise(self) -> float:
        return self._noise

    def _parts_of_variance(self, scaled: Floats) -> tuple[Floats, Floats]:
        explained = _kernel(self._squares(scaled), self._rough)[0] @ self._whiten.T
        return explained, self._terms(scaled) @ self._plane_root.T - explained @ self._plane

    def _scaled(self, sites: Floats) -> Floats:
        return np.asarray((sites - self._origin) / self.lengths)

    def _squares(self, scaled: Floats) -> Floats:
        return np.asarray(
            abs((scaled**2).sum(axis=1)[:, None] + self._norms - 2 * scaled @ self._sites.T)
        )

    def _terms(self, scaled: Floats) -> Floats:
        terms = np.ones((len(scaled), 1 + len(self._reach)))
        terms[:, 1:] = scaled[:, self._sloped] / self._reach
        return terms

    def _smoothing(self, links: Floats, warped: Floats, known: Hyperparameters) -> Smoothing:
        data = links, self._terms(self._sites), warped, self._counts
        if known.is_noise_declared:
            return Smoothing(*data)
        return Smoothing(*data, evidence=_EVIDENCE_OF_NOISE, loudest=_SMALL_NOISE)

    def _adopt(self, fit: Smoothing) -> None:
        """The covariance keeps one level of noise, so each output's doubts are scaled to fit."""
        self._weights, self._trend, self.scatter = fit.weights, fit.trend, fit.noise
        self.deviation = np.maximum(fit.deviation, 1e-9 * self.spread)
        probes = (self._sites[:_PROBES] + self._sites[_PROBES : 2 * _PROBES][:1]) / 2
        links = _kernel(self._squares(probes), self._rough)[0]
        errors = fit.errors(links, self._terms(probes), 1 + self._rough).mean(axis=0)
        shared = self.doubts(probes * self.lengths + self._origin).mean()
        self.doubt_scale = errors / max(shared, 1e-6)

    def _jumps(
        self,
        squares: Floats,
        warped: Floats,
        fit: Smoothing,
        known: Hyperparameters,
        weights: Floats,
    ) -> bool:
        """Short lengths can mimic roughness or noise, and no small step leads away from them.

        The kernels compete in predicting the nearest points, since far ones sway a likelihood.
        """
        stretch, rough = known.next_alternative()
        other = self._smoothing(_kernel(squares / stretch**2, rough)[0], warped, known)
        near = max(len(warped) // 3, _FREEDOM_TO_SEE_NOISE)
        misses = [abs(one.misses[:near]).mean(axis=0) + 1e-12 * self.spread for one in (fit, other)]
        if np.log(misses[1] / misses[0]) @ weights > math.log(_FOR_A_JUMP):
            return False
        if known.sees_noise:
            self._adopt(fit)
        known.jump(stretch, rough)
        known.sees_noise = bool(other.is_noisy.any())
        return True

    def _likelihood_slopes(
        self, precision: Floats, decays: Floats, coarse: Floats, relevance: Floats
    ) -> Floats:
        weights = self._weights / self.deviation
        gradient = (weights * relevance) @ weights.T - precision
        pulls, sites = gradient * decays, self._sites
        np.fill_diagonal(pulls, 0)
        by_length = pulls.sum(axis=1) @ sites**2 - (sites * (pulls @ sites)).sum(axis=0)
        return np.append(
            by_length,
            np.array(
                [self._rough * (gradient * (coarse - 1)).sum(), self._noise * gradient.trace()]
            )
            / 2
            - _SHRINKAGE,
        )


def _kernel(squares: Floats, rough: float) -> tuple[Floats, Floats, Floats]:
    """The covariance at these squared distances, minus twice its slope in them, and its rough part.

    It is Matérn's of order 7/2, plus a share of order 3/2 for outputs with kinks.
    """
    distances = np.sqrt(squares)
    fall = np.exp(-distances)
    coarse = (1 + distances) * fall
    curved = squares * fall
    links = (1 + rough) * coarse + curved * (0.4 + distances / 15)
    return links, coarse / 5 + curved / 15 + rough * fall, coarse


def _likeliest(warps: Warp, values: Floats, residual: Floats) -> Warp:
    """As for Box and Cox, a warp's misfit counts relative to its mean slope."""
    warped = warps(values)
    misfits = ((residual @ (warped - warped[:, :1])) ** 2).sum(axis=1)
    scores = np.log(misfits + 1e-300) / 2 - np.log(warps.slope(values)).mean(axis=1)
    scores[0] -= 0.05
    choices, outputs = scores.argmin(axis=0), np.arange(values.shape[1])
    return Warp(warps.pivot[choices, 0, outputs], warps.width[choices, 0, outputs])
