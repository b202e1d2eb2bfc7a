"""One Gaussian process for all outputs: a plane, and departures of Matérn hyperparameters.

The outputs share the lengths, so one factorisation serves them all. Each has its own warp and
variance. See Rasmussen and Williams, Gaussian Processes for Machine Learning, chapters 2 and 5.
"""

import math

import numpy as np

from heuristics.rtr.model.warps import Warp, warps_for
from problems.design.space import Bools
from problems.kriging import inverse_root, squared_distances
from problems.native.compilation import Floats, Ints

_PLANE_PRECISION = 1e-5  # the plane is all but free
_LENGTHS, _ROUGHNESSES, _NOISES = (1e-4, 100.0), (1e-7, 100.0), (1e-12, 1e-2)
_ISOTROPY = 1.0  # how firmly the lengths' logarithms are drawn to their mean
_PACES = (0.03, 0.5)
_FAINT = 1e-6  # of an output's spread: departures below it say nothing about the lengths
_SHRINKAGE = 0.1  # roughness and noise shrink unless the likelihood asks for them


class Hyperparameters:
    """Lengths, roughness and noise. Each fit moves them one step towards a higher likelihood."""

    def __init__(self, groups: Ints, has_trend: Bools) -> None:
        """By coordinate: which length it has, and whether it has a slope in the plane."""
        self._groups, self.has_trend, inputs = groups, has_trend, groups.max() + 1
        self._logs = np.log([*[1.0] * inputs, 1e-4, 1e-10])
        self._lowest, self._highest = np.log([*[_LENGTHS] * inputs, _ROUGHNESSES, _NOISES]).T
        self._paces, self._signs = np.full(inputs + 2, 0.25), np.zeros(inputs + 2)

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.exp(self._logs[self._groups]))

    @property
    def rough(self) -> float:
        return math.exp(self._logs[-2])

    @property
    def noise(self) -> float:
        return math.exp(self._logs[-1])

    def follow(self, slopes: Floats) -> None:
        """Riedmiller and Braun's Rprop: a step grows while its direction stays."""
        slopes = np.append(np.bincount(self._groups, slopes[:-2]), slopes[-2:])
        slopes[:-2] -= _ISOTROPY * (self._logs[:-2] - self._logs[:-2].mean())
        signs = np.sign(np.nan_to_num(slopes))
        self._paces = (self._paces * np.where(signs == self._signs, 1.3, 0.5)).clip(*_PACES)
        steps, self._signs = signs * self._paces, signs
        steps[-2:] *= 4  # these span far more decades
        self._logs = (self._logs + steps).clip(self._lowest, self._highest)


class Surrogate:
    """Its values are warped. `relevance` weighs the outputs in learning the hyperparameters."""

    def __init__(
        self,
        sites: Floats,
        values: Floats,
        zeros: Floats,
        hyperparameters: Hyperparameters,
        relevance: Floats,
    ) -> None:
        self.lengths, self._origin = hyperparameters.lengths, sites[0]
        self._sites = self._scaled(sites)
        self._sloped = slice(None) if hyperparameters.has_trend.all() else hyperparameters.has_trend
        self._norms = (self._sites**2).sum(axis=1)
        self._rough = hyperparameters.rough
        links, decays, coarse = _kernel(self._squares(self._sites), self._rough)
        self._whiten, self._noise = inverse_root(links, hyperparameters.noise)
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
        if freedom >= 3:
            relevance = relevance * ((left**2).sum(axis=0) / energy) ** 4
            hyperparameters.follow(self._likelihood_slopes(residual, decays, coarse, relevance))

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
        return np.asarray(np.sqrt(np.maximum(variances - self._noise, 0)))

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

    def _likelihood_slopes(
        self, residual: Floats, decays: Floats, coarse: Floats, relevance: Floats
    ) -> Floats:
        weights = self._weights / self.deviation
        relevance = relevance / max(relevance.sum(), 1e-300)
        gradient = (weights * relevance) @ weights.T - relevance.sum() * residual.T @ residual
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
