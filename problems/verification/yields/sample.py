"""A weighted sample of one design's units, judged on its surface.

It is importance sampling around the most probable points of failure, with a wide component for the
failures that have no such point (Melchers and Beck, Structural Reliability Analysis and Prediction,
chapters 3 and 4). A unit's weight is φ(u) / Σₖ nₖ qₖ(u), where component k has nₖ units.

    normals         (units, random variables)   the first `plain` follow the true distribution
    corners         (corners, offsets)
    excess          (units, criteria)           each at its own worst corner
    worst_corners   (units, criteria)           the row of that corner
"""

import math

import numpy as np
import scipy

from problems.arrays import Bools, Floats, Ints
from problems.statement.space import Space
from problems.verification.yields.modes import Modes, at_worst_corners, excess_of, failure_modes
from problems.verification.yields.surface import Surface
from problems.verification.yields.units import radius_of_all, standard_normals

_UNITS, _MOST_ENTRIES = 8192, 2**21  # of `excess`
_FEW_VARIABLES = 8  # more need twice the units
_PLAIN, _WIDE = 1 / 8, 1 / 4  # shares of the sample
_SAME_CENTRE = 0.5  # standard deviations
CORNER_ROUNDS, _SWEPT = 3, 48  # units whose own worst corners are sought in each
_NEGLIGIBLE = 0.002  # of a criterion's standard deviation
_REACH = 1 / 3  # likewise: units that come so near to a limit count as nearly bad
_BLOCK = 2**19  # entries at a time


class Sample:
    """`margins` says by unit how many standard deviations its `deciding` limit is exceeded by.

    `corner_gain` is what a unit's margin may still rise by at a corner that is not among `corners`.
    """

    def __init__(self, surface: Surface, points: Floats) -> None:
        """`points` are evaluated units, with the worst first."""
        self.surface, space = surface, surface.frame.space
        modes, size = failure_modes(surface, points), len(surface.is_limit)
        count = 2 * _UNITS if len(space.random) > _FEW_VARIABLES else _UNITS
        count = min(count, 2 ** int(math.log2(_MOST_ENTRIES / size)))
        centres = modes.normals[surface.is_limit[modes.criteria]]
        self.normals, weights, self.plain = _weighted_units(space, centres, count)
        likelihoods = surface.frame.likelihood(self.normals) + 1e-300
        self._mean_likelihood = float(likelihoods[: self.plain].mean())
        self.weights = weights * likelihoods / self._mean_likelihood
        self.plain_weights = likelihoods[: self.plain] / likelihoods[: self.plain].sum()

        self._units = surface.frame.points(self.normals, 0 * space.most)
        self.corners = np.empty((0, len(space.uncertain)))
        self.excess = np.full((len(self.normals), size), -np.inf, order="F")
        self.worst_corners = np.zeros(self.excess.shape, np.int16, order="F")
        self._take(modes.criteria, modes.corners)
        self.corner_gain = 0.0 if space.is_random.all() else self._take_own_corners()

    def share(self, is_counted: Bools) -> float:
        """The rarer kind has the smaller error."""
        share = float(self.weights @ is_counted)
        return share if share < 0.5 else max(1 - float(self.weights @ ~is_counted), 0.0)

    def mean(self, table: Floats) -> Floats:
        """Over all built units, of a table by unit."""
        return np.asarray(self.plain_weights @ table[: self.plain])

    def deviation(self, table: Floats) -> Floats:
        return np.sqrt(self.mean((table[: self.plain] - self.mean(table)) ** 2))

    def likelihood(self, normals: Floats) -> Floats:
        """The density of units over that of independent normals."""
        return self.surface.frame.likelihood(normals) / self._mean_likelihood

    def margins_of(self, excess: Floats) -> Floats:
        """By unit and criterion. An objective, and a limit that is just met, never decide."""
        margins: Floats = excess / self.spreads
        margins[~self.surface.is_limit | (excess == 0)] = -np.inf
        return margins

    def at_worst_corners(self, units: Ints, criteria: Ints) -> Floats:
        """The points of these units, each for its own criterion."""
        frame, corners = self.surface.frame, self.worst_corners[units, criteria]
        points = frame.points(np.zeros(self.normals.shape[1]), self.corners)[corners]
        points[:, frame.space.random] = self._units[units][:, frame.space.random]
        return np.asarray(points)

    def _take(self, criteria: Ints, corners: Floats) -> None:
        """Judge all units in these modes too."""
        frame, known = self.surface.frame, len(self.corners)
        corners, places = np.unique(corners.round(9), axis=0, return_inverse=True)
        criteria, places = np.unique([criteria, places], axis=1)
        points = frame.points(np.zeros(self.normals.shape[1]), corners)
        self.corners, step = np.vstack([self.corners, corners]), _BLOCK // len(self._units)
        for block in (slice(first, first + step) for first in range(0, len(places), step)):
            table = self.surface.excess_of_pairs(
                self._units, points[places[block]], criteria[block]
            )
            for excess, k, place in zip(table.T, criteria[block], places[block], strict=True):
                self.worst_corners[excess > self.excess[:, k], k] = known + place
                np.maximum(self.excess[:, k], excess, out=self.excess[:, k])
        spreads = self.deviation(self.excess)
        self.is_random = spreads > self.surface.rounding  # by criterion
        self.spreads = np.maximum(spreads, self.surface.rounding + 1e-300)
        margins = self.margins_of(self.excess)
        self.deciding, self.margins = margins.argmax(axis=1), margins.max(axis=1)

    def _take_own_corners(self) -> float:
        """Of units that nearly fail, until fresh ones gain nothing. Returns their last gain."""
        gain, rng = 0.0, np.random.default_rng(0)
        for _ in range(CORNER_ROUNDS):
            stakes = self.weights * nearness(self.margins) + 1e-300
            units = rng.choice(len(stakes), _SWEPT, replace=False, p=stakes / stakes.sum())
            criteria = self.deciding[units]
            corners = self.corners[self.worst_corners[units, criteria]]
            modes = at_worst_corners(self.surface, Modes(criteria, self.normals[units], corners))
            gains = excess_of(self.surface, modes) - self.excess[units, criteria]
            gains = gains.clip(0) / self.spreads[criteria] * self.is_random[criteria]
            if (gain := float(gains.mean())) < _NEGLIGIBLE:
                break
            self._take(criteria[gains > _NEGLIGIBLE], modes.corners[gains > _NEGLIGIBLE])
        return gain


def nearness(margins: Floats) -> Floats:
    """1 for a bad unit, and less the further it is from every limit."""
    return np.asarray(scipy.special.ndtr(margins / _REACH))


def _weighted_units(space: Space, centres: Floats, count: int) -> tuple[Floats, Floats, int]:
    """Their normals, weights that add up to about 1, and how many of the first are plain units."""
    size, plain, wide = len(space.random), int(_PLAIN * count), int(_WIDE * count)
    centres = _distinct(centres)
    chances = np.sqrt(scipy.special.ndtr(-np.linalg.norm(centres, axis=1)))
    counts = ((count - plain - wide) * chances / chances.sum()).astype(int)
    means = np.vstack([np.zeros((2, size)), centres[counts > 0]])
    counts = np.array([plain, wide, *counts[counts > 0]])
    widths = np.ones(len(counts))
    widths[1] = max(radius_of_all(space) / size**0.5, 1.25)
    owners = np.repeat(np.arange(len(counts)), counts)
    normals = means[owners] + widths[owners, None] * standard_normals(count, size)[: len(owners)]
    # Against φ(u), a component that is shifted by m has the density exp(u·m − |m|² / 2).
    logs = normals @ means.T
    logs += np.log(counts) - size * np.log(widths) - (means**2).sum(axis=1) / 2
    logs[:, 1] += (normals**2).sum(axis=1) * (1 - widths[1] ** -2) / 2
    return normals, 1 / np.exp(logs.clip(max=600, out=logs), out=logs).sum(axis=1), plain


def _distinct(centres: Floats) -> Floats:
    """The nearest first, without those that lie beside a nearer one."""
    centres, kept = centres[np.linalg.norm(centres, axis=1).argsort(kind="stable")], []
    while len(centres):
        kept.append(centres[0])
        centres = centres[np.linalg.norm(centres - centres[0], axis=1) >= _SAME_CENTRE]
    return np.reshape(kept, (len(kept), centres.shape[1]))
