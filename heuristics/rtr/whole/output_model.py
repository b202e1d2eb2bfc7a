"""The elements of an output over the whole space, as a Gaussian process with lengths of its own.

    warp(output) = β·(1, x) + f(x) + noise,    cov(f(x), f(x')) = deviation² · k(|x − x'| / lengths)

The lengths maximise the restricted likelihood times a log-normal prior. An earlier result has one
more coordinate than the inputs, so the likelihood also decides how far such results are trusted.

    sites    (n, coordinates)   those of the unit cube, and that mark
    values   (n, elements)
    logs     (groups,)          of the lengths
"""

import functools
import math

import numpy as np
import scipy.optimize
import scipy.special

from heuristics.rtr.surrogate.warps import Warp, warps_for
from problems.arrays import Bools, Floats, Ints
from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.kernels import (
    length_gradient,
    smooth_matern,
    smooth_matern_parts,
    squared_distances,
)

MOST_SITES = 150  # a fit's time grows with their cube
_SAME_SITE = 1e-6  # a squared distance
_USUAL_LENGTH = 0.18  # with one input. It grows with the root of their number.
_LOG_BOUNDS = -5.0, 4.0
_ROUGH = 1e-3
_ITERATIONS = 12, 3  # from the prior, and from the last fit
_EVIDENCE_OF_NOISE = 4.0  # twice the log-likelihood that noise must gain, if it is not declared
_SITES_FOR_A_TREND = 3  # for each of its terms
_RULED_OUT, _NEAR_A_DECADE = 1e-6, 0.15  # a probability, and a logarithm
_FOR_STRAIGHT = 4.0  # twice the log-likelihood that a warp must gain


class OutputModel:
    """`groups` says which length each coordinate has. `logs` are those of an earlier fit, from
    which it goes on if it `learns`.
    """

    def __init__(
        self,
        sites: Floats,
        values: Floats,
        groups: Ints,
        has_trend: Bools,
        is_noisy: bool,
        logs: Floats | None = None,
        learns: bool = True,
    ) -> None:
        is_twofold = np.asarray(
            ((values == values.min(axis=0)) | (values == values.max(axis=0))).all(axis=0)
        )
        self._sites, values, self._counts = _thinned(sites, values, is_noisy)
        self._groups, self._evidence = groups, 0.0 if is_noisy else _EVIDENCE_OF_NOISE
        self._has_trend = has_trend & (len(values) >= _SITES_FOR_A_TREND * has_trend.sum())
        self._prior = np.full(groups.max() + 1, math.log(_USUAL_LENGTH * groups.max() ** 0.5))
        start = self._prior if logs is None else logs
        self.warp = self._likeliest_warps(values, start, is_twofold)
        self._warped = self.warp(values)
        self.logs = start
        if learns or logs is None:
            self.logs = scipy.optimize.minimize(
                self._misfit,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=[_LOG_BOUNDS] * len(start),
                options={"maxiter": _ITERATIONS[logs is not None], "maxls": 4, "gtol": 0.5},
            ).x
        self.process = self._fitted(self.logs, self._warped)

    def bounds(self, sites: Floats, elements: Ints, deviations: Floats | float) -> Floats:
        """By site, those elements' means plus so many standard errors, in their own units."""
        if np.any(deviations):
            means, errors = self.process.predict_with_errors(sites, elements)
            means += deviations * errors
        else:
            means = self.process.predict(sites, elements)
        warp, noise = Warp(*(field[elements] for field in self.warp)), self.process.noise[elements]
        if not noise.any():
            return warp.inverse(means)
        # The mean of a warped noise is not the warp of its mean.
        return (warp.inverse(means - noise) + warp.inverse(means + noise)) / 2

    def slips(self) -> Floats:
        """The values that the other sites rule out, but would not if their decimal point moved."""
        process, values = self.process, self.warp.inverse(self._warped)
        squares, freedom = (process.residuals / process.left_out_errors) ** 2, process.freedom
        students = np.sqrt(squares * (freedom - 1) / np.maximum(freedom - squares, 1e-9))
        is_ruled_out = scipy.special.stdtr(freedom - 1, -students) < _RULED_OUT
        decades = abs(np.log10(values / self.warp.inverse(self._warped - process.residuals)))
        is_slip = (decades > 0.5) & (abs(decades - decades.round()) < _NEAR_A_DECADE)
        return np.asarray(values[is_ruled_out & is_slip])

    def _likeliest_warps(self, values: Floats, logs: Floats, is_twofold: Bools) -> Warp:
        """As for Box and Cox, a warp's misfit counts relative to its slopes."""
        warps = warps_for(values, np.zeros(values.shape[1]))
        process = self._fitted(logs, np.hstack(list(warps(values))))
        misfits = process.misfit.reshape(-1, values.shape[1])
        misfits -= 2 * process.freedom * warps.mean_log_slopes(values)
        misfits[0] -= _FOR_STRAIGHT
        misfits[1:, is_twofold] = np.inf  # two values say nothing of a curve
        return warps.chosen(misfits.argmin(axis=0))

    def _misfit(self, logs: Floats) -> tuple[float, Floats]:
        """Minus the log-posterior of the lengths, in the mean over the elements, and its slope."""
        process, scaled = self._fitted(logs, self._warped), self._scaled(logs, self._sites)
        shares = np.full(len(process.misfit), 1 / len(process.misfit))
        weights = process.weights / np.maximum(process.deviation, 1e-300)
        pulls = (weights * shares) @ weights.T - process.mean_precision(shares)
        pulls *= smooth_matern_parts(squared_distances(scaled, scaled), _ROUGH)[1]
        gradient = np.bincount(self._groups, length_gradient(scaled, pulls))
        surprise = logs - self._prior
        misfit = (process.misfit.mean() + surprise @ surprise) / 2
        return float(misfit), surprise - np.nan_to_num(gradient)

    def _fitted(self, logs: Floats, warped: Floats) -> GaussianProcess:
        kernel = functools.partial(self._kernel, logs)
        return GaussianProcess(kernel, self._sites, warped, self._counts, evidence=self._evidence)

    def _kernel(self, logs: Floats, sites: Floats) -> tuple[Floats, Floats]:
        squares = squared_distances(self._scaled(logs, sites), self._scaled(logs, self._sites))
        terms = np.column_stack([np.ones(len(sites)), sites[:, self._has_trend]])
        return smooth_matern(squares, _ROUGH), terms

    def _scaled(self, logs: Floats, sites: Floats) -> Floats:
        return np.asarray(sites / np.exp(logs[self._groups]))


def _thinned(sites: Floats, values: Floats, is_noisy: bool) -> tuple[Floats, Floats, Floats]:
    """The sites that lie furthest apart, with their values and counts.

    With noise, each stands for the mean of all that are nearest to it.
    """
    if is_noisy and len(sites) <= MOST_SITES:
        return sites, values, np.ones(len(sites))
    gaps, owners, kept = np.full(len(sites), np.inf), np.zeros(len(sites), int), list[int]()
    while len(kept) < MOST_SITES and gaps.max() > _SAME_SITE:
        kept.append(int(gaps.argmax()))
        squares = ((sites - sites[kept[-1]]) ** 2).sum(axis=1)
        owners[squares < gaps], gaps = len(kept) - 1, np.minimum(gaps, squares)
    if not is_noisy:
        return sites[kept], values[kept], np.ones(len(kept))
    counts = np.bincount(owners).astype(float)
    shares = (owners == np.arange(len(kept))[:, None]) / counts[:, None]
    return shares @ sites, shares @ values, counts
