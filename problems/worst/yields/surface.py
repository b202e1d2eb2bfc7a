"""The outputs of one design's units, as a Gaussian process of all inputs that vary."""

import numpy as np

from problems.design.space import Bools
from problems.evaluation.record import Record
from problems.fitting.hinges import hinges_of
from problems.fitting.kriging import matern, squared_distances
from problems.fitting.smoothing import Smoothing
from problems.fitting.stops import Stops
from problems.native.compilation import Floats, Ints
from problems.worst.yields.boundaries import FAILED, boundaries_among, limits_on
from problems.worst.yields.units import exact_variables, similar_rows, standardised

_MOST_SITES = 220  # a fit's time grows with their cube
_MOST_CRITERIA = 48  # the nearest to their limits
_SAME = 1e-9  # of a value, which rounding may change
_RANGE = 2.0  # standard deviations, for which half of a worst-case range counts
_LENGTHS = ((24.0, 24.0), (6.0, 6.0), (2.0, 2.0), (12.0, 0.5))  # for random inputs, and the others
_POWERS = (1.0, 0.0, 2.0)  # of Box and Cox: as it is, its logarithm, and its square
_EVIDENCE = 6.0  # twice the log-likelihood that a power, or noise, must gain
_POOR_FIT, _MOST_STOPS = 0.03, 2  # of its spread, an error from which an output may have stops
_BLOCK = 15_000  # covariances at a time, which fit into the processor's cache
_ACCURATE = 0.02  # of the distance to a limit
_NOT_SMOOTH = 0.1  # likewise. Few points fit a stop or a boundary closely, and yet place it badly
_SPARE = 3  # points beyond the terms of the trend


def surface_for(record: Record, design: Floats, rows: Ints) -> "Surface":
    """From the design's own `rows`, and from those of similar designs where that is better."""
    own = Surface(record, design, rows)
    if not own.is_fitted or not len(others := similar_rows(record, design, rows)):
        return own
    # Units that all hold say nothing of a stop or a boundary beyond them.
    error, is_seen = own.relative_error(len(rows)), record.criteria.violation(record.excess(rows))
    if error < _ACCURATE and is_seen.any() and own.is_smooth:
        return own
    pooled = Surface(record, design, np.append(rows, others)[:_MOST_SITES])
    enough = max(error, _NOT_SMOOTH * (not pooled.is_smooth)) if pooled.is_fitted else 0
    return pooled if enough and pooled.relative_error(len(rows)) < enough else own


class Surface:
    """It models the record's `columns`, and knows the criteria `chosen` that refer to them.

    Each of its `boundaries` is one more criterion. The `rows` may be units of other designs too.
    The variables in which they differ are then inputs.
    """

    def __init__(self, record: Record, design: Floats, rows: Ints) -> None:
        self._space, self._design, criteria = record.space, design, record.criteria
        exact = exact_variables(record.space)
        moves = record.points[rows][:, exact] - design[exact]
        is_moved = (abs(moves) > _SAME * abs(design[exact])).any(axis=0)
        self._moved, self._moves = exact[is_moved], abs(moves[:, is_moved]).max(axis=0, initial=0)
        has_failed, sites = record.has_failed(rows), self._sites_of(record.points[rows])
        self.boundaries = boundaries_among(record, rows, sites)
        is_explained = has_failed.all() or any(one.output == FAILED for one in self.boundaries)
        self.scattered_failures = (int(has_failed.sum()) * (not is_explained), len(rows))
        kept = np.flatnonzero(~has_failed)
        kept = kept[np.unique(sites[kept].round(7), axis=0, return_index=True)[1]]
        kept = np.sort(kept)[:_MOST_SITES]
        self._sites, self._is_quadratic = sites[kept], False
        self.is_fitted = len(kept) >= self._terms(sites).shape[1] + _SPARE
        if not self.is_fitted:
            return
        self._is_quadratic = len(kept) >= 2 * sites.shape[1] + 1 + 2 * _SPARE

        excess, values = record.excess(rows[kept]), record.values[rows[kept]].copy()
        for one in self.boundaries:  # which takes the place of its output's limits
            excess = np.where(limits_on(record, one.output), excess.clip(max=0).min(axis=0), excess)
        values[:, criteria.column] = excess * criteria.sign + criteria.bound  # without infinities
        # A limit of zero has no size of its own, and its output may be in farads.
        rounding = 1e-9 * np.minimum(criteria.scale, abs(values[:, criteria.column]).max(axis=0))
        self.chosen = _nearest(excess, criteria.is_limit, rounding + 1e-300)
        self._rounding = rounding[self.chosen]
        others = [one[0] for one in record.columns.values() if np.isfinite(values[:, one[0]]).all()]
        self.columns = np.union1d(criteria.column[self.chosen], others).astype(int)
        chosen = criteria.select(self.chosen)
        self.criteria = chosen._replace(column=self.columns.searchsorted(chosen.column))
        self._fit(values := values[:, self.columns])
        self._stops = self._find_stops(values)
        for column, stops in self._stops.items():
            values[:, column] -= stops.bends(self._sites)
        if self._stops:
            self._fit(values)
        self._excess = excess[:, self.chosen]

    def values(self, points: Floats, with_errors: bool = False) -> tuple[Floats, Floats]:
        """By point and column: the predictions, and their standard errors if those are wanted."""
        sites = self._sites_of(points)
        terms, shape = self._terms(sites), (len(sites), len(self.columns))
        means, errors = np.empty(shape), np.zeros(shape)
        for k in np.unique(self._kernels).tolist():
            fit, own = self._fits[k], self._kernels == k
            picked, block = self._picked[own], _BLOCK // len(self._sites) + 1
            weights, means[:, own] = fit.weights[:, picked], terms @ fit.trend[:, picked]
            for rows in (slice(first, first + block) for first in range(0, len(sites), block)):
                covariances = self._covariances(sites[rows], k)
                means[rows, own] += covariances @ weights
                if with_errors:
                    errors[rows, own] = fit.errors(covariances, terms[rows], 1.0)[:, picked]
        values = self._restored(means)
        if with_errors:
            errors *= self._inflation
            errors = (self._restored(means + errors) - self._restored(means - errors)) / 2
        for column, stops in self._stops.items():
            values[:, column] += stops.bends(sites)
            errors[:, column] += stops.errors(sites) if with_errors else 0
        return values, np.where(errors > 1e-7 * abs(values), errors, 0)

    def excess(self, offsets: Floats, with_errors: bool = False) -> tuple[Floats, Floats]:
        return self.excess_at(self._space.place(self._design, offsets), with_errors)

    def excess_at(self, points: Floats, with_errors: bool = False) -> tuple[Floats, Floats]:
        """Likewise, by point and criterion."""
        values, errors = self.values(points, with_errors)
        excess, errors = self.criteria.excess(values), errors[:, self.criteria.column]
        # Rounding must not push an exact output over a limit that it just meets.
        excess = np.where(abs(excess) < self._rounding * self.criteria.is_limit, 0, excess)
        if not self.boundaries:
            return excess, errors
        sites = self._sites_of(points)
        excess = np.column_stack([excess, *(one.excess(sites) for one in self.boundaries)])
        widths = np.tile([one.error for one in self.boundaries], (len(sites), 1))
        return excess, np.hstack([errors, widths])

    @property
    def has_stops(self) -> bool:
        return bool(self._stops)

    @property
    def is_smooth(self) -> bool:
        return not (self._stops or self.boundaries)

    def relative_error(self, count: int) -> float:
        """In predicting each of the first sites from the others, over their distance to a limit."""
        is_limit = self.criteria.is_limit
        errors, excess = self._residuals[:count, self.criteria.column], self._excess[:count]
        shares = np.linalg.norm(errors, axis=0) / (np.linalg.norm(excess, axis=0) + 1e-300)
        return float(shares[is_limit].max(initial=0))

    @property
    def is_limit(self) -> Bools:
        return np.append(self.criteria.is_limit, [True] * len(self.boundaries)).astype(bool)

    def _fit(self, values: Floats) -> None:
        """Each column takes the kernel and the power under which it is likeliest."""
        count, size = values.shape
        # A distance less a clearance is a distance again, once its least value is taken away.
        has_floor = np.isin(np.arange(size), self.criteria.column[self.criteria.sign < 0])
        self._shifts = np.minimum(values.min(axis=0), 0) * ~has_floor
        shifted = values - self._shifts
        is_positive = (shifted >= 0).all(axis=0) & shifted.any(axis=0)
        self._sizes = np.maximum(abs(shifted).mean(axis=0), 1e-300)
        shares = shifted / self._sizes
        safe = np.where(is_positive, np.maximum(shares, 1e-3 * (shares == 0)), 1.0)
        forms, terms = np.hstack([shares, np.log(safe), safe**2 / 2]), self._terms(self._sites)
        self._fits = [
            Smoothing(
                self._covariances(self._sites, k), terms, forms, np.ones(count), evidence=_EVIDENCE
            )
            for k in range(len(_LENGTHS) - (self._sites.shape[1] == len(self._space.random)))
        ]
        slopes = np.outer(np.subtract(_POWERS, 1), np.log(safe).mean(axis=0))
        penalties = -2 * self._fits[0].freedom * slopes
        penalties[1:] += np.where(is_positive, _EVIDENCE, np.inf)
        misfits = np.array([fit.misfit.reshape(-1, size) + penalties for fit in self._fits])
        self._kernels, powers = np.divmod(misfits.reshape(-1, size).argmin(axis=0), len(_POWERS))
        self._powers, self._picked = np.array(_POWERS)[powers], powers * size + np.arange(size)
        residuals = np.array([fit.residuals for fit in self._fits])[self._kernels, :, self._picked]
        self._residuals = values - self._restored(forms[:, self._picked] - residuals.T)
        # The latest points lie where it matters. Each is foretold here by a fit that lacks it.
        surprises = np.array([fit.surprises[: max(count // 2, 4)] for fit in self._fits])
        checked = np.sqrt((surprises[self._kernels, :, self._picked] ** 2).mean(axis=1))
        self._inflation = checked.clip(1) * (1 + 2 / max(self._fits[0].freedom, 1))

    def _find_stops(self, values: Floats) -> dict[int, Stops]:
        """Among the limited columns that a smooth function fits worst."""
        shares = self._residuals.std(axis=0) / (values.std(axis=0) + 1e-300)
        shares *= np.isin(np.arange(len(shares)), self.criteria.column[self.criteria.is_limit])
        columns = [k for k in (-shares).argsort()[:_MOST_STOPS].tolist() if shares[k] > _POOR_FIT]
        whitening = self._fits[1].whitening
        found = {k: hinges_of(self._sites, values[:, k], whitening) for k in columns}
        return {k: stops for k, stops in found.items() if stops}

    def _restored(self, forms: Floats) -> Floats:
        values = forms.copy()
        values[:, self._powers == 0] = np.exp(forms[:, self._powers == 0].clip(max=300))
        values[:, self._powers == 2] = np.sqrt(2 * forms[:, self._powers == 2].clip(0))
        return np.asarray(values * self._sizes + self._shifts)

    def _sites_of(self, points: Floats) -> Floats:
        space, centre = self._space, self._space.nominal(self._design)
        others = space.uncertain[~space.is_random & ~space.is_listed]
        reach = np.maximum(np.maximum(*space.sides(centre)), 1e-300)
        # The order of a listed condition's values means nothing.
        marks = [
            np.rint(points[:, [i]]) == np.arange(space.inputs[i].lower, space.inputs[i].upper)
            for i in space.uncertain[space.is_listed]
        ]
        moves = (points - centre)[:, self._moved] / self._moves
        rest = np.hstack([(points - centre)[:, others] / reach[others], moves, *marks])
        return np.hstack([standardised(space, self._design, points), _RANGE * rest])

    def _terms(self, sites: Floats) -> Floats:
        squares = sites[:, : sites.shape[1] * self._is_quadratic] ** 2
        return np.hstack([np.ones((len(sites), 1)), sites, squares])

    def _covariances(self, sites: Floats, k: int) -> Floats:
        random = len(self._space.random)
        lengths = np.where(np.arange(sites.shape[1]) < random, *_LENGTHS[k])
        lengths[:random] *= random**0.5
        return matern(np.sqrt(squared_distances(sites / lengths, self._sites / lengths)))


def _nearest(excess: Floats, is_limit: Bools, rounding: Floats) -> Ints:
    """The limits that come nearest to being broken, and the highest elements of the objective."""
    gaps = -excess.mean(axis=0) / np.maximum(excess.std(axis=0), rounding)
    limits, goals = np.flatnonzero(is_limit), np.flatnonzero(~is_limit)
    limits = limits[gaps[limits].argsort(kind="stable")[:_MOST_CRITERIA]]
    goals = goals[(-excess.max(axis=0)[goals]).argsort(kind="stable")[: _MOST_CRITERIA // 4]]
    return np.sort(np.concatenate([goals, limits]))
