"""The stops of an output that may slope and curve between them, as Breiman's hinging hyperplanes.

A hinge is a plane that is cut off at zero. One convex and one concave hinge are placed so that a
Gaussian process fits the rest best:

    output = smooth(x) + max(0, a·(x, 1)) + min(0, b·(x, 1))

    terms    (sites, inputs + 1)   the standardised sites, and a 1
    planes   (2, inputs + 1)       a and b
"""

import numpy as np

from problems.arrays import Floats
from problems.surrogates.stops import Stops

_SIGNS = np.array([[1.0], [-1.0]])  # of the two hinges
_KNOTS = np.linspace(0.02, 0.98, 17)  # quantiles along a direction
_OUTLIERS, _ITERATIONS = 4, 20
_GAIN = 3.0  # the factor by which the hinges must lower the misfit for each degree of freedom
_LEAST_FREEDOM = 3


def hinges_of(sites: Floats, values: Floats, residual: Floats) -> Stops | None:
    """The length of `residual @ values` is the misfit of a Gaussian process to those values."""
    origin, sizes = np.median(sites, axis=0), sites.std(axis=0) + 1e-300
    centred = values - values[0]
    terms = np.column_stack([(sites - origin) / sizes, np.ones(len(sites))])
    planes, misfit = _refined(_placed(terms, centred), terms, centred, residual)
    is_beyond = _SIGNS * planes @ terms.T > 0
    counts, size = is_beyond.sum(axis=1), terms.shape[1]
    # Two hinges on one side can bridge a jump, anywhere in the gap between the points.
    if is_beyond.all(axis=0).any() and np.count_nonzero(is_beyond.sum(axis=0) == 1) < 2 * size:
        return None
    freedom = len(residual) - np.minimum(counts, size).sum()
    if freedom < _LEAST_FREEDOM:
        return None
    if (_GAIN * misfit) ** 2 / freedom >= ((residual @ centred) ** 2).mean():
        return None
    flat = values - _bends(planes, terms)
    return Stops(flat, float(np.ptp(flat)), origin, planes / np.append(sizes, 1), counts > size)


def _bends(planes: Floats, terms: Floats) -> Floats:
    return np.asarray(_SIGNS[:, 0] @ (_SIGNS * planes @ terms.T).clip(0))


def _placed(terms: Floats, values: Floats) -> Floats:
    """By plain least squares, since a Gaussian process weighs close pairs too heavily for that."""
    inverse = np.linalg.pinv(terms)
    residual = np.eye(len(terms)) - terms @ inverse
    rest = residual @ values
    # The mean gradient may be that of the part between the stops, but outliers lie beyond one.
    outliers = terms[(-abs(rest)).argsort()[:_OUTLIERS]]
    directions = np.vstack([inverse @ values, inverse @ (rest * abs(rest)), outliers])
    starts = (_along(one[:-1], terms, rest, residual) for one in directions)
    fits = (_refined(one, terms, values, residual) for one in starts)
    return min(fits, key=lambda fit: fit[1])[0]


def _along(direction: Floats, terms: Floats, rest: Floats, residual: Floats) -> Floats:
    """The best hinges that rise along one direction, and are zero at the median site."""
    knots = np.quantile(terms[:, :-1] @ direction, _KNOTS)
    planes = np.column_stack([np.outer(np.sign(knots), direction), -abs(knots)])
    features = residual @ (terms @ planes.T).clip(0)
    gram, overlaps = features.T @ features, features.T @ rest
    squares = np.diag(gram) * (1 + 1e-9) + 1e-150
    # By the knot of the convex hinge and that of the concave one. One hinge is on the diagonal.
    both = (overlaps[:, None] * squares - gram * overlaps) / (np.outer(squares, squares) - gram**2)
    up, down = (np.where((both > 0) & (both.T < 0), one, 0) for one in (both, both.T))
    np.fill_diagonal(up, (overlaps / squares).clip(0))
    np.fill_diagonal(down, (overlaps / squares).clip(max=0))
    i, j = np.unravel_index((up * overlaps[:, None] + down * overlaps).argmax(), up.shape)
    return np.array([up[i, j] * planes[i], down[i, j] * planes[j]])


def _refined(
    planes: Floats, terms: Floats, values: Floats, residual: Floats
) -> tuple[Floats, float]:
    """By Levenberg and Marquardt's method, with the misfit that remains."""
    rest, damping = residual @ (values - _bends(planes, terms)), 1e-3
    for _ in range(_ITERATIONS):
        is_beyond = _SIGNS * planes @ terms.T > 0
        jacobian = residual @ np.hstack([terms * one[:, None] for one in is_beyond])
        normal = jacobian.T @ jacobian
        normal += (damping * np.trace(normal) / len(normal) + 1e-300) * np.eye(len(normal))
        trial = planes + np.linalg.solve(normal, jacobian.T @ rest).reshape(2, -1)
        other = residual @ (values - _bends(trial, terms))
        if other @ other < rest @ rest:
            planes, rest, damping = trial, other, max(damping / 10, 1e-9)
        else:
            damping *= 10
    return planes, float(np.linalg.norm(rest))
