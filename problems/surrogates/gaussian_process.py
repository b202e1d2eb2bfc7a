"""A Gaussian process with a free linear trend, in which each output has a noise of its own.

    y = terms · β + f + noise,    cov(y) = deviation² · (K + nugget / counts)

The columns of Q are the eigenvectors of K among the directions that the trend cannot explain, with
the eigenvalues λ. For z = Q'y with m entries, minus twice the restricted log-likelihood is

    misfit = m · log Σ z² / (λ + nugget) + Σ log(λ + nugget)

So one eigendecomposition serves every output at every level of noise. Means of repeated
evaluations count by their number, as in Ankenman, Nelson and Staum's stochastic kriging.

    covariances      (sites, sites)    K
    terms            (sites, terms)
    means, weights   (sites, outputs)
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.arrays import Floats

Kernel = Callable[[Floats], tuple[Floats, Floats]]
_NUGGETS = 10 ** np.arange(-12, 2.1, 0.5)  # the variance of the noise, over that of the departures
_FAINT = 1e-7  # of an output's spread: what is smaller may be rounding
_RANK = 1e-8  # of the trend's largest singular value: a direction below it has not been explored


class GaussianProcess:
    """The `kernel` gives, for any points, their covariances with the `sites` and their terms.

    `means` has a row for each site and a column for each output. `scatter` is each output's sum of
    squares among repeats, which have `repeats` degrees of freedom. An output counts as noisy only
    if that lowers its misfit, which is minus twice the log-likelihood, by `evidence`. Its noise
    is at most the share `loudest` of its spread.
    """

    def __init__(
        self,
        kernel: Kernel,
        sites: Floats,
        means: Floats,
        counts: Floats | None = None,
        scatter: Floats | float = 0.0,
        repeats: int = 0,
        evidence: float = 0.0,
        loudest: float = np.inf,
    ) -> None:
        self._kernel, (covariances, terms) = kernel, kernel(sites)
        counts = np.ones(len(sites)) if counts is None else counts
        self._covariances, self._counts, roots = covariances, counts, np.sqrt(counts)[:, None]
        left, sizes, right = np.linalg.svd(terms * roots)
        rank = int(np.count_nonzero(sizes > _RANK * sizes[0]))
        self._to_trend = (right[:rank].T / sizes[:rank]) @ (left[:, :rank] * roots).T
        beyond_trend = left[:, rank:] * roots
        spectrum, turn = np.linalg.eigh(beyond_trend.T @ covariances @ beyond_trend)
        self._basis, spectrum = beyond_trend @ turn, np.maximum(spectrum, 0)
        self.freedom, self._spectrum = len(spectrum) + repeats, spectrum

        centred = means - means[0]
        parts, variances = self._basis.T @ centred, spectrum + _NUGGETS[:, None]
        energies = (1 / variances) @ parts**2 + scatter / _NUGGETS[:, None]
        energies += (_FAINT * np.ptp(means, axis=0)) ** 2 + 1e-300
        volumes = np.log(variances).sum(axis=1) + repeats * np.log(_NUGGETS)
        misfits = self.freedom * np.log(energies) + volumes[:, None]
        misfits[1:] += evidence
        noises = np.sqrt(energies * _NUGGETS[:, None] / max(self.freedom, 1))
        misfits[1:][noises[1:] / np.maximum(np.ptp(means, axis=0), 1e-300) > loudest] = np.inf
        chosen, each = misfits.argmin(axis=0), np.arange(means.shape[1])
        self.is_noisy, self.misfit, self.nugget = (
            chosen > 0,
            misfits[chosen, each],
            _NUGGETS[chosen],
        )
        self.deviation: Floats = np.sqrt(energies[chosen, each] / max(self.freedom, 1))
        self.noise: Floats = self.is_noisy * self.deviation * np.sqrt(self.nugget)
        self._precisions = 1 / variances[chosen].T
        self.weights: Floats = self._basis @ (parts * self._precisions)
        self.trend: Floats = self._to_trend @ (centred - covariances @ self.weights)
        self.trend[0] += means[0]

    def predict(self, points: Floats, outputs: Any = slice(None)) -> Floats:
        """The posterior means, with the shape (points, outputs)."""
        return self._means(*self._kernel(points), outputs)

    def predict_with_errors(
        self, points: Floats, outputs: Any = slice(None)
    ) -> tuple[Floats, Floats]:
        """Those means and their standard errors, from one evaluation of the kernel."""
        (covariances, terms), prior = self._kernel(points), self._covariances[0, 0]
        shares = terms @ self._to_trend
        carried = shares @ self._covariances
        of_trend = prior + ((carried - 2 * covariances) * shares).sum(axis=1)
        of_noise = (shares**2 / self._counts).sum(axis=1)
        explained = ((covariances - carried) @ self._basis) ** 2 @ self._precisions[:, outputs]
        variances = of_trend[:, None] + of_noise[:, None] * self.nugget[outputs] - explained
        errors = self.deviation[outputs] * np.sqrt(np.maximum(variances, 0))
        return self._means(covariances, terms, outputs), errors

    @property
    def residuals(self) -> Floats:
        """By site and output, the error of a prediction from the other sites."""
        return np.asarray(self.weights / self._left_out_precisions)

    @property
    def left_out_errors(self) -> Floats:
        """Their standard errors, with the noise."""
        return np.asarray(self.deviation / np.sqrt(self._left_out_precisions))

    @property
    def whitening(self) -> Floats:
        """The length of `whitening @ values` is the misfit of any values, with hardly any noise."""
        return np.asarray((self._basis / np.sqrt(self._spectrum + _FAINT)).T)

    def mean_precision(self, relevance: Floats) -> Floats:
        """The outputs' precision matrices, summed with these weights."""
        return np.asarray((self._basis * (self._precisions @ relevance)) @ self._basis.T)

    @property
    def _left_out_precisions(self) -> Floats:
        return np.asarray(np.maximum(self._basis**2 @ self._precisions, 1e-300))

    def _means(self, covariances: Floats, terms: Floats, outputs: Any) -> Floats:
        return np.asarray(covariances @ self.weights[:, outputs] + terms @ self.trend[:, outputs])
