"""An output with stops, which is nearly flat between them and steep beyond.

No smooth function fits it, but one for each piece does. A robust regression finds the flat piece.
Each steep piece is linear. It passes through the points beyond its stop, and the other points only
bound it, as in Tobin's censored regression.
"""

from typing import NamedTuple

import numpy as np
import scipy

from problems.arrays import Bools, Floats

_FLAT_SHARE = 0.3  # of the points, at the least, lie between the stops
_REWEIGHTINGS = 8
_OUTLYING = 4.0  # times the error of the flat piece's linear fit
_LEAST_SPREAD = 0.02  # of the highest steep value, which the flat piece's spread counts as
_BEYOND = 0.1  # of that spread: a point further from the flat piece is beyond a stop
_RIDGE = 1e-6  # with few points beyond a stop, it picks the gentlest slope that explains them
_STEEPER = 8.0  # the factor by which the slope must change at a stop
_GAIN = 2.0  # the factor by which the flat piece must fit better than the whole
_UNKNOWN = 0.3  # the relative error of a slope that too few points show
_CURVED = 0.12  # a relative error of the steep pieces, from which they are not linear


class Stops(NamedTuple):
    flat: Floats  # at the given sites, and continued beyond the stops
    spread: float  # of the flat piece
    origin: Floats
    coefficients: Floats  # of the two steep pieces: for the sites less the origin, and a constant
    is_known: Bools  # by steep piece, whether its points determine it

    def steep(self, sites: Floats) -> Floats:
        """Two rows, which add to the flat piece: the first if positive, the second if negative."""
        slopes, constants = self.coefficients[:, :-1], self.coefficients[:, -1:]
        return np.asarray(slopes @ (sites - self.origin).T + constants)

    def bends(self, sites: Floats) -> Floats:
        """The output less its flat piece."""
        up, down = self.steep(sites)
        return np.asarray(np.maximum(up, 0) + np.minimum(down, 0))

    def errors(self, sites: Floats) -> Floats:
        """What a piece that is not determined would add, if it were steeper."""
        heights = self.steep(sites) * [[1], [-1]]
        steeper = heights + _UNKNOWN * abs(heights - self.coefficients[:, -1:] * [[1], [-1]])
        return np.asarray(~self.is_known @ (steeper.clip(0) - heights.clip(0)))


def stops_of(sites: Floats, values: Floats, residual: Floats) -> Stops | None:
    """The length of `residual @ values` is the misfit of a Gaussian process to those values."""
    origin, sizes = np.median(sites, axis=0), sites.std(axis=0) + 1e-300
    terms = np.column_stack([(sites - origin) / sizes, np.ones(len(sites))])
    count = terms.shape[1] + 1 + int(_FLAT_SHARE * (len(values) - terms.shape[1]))
    if count + 2 >= len(values) or not np.ptp(values):
        return None
    line, error = _robust_fit(terms, values, count)
    rest = values - terms @ line
    spread = max(np.ptp(values[abs(rest) <= error]), error, _LEAST_SPREAD * abs(rest).max())
    steep = _steep_fits(terms, rest, spread, spread)
    if np.linalg.norm(steep[:, :-1], axis=1).max() <= _STEEPER * np.linalg.norm(line[:-1]):
        return None

    # Near a stop and beyond it, the flat piece gets the smoothest values.
    is_hidden, flat, misfits = abs(rest) > spread, rest.copy(), residual @ (values - values[0])
    for sign, heights in zip((1, -1), steep @ terms.T, strict=True):
        is_hidden |= heights.any() & (sign * heights > -spread) & (sign * rest > -error)
    if (~is_hidden).sum() < terms.shape[1] + 2:
        return None
    drops = np.linalg.lstsq(residual[:, is_hidden], misfits)[0]
    flat[is_hidden] = (rest[is_hidden] - drops).clip(-error, error)
    rest, flat = rest - flat, flat + terms @ line
    if _GAIN * np.linalg.norm(residual @ (flat - flat[0])) > np.linalg.norm(misfits):
        return None

    steep = _steep_fits(terms, rest, spread, _BEYOND * spread) / np.append(sizes, 1)
    counts = (np.array([rest, -rest]) > _BEYOND * spread).sum(axis=1)
    stops = Stops(flat, spread, origin, steep, counts > terms.shape[1])
    errors = ((rest - stops.bends(sites)) / (abs(rest) + spread))[abs(rest) > spread]
    return stops if len(errors) and (errors**2).mean() <= _CURVED**2 else None


def _robust_fit(terms: Floats, values: Floats, count: int) -> tuple[Floats, float]:
    """Reweighted least squares, from the densest `count` values, and where its outliers begin."""
    ordered = np.sort(values)
    first = (ordered[count - 1 :] - ordered[: 1 - count]).argmin()
    rest, ridge = values - ordered[first : first + count].mean(), _RIDGE * np.eye(terms.shape[1])
    for _ in range(_REWEIGHTINGS):
        error = _OUTLYING * max(np.partition(abs(rest), count)[count], 1e-6 * np.ptp(values))
        weighted = terms.T / (1 + (rest / error) ** 2) ** 2
        line = np.linalg.solve(weighted @ terms + ridge, weighted @ (values - ordered[first]))
        line[-1] += ordered[first]
        rest = values - terms @ line
    return line, max(error, float(abs(rest).min()))


def _steep_fits(terms: Floats, rest: Floats, spread: float, least: float) -> Floats:
    """Each passes through the points that lie more than `least` to its side of the flat piece."""
    # Far beyond a stop the output may curve, so an error counts as a share of the value.
    weights = spread / (abs(rest) + spread)
    system, fits = terms * weights[:, None], np.zeros((2, terms.shape[1]))
    inverse = np.linalg.solve(system.T @ system + _RIDGE * np.eye(terms.shape[1]), system.T)
    misfits = np.vstack([np.eye(len(rest)) - system @ inverse, _RIDGE**0.5 * inverse[:-1]])
    for fit, sign in zip(fits, (1, -1), strict=True):
        targets, is_bound = sign * rest * weights, sign * rest <= least
        if (sign * rest > spread).any() and is_bound.any():
            bounded, most = misfits[:, is_bound], 50 * len(rest)
            targets[is_bound] -= scipy.optimize.nnls(bounded, misfits @ targets, maxiter=most)[0]
            fit[:] = sign * inverse @ targets
    return fits
