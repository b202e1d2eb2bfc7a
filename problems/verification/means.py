"""The means of a noisy model's outputs around a design, and their standard errors."""

import functools

import numpy as np

from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.kernels import matern, squared_distances

# Evaluations just outside the neighbourhood count too, so that a design can move a little and
# keep what was learnt: by this many tolerances, or by this share of an exact variable's range.
_BEYOND, _IF_EXACT = 0.6, 0.005
_MOST_SITES = 150  # a fit's time grows with their cube
# The lengths of the kernel to choose from, in offsets: for conditions, and for tolerances.
_LENGTHS = ((4.0, 4.0), (1.2, 8.0), (0.4, 8.0), (0.12, 8.0), (1.2, 1.2))
_PRIOR_REPEATS = 4  # with so many, the scatter near a point counts as much as that of all points
_NEARBY = 0.5  # in offsets
RULE_OF_THREE = 3 / 1.645  # no event in n trials bounds its rate by 3 / n, with 95% confidence
_LEAST_FREEDOM = 4  # with less, the noise is not known


class Means:
    """Outputs that are not finite at every working point are left out, and come back as NaN."""

    def __init__(self, record: Record, design: Floats) -> None:
        space = self._space = record.space
        self._design, self._centre = design, space.nominal(design)
        self._units = np.maximum(*space.sides(self._centre))
        reach = (1 + _BEYOND) * self._units
        exact = np.setdiff1d(space.free, [*space.uncertain, *space.catalogues])
        self._units[exact] = _IF_EXACT * (space.upper - space.lower)[exact] / _BEYOND
        reach[exact] = _BEYOND * self._units[exact]
        self._entries = np.concatenate([space.uncertain, exact])
        self._units = np.maximum(self._units, 1e-300)
        points = record.points
        is_near = (abs(points - self._centre) <= reach + 1e-12 * abs(self._centre)).all(axis=1)
        rows = np.flatnonzero(is_near)
        rows = rows[~record.has_failed(rows)]
        self._is_finite = np.asarray(np.isfinite(record.values[rows]).all(axis=0))
        self._fits: list[GaussianProcess] = []
        self.freedom = 0
        if len(rows) and self._is_finite.any():
            near = record.values[rows][:, self._is_finite]
            self._fit(points[rows], near)
            self._events = rare_events(near, record.values[:, self._is_finite])

    @property
    def knows_noise(self) -> bool:
        return self.freedom >= _LEAST_FREEDOM

    def __call__(self, offsets: Floats) -> tuple[Floats, Floats]:
        """The means and their errors, by offset and column."""
        means = np.full((len(offsets), len(self._is_finite)), np.nan)
        errors = np.zeros_like(means)
        if not self.knows_noise:
            return means, errors
        sites = self._sites_of(self._space.place(self._design, offsets))
        columns = np.flatnonzero(self._is_finite)
        for k in np.unique(self._likeliest).tolist():
            own = self._likeliest == k
            found = self._fits[k].predict_with_errors(sites, own)
            means[:, columns[own]], errors[:, columns[own]] = found
        weights = np.exp(-squared_distances(sites, self._sites) / (2 * _NEARBY**2))
        unseen = RULE_OF_THREE * self._events / (1 + weights @ self._counts)[:, None]
        errors[:, columns] = np.maximum(errors[:, columns] * self._noisiness(weights), unseen)
        # Rounding must not give an exact output an error, or push it over its limit.
        return means, np.where(errors > 1e-9 * abs(means), errors, 0)

    def _fit(self, points: Floats, values: Floats) -> None:
        sites, groups, counts = np.unique(
            self._sites_of(points).round(9), axis=0, return_inverse=True, return_counts=True
        )
        means, scatter = np.zeros((2, len(sites), values.shape[1]))
        np.add.at(means, groups, values - values[0])
        means = values[0] + means / counts[:, None]
        np.add.at(scatter, groups, (values - means[groups]) ** 2)
        is_inside = abs(sites).max(axis=1, initial=0) <= 1 + 1e-6
        kept = (-counts * (1 + is_inside)).argsort(kind="stable")[:_MOST_SITES]
        self._sites, means, counts, scatter = sites[kept], means[kept], counts[kept], scatter[kept]
        repeats = int(counts.sum()) - len(kept)
        data = self._sites, means, 1.0 * counts, scatter.sum(axis=0), repeats
        kernels = (functools.partial(self._kernel, lengths) for lengths in _LENGTHS)
        self._fits = [GaussianProcess(kernel, *data) for kernel in kernels]
        self.freedom = self._fits[0].freedom if repeats else 0
        self._likeliest = np.argmin([fit.misfit for fit in self._fits], axis=0)
        fitted = np.array([fit.predict(self._sites) for fit in self._fits])
        misses = means - np.take_along_axis(fitted, self._likeliest[None, None], axis=0)[0]
        self._counts, self._squares = counts, scatter + counts[:, None] * misses**2

    def _noisiness(self, weights: Floats) -> Floats:
        """The noise may be larger at the worst point than elsewhere, as that of a queue is."""
        usual = np.maximum(self._squares.sum(axis=0) / self._counts.sum(), 1e-300)
        own = weights @ self._squares / usual + _PRIOR_REPEATS
        return np.asarray(np.sqrt(own / (weights @ self._counts + _PRIOR_REPEATS)[:, None]).clip(1))

    def _sites_of(self, points: Floats) -> Floats:
        return np.asarray(((points - self._centre) / self._units)[:, self._entries])

    def _terms(self, sites: Floats) -> Floats:
        """A listed condition has an effect for each level, since their order means nothing."""
        space = self._space
        offsets = sites[:, : len(space.uncertain)]
        levels = [
            self._sites_of(
                space.place(self._design, ends[:, None] * np.eye(offsets.shape[1])[axis])
            )
            for axis, ends in space.levels.items()
        ]
        marks = [
            np.isclose(offsets[:, axis, None], one[:, axis])
            for axis, one in zip(space.levels, levels, strict=True)
        ]
        return np.hstack([np.ones((len(sites), 1)), sites, *marks])

    def _kernel(self, pair: tuple[float, float], sites: Floats) -> tuple[Floats, Floats]:
        is_wide = np.isin(self._entries, self._space.uncertain[self._space.is_wide])
        lengths = np.where(is_wide, *pair)
        squares = squared_distances(sites / lengths, self._sites / lengths)
        return matern(np.sqrt(squares)), self._terms(sites)


def rare_events(near: Floats, everywhere: Floats) -> Floats:
    """By column, the size of one event if it looks like a rate near its end, and otherwise 0.

    Most calls then give the same extreme value, which must not be taken for a lack of noise.
    """
    sizes, usual = np.zeros(near.shape[1]), np.median(near, axis=0)
    for k in np.flatnonzero(2 * (near == usual).sum(axis=0) > len(near)):
        others = everywhere[np.isfinite(everywhere[:, k]) & (everywhere[:, k] != usual[k]), k]
        if not len(others):  # a rate or a count has its events even if none was seen
            sizes[k] = usual[k] in (0, 1)
        elif not others.min() < usual[k] < others.max():
            sizes[k] = abs(others - usual[k]).min()
    return sizes
