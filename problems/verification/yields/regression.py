"""Gaussian processes of many outputs, over the random inputs u and the other inputs t.

    g(output) = trend(u, t) + f(u, t) + noise,    cov(f, f') ∝ Matérn(u, u') · Matérn(t, t')

Each output takes the lengths and the power g, of Box and Cox, under which it is likeliest. Its
noise stands for whatever no smooth function explains, such as a kink or a jump. Since the kernel is
a product, many units at many corners cost one product of matrices.

    sites     (n, inputs)    the random inputs come first
    values    (n, columns)   NaN where a value is not known
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.hinges import hinges_of
from problems.surrogates.kernels import matern, squared_distances
from problems.surrogates.stops import Stops

SPARE = 3  # sites beyond the terms of the trend
LENGTHS = ((24.0, 24.0), (6.0, 6.0), (2.0, 2.0), (24.0, 6.0), (24.0, 1.0))  # for u, and for t
POWERS = (1.0, 0.0, 2.0)  # as it is, its logarithm, and its square
MANY_PARTS = 6  # random inputs
MOST_STOPS = 2  # columns that are tried
LOCALITY, _NEAR = 2, 0.3  # a power, and the standard deviations within which sites count alike
_EVIDENCE = 6.0  # twice the log-likelihood that a power, or noise, must gain
_POOR_FIT = 0.03  # of its spread, an error from which an output may have stops
_BLOCK = 30_000  # covariances at a time, which fit into the processor's cache


class _Kernel(NamedTuple):
    """With the sites that some columns know."""

    sites: Floats
    random: int
    lengths: tuple[float, float]

    def terms(self, sites: Floats) -> Floats:
        """Of the trend. With sites enough it has squares, and the highest and the lowest part.

        Those two decide a flatness or a weakest link, which no kernel learns in many variables.
        """
        terms, units = [np.ones((len(sites), 1)), sites], sites[:, : self.random]
        spare = len(self.sites) - 2 * (sites.shape[1] + SPARE)
        if spare > 0:
            terms.append(sites**2)
        if spare > 4 and self.random >= MANY_PARTS:
            terms += [units.max(axis=1, keepdims=True), units.min(axis=1, keepdims=True)]
        return np.hstack(terms)

    def of_units(self, sites: Floats) -> Floats:
        return self._factor(sites, slice(self.random), self.lengths[0] * self.random**0.5)

    def of_corners(self, sites: Floats) -> Floats:
        return self._factor(sites, slice(self.random, None), self.lengths[1])

    def covariances(self, sites: Floats) -> Floats:
        if sites.shape[1] == self.random:
            return self.of_units(sites)
        return self.of_units(sites) * self.of_corners(sites)

    def at(self, sites: Floats) -> tuple[Floats, Floats]:
        return self.covariances(sites), self.terms(sites)

    def blocks(self, count: int) -> list[slice]:
        size = _BLOCK // len(self.sites) + 1
        return [slice(first, first + size) for first in range(0, count, size)]

    def _factor(self, sites: Floats, part: slice, length: float) -> Floats:
        squares = squared_distances(sites[:, part] / length, self.sites[:, part] / length)
        return matern(np.sqrt(squares))


class Regression:
    """`left_out` and `left_out_errors` predict each known value from all the others.

    A column that `may_shift` is fitted from its least value upwards, so that a distance less a
    clearance is a distance again. One that `may_stop` is tested for stops.
    """

    def __init__(
        self, sites: Floats, values: Floats, random: int, may_shift: Bools, may_stop: Bools
    ) -> None:
        self._sites, self._random, self._may_shift = sites, random, may_shift
        self._fits: list[tuple[_Kernel, GaussianProcess]] = []
        # By column: its fit, its place among that fit's forms, and how its values became a form.
        self._fit_of, self._form_of = np.zeros((2, values.shape[1]), int)
        self._shifts, self._sizes, self._powers, self._inflation = np.ones((4, values.shape[1]))
        self.left_out, self.left_out_errors = np.full((2, *values.shape), np.nan)
        self._surprises = np.zeros(values.shape)  # each site's squared error, in standard errors
        is_complete = ~np.isnan(values).any(axis=0)
        for columns in (np.flatnonzero(is_complete), np.flatnonzero(~is_complete)):
            if len(columns):
                self._fit(values[:, columns], columns)
        self.stops = self._find_stops(values, may_stop)
        for column, stops in self.stops.items():
            self._fit((values[:, column] - stops.bends(sites))[:, None], np.array([column]))
            self.left_out[:, column] += stops.bends(sites)
            self.left_out_errors[:, column] += stops.errors(sites)

    def predict(self, sites: Floats) -> Floats:
        """By site and column."""
        return self._restored(self._forms(sites, with_errors=False)[0]) + self._bends(sites)

    def errors(self, sites: Floats) -> Floats:
        """The standard errors of `predict`, with the noise."""
        forms, errors = self._forms(sites, with_errors=True)
        errors *= self._inflation_at(squared_distances(sites, self._sites))
        errors = self._restored_errors(forms, errors)
        for column, stops in self.stops.items():
            errors[:, column] += stops.errors(sites)
        return errors

    def predict_each(self, sites: Floats, columns: Ints) -> Floats:
        """By site, the value of its own column."""
        forms = np.empty(len(sites))
        for kernel, fit, own in self._fits_of(columns):
            for block in kernel.blocks(len(own)):
                rows = own[block]
                picked = self._form_of[columns[rows]]
                forms[rows] = (kernel.terms(sites[rows]) * fit.trend.T[picked]).sum(axis=1)
                forms[rows] += (kernel.covariances(sites[rows]) * fit.weights.T[picked]).sum(axis=1)
        values = self._restored(forms, columns)
        for column, stops in self.stops.items():
            values += np.where(columns == column, stops.bends(sites), 0)
        return values

    def predict_pairs(self, units: Floats, corners: Floats, columns: Ints) -> Floats:
        """By unit and corner, that corner's column. The units give u, and the corners give t."""
        is_random = np.arange(units.shape[1]) < self._random
        units, corners = units * is_random, corners * ~is_random
        forms = np.empty((len(units), len(columns)))
        for kernel, fit, own in self._fits_of(columns):
            picked = self._form_of[columns[own]]
            weights = fit.weights[:, picked] * kernel.of_corners(corners[own]).T
            trend = fit.trend[:, picked]
            levels = (kernel.terms(corners[own]).T * trend)[1:].sum(axis=0)
            for rows in kernel.blocks(len(units)):
                smooth = kernel.of_units(units[rows]) @ weights + kernel.terms(units[rows]) @ trend
                forms[rows, own] = smooth + levels
        values = self._restored(forms, columns)
        for column, stops in self.stops.items():
            for k in np.flatnonzero(columns == column):
                values[:, k] += stops.bends(units + corners[k])
        return values

    def _fit(self, values: Floats, columns: Ints) -> None:
        rows = np.flatnonzero(~np.isnan(values).any(axis=1))
        sites, values, size = self._sites[rows], values[rows], len(columns)
        self._shifts[columns] = np.minimum(values.min(axis=0), 0) * self._may_shift[columns]
        shifted = values - self._shifts[columns]
        is_positive = (shifted >= 0).all(axis=0) & shifted.any(axis=0)
        self._sizes[columns] = np.maximum(abs(shifted).mean(axis=0), 1e-300)
        shares = shifted / self._sizes[columns]
        safe = np.where(is_positive, np.maximum(shares, 1e-3 * (shares == 0)), 1.0)
        forms = np.hstack([shares, np.log(safe), safe**2 / 2][: len(POWERS)])

        has_others = sites.shape[1] > self._random
        lengths = [one for one in LENGTHS if has_others or one[0] == one[1]]
        kernels = [_Kernel(sites, self._random, one) for one in lengths]
        fits = [GaussianProcess(one.at, sites, forms, evidence=_EVIDENCE) for one in kernels]
        # The Jacobian of each power makes their likelihoods comparable.
        freedom = fits[0].freedom
        penalties = -2 * freedom * np.outer(np.subtract(POWERS, 1), np.log(safe).mean(axis=0))
        penalties[1:] += np.where(is_positive, _EVIDENCE, np.inf)
        misfits = np.array([fit.misfit.reshape(-1, size) + penalties for fit in fits])
        best, powers = np.divmod(misfits.reshape(-1, size).argmin(axis=0), len(POWERS))
        picked = powers * size + np.arange(size)
        self._fit_of[columns], self._form_of[columns] = len(self._fits) + best, picked
        self._powers[columns] = np.array(POWERS)[powers]
        self._fits += zip(kernels, fits, strict=True)

        residuals = np.array([fit.residuals for fit in fits])[best, :, picked].T
        errors = np.array([fit.left_out_errors for fit in fits])[best, :, picked].T
        # The first sites are the latest, which lie where it matters.
        surprises = (residuals / errors)[: max(len(rows) // 2, 4)]
        checked = np.sqrt((surprises**2).mean(axis=0))
        self._inflation[columns] = np.fmax(checked, 1) * (1 + 2 / max(freedom, 1))
        left_out, place = forms[:, picked] - residuals, np.ix_(rows, columns)
        self._surprises[place] = np.nan_to_num((residuals / errors) ** 2)
        squares = squared_distances(sites, self._sites)
        squares[np.arange(len(rows)), rows] = np.inf
        errors = errors * self._inflation_at(squares)[:, columns]
        self.left_out[place] = self._restored(left_out, columns)
        self.left_out_errors[place] = self._restored_errors(left_out, errors, columns)

    def _inflation_at(self, squares: Floats) -> Floats:
        """By site and column, from its squared distances to the known sites.

        Beside a jump or a pole, the fit errs by far more than elsewhere. So the errors are raised
        to match those at the nearest sites, by Shepard's weights.
        """
        weights = 1 / (squares + _NEAR**2) ** LOCALITY
        local = weights @ self._surprises / weights.sum(axis=1, keepdims=True)
        return np.asarray(np.maximum(np.sqrt(local), self._inflation))

    def _find_stops(self, values: Floats, may_stop: Bools) -> dict[int, Stops]:
        """Among the columns that a smooth function fits worst."""
        misfits = np.nanstd(values - self.left_out, axis=0) / (np.nanstd(values, axis=0) + 1e-300)
        misfits, found = misfits * may_stop, {}
        for column in (-misfits).argsort()[:MOST_STOPS].tolist():
            if misfits[column] > _POOR_FIT:
                kernel = self._fits[self._fit_of[column]][0]
                known = values[~np.isnan(self.left_out[:, column]), column]
                whitening = next(
                    one.whitening
                    for other, one in self._fits
                    if other.sites is kernel.sites and other.lengths == LENGTHS[1]
                )
                if stops := hinges_of(kernel.sites, known, whitening):
                    found[column] = stops
        return found

    def _fits_of(self, columns: Ints) -> list[tuple[_Kernel, GaussianProcess, Ints]]:
        """Each with the places of its own among these columns."""
        owners = self._fit_of[columns]
        return [
            (kernel, fit, np.flatnonzero(owners == k))
            for k, (kernel, fit) in enumerate(self._fits)
            if k in owners
        ]

    def _forms(self, sites: Floats, with_errors: bool) -> tuple[Floats, Floats]:
        forms, errors = np.zeros((2, len(sites), len(self._fit_of)))
        for kernel, fit, own in self._fits_of(np.arange(len(self._fit_of))):
            picked = self._form_of[own]
            for rows in kernel.blocks(len(sites)):
                if with_errors:
                    forms[rows, own], of_mean = fit.predict_with_errors(sites[rows], picked)
                    errors[rows, own] = np.hypot(of_mean, fit.noise[picked])
                else:
                    forms[rows, own] = fit.predict(sites[rows], picked)
        return forms, errors

    def _bends(self, sites: Floats) -> Floats:
        bends = np.zeros((len(sites), len(self._fit_of)))
        for column, stops in self.stops.items():
            bends[:, column] = stops.bends(sites)
        return bends

    def _restored(self, forms: Floats, columns: Ints | slice = slice(None)) -> Floats:
        values, powers = forms.copy(), self._powers[columns]
        values[..., powers == 0] = np.exp(forms[..., powers == 0].clip(max=300))
        values[..., powers == 2] = np.sqrt(2 * forms[..., powers == 2].clip(0))
        values *= self._sizes[columns]
        values += self._shifts[columns]
        return values

    def _restored_errors(
        self, forms: Floats, errors: Floats, columns: Ints | slice = slice(None)
    ) -> Floats:
        above, below = (self._restored(forms + k * errors, columns) for k in (1, -1))
        return np.asarray((above - below) / 2)
