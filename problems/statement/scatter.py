"""The map between independent standard normals and the values of the random variables.

It is Nataf's model, in three steps:

    normals  --mixing and inspection-->  scores  --each part's own quantiles-->  values

Inspection truncates the joint distribution of the scores. Each inspected part is drawn within its
window, given the parts before it. That is exact unless two inspected parts are correlated. A unit
then also has a `likelihood`, as in the simulator of Geweke, Hajivassiliou and Keane.

The last axis of every array runs over the random variables, and `centres` are their nominals.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.statement.distributions import Correlations, mixing
from problems.statement.marginals import Marginals, shares_below
from problems.statement.variables import Variable


class Scatter:
    def __init__(self, variables: Sequence[Variable], correlations: Correlations) -> None:
        self.marginals = Marginals(variables)
        # With the inspected parts first, the others follow them without being truncated.
        order = np.argsort(~self.marginals.is_inspected, kind="stable")
        factor = mixing(correlations, [variables[i].name for i in order])
        factor = factor[np.ix_(order.argsort(), order.argsort())]
        self._own = factor.diagonal()
        self._inherited = factor - np.diag(self._own)
        self._unmixing = np.linalg.inv(factor)
        is_follower = self._inherited.any(axis=1)
        self._leaders = np.flatnonzero(self.marginals.is_inspected & ~is_follower)
        self._followers = np.flatnonzero(self.marginals.is_inspected & is_follower)

    @property
    def has_likelihoods(self) -> bool:
        return len(self._followers) > 0

    def values(self, centres: Floats, normals: Floats) -> Floats:
        parts = self._inspected(centres, normals)
        return self.marginals.values(centres, parts * self._own + parts @ self._inherited.T)

    def normals(self, centres: Floats, values: Floats) -> Floats:
        """The inverse of `values`. It is not finite for a unit that cannot occur."""
        with np.errstate(all="ignore"):
            scores = self.marginals.scores(centres, values)
            is_possible = np.isfinite(scores).all(axis=-1, keepdims=True)
            parts = np.where(is_possible, scores, 0) @ self._unmixing.T
            if len(columns := np.flatnonzero(self.marginals.is_inspected)):
                low, high = self._windows(self.marginals.windows(centres), parts, columns)
                shares = scipy.stats.truncnorm.cdf(parts[..., columns], low, high)
                parts[..., columns] = scipy.special.ndtri(shares)
        return np.where(is_possible, parts, np.nan)

    def likelihood(self, centres: Floats, normals: Floats) -> Floats:
        """By unit, in proportion to the chance that its parts pass inspection together."""
        if not self.has_likelihoods:
            return np.ones(normals.shape[:-1])
        windows, parts = self.marginals.windows(centres), self._inspected(centres, normals)
        low, high = self._windows(windows, parts, self._followers)
        return np.asarray((scipy.special.ndtr(high) - scipy.special.ndtr(low)).prod(axis=-1))

    def _inspected(self, centres: Floats, normals: Floats) -> Floats:
        """Each variable's own part of its score, which is its normal unless it is inspected."""
        if not self.marginals.is_inspected.any():
            return normals
        windows = self.marginals.windows(centres)
        parts = np.broadcast_to(normals, np.broadcast_shapes(centres.shape, normals.shape)).copy()
        for columns in (self._leaders, *self._followers[:, None]):
            shares = shares_below(parts[..., columns])
            low, high = self._windows(windows, parts, columns)
            parts[..., columns] = scipy.stats.truncnorm.ppf(shares, low, high)
        return parts

    def _windows(self, windows: Floats, parts: Floats, columns: Ints) -> tuple[Floats, Floats]:
        """Those of the own parts, given the parts of the variables before them."""
        inherited = parts @ self._inherited[columns].T
        low, high = ((end[..., columns] - inherited) / self._own[columns] for end in windows)
        return low, high
