"""The share of bad units at other catalogue items, by moving a sample of units on the surrogate.

The next item may lie many standard deviations away, where other units fail than here.
"""

import numpy as np
from scipy.special import ndtr

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.native.compilation import Floats
from problems.worst.yields.reliability import Reliability
from problems.worst.yields.sampling import offsets_of

_PLAIN = 16  # units for the mean objective


class SampledModel:
    def __init__(self, run: DesignRun, training: TrainingSet, units: Reliability) -> None:
        self.cube = cube = training.cube
        self.centre, self._criteria = cube.position(units.design), units.surface.criteria
        count, is_limit = len(units.surface.chosen), self._criteria.is_limit
        self._spreads = units.spreads[:count]
        margins = units.excess[:, :count][:, is_limit] / self._spreads[is_limit]
        stakes = units.weights[:, None] * (ndtr(2 * margins) + 1e-300)
        chances = (stakes / stakes.sum(axis=0)).sum(axis=1) / max(is_limit.sum(), 1) + 1 / len(
            stakes
        )
        chances /= chances.sum()
        # Systematic resampling, after which the first units are plain ones.
        size = constants.SAMPLED_UNITS // len(units.corners)
        chosen = chances.cumsum().searchsorted((np.arange(size) + 0.5) / size)
        self._weights = np.append(np.zeros(_PLAIN), units.weights[chosen] / chances[chosen] / size)
        normals = units.normals[np.append(np.arange(_PLAIN), chosen)]
        self._offsets = offsets_of(cube.space, normals, units.corners[:, None])
        focus = cube.around(units.design, self._offsets[0, ::32])
        for _ in range(constants.FITS_PER_ROUND):
            arguments = run.record.criteria, units.surface.chosen, np.ones(count)
            self._fit = training.fit(focus, constants.COARSE, *arguments)
        self._shift = 0.0
        self._shift = np.log(max(units.failures.estimate, 1e-300)) - self(self.centre[None])[0][0]
        self._shift = float(np.clip(self._shift, -0.5, 0.5))

    def __call__(self, positions: Floats) -> tuple[Floats, Floats]:
        """By position: the logarithm of the share of bad units, and the mean objective."""
        logs, costs = np.transpose([self._at(design) for design in self.cube.design(positions)])
        return logs + self._shift, costs

    def _at(self, design: Floats) -> tuple[float, float]:
        model, criteria, is_boundary = self._fit
        sites = self.cube.around(design, self._offsets)
        table = model.warp.inverse(model(sites.reshape(-1, sites.shape[-1])))
        table = table.reshape(*sites.shape[:2], -1).max(axis=0)
        is_own = ~is_boundary & ~model.is_steep
        spreads = np.where(is_own, np.resize(self._spreads, len(is_own)), table.std(axis=0))
        margins = np.where(criteria.is_limit, table / np.maximum(spreads, 1e-300), -np.inf).max(
            axis=1
        )
        share = float(self._weights @ ndtr(margins / constants.BAND * 4))
        # Where all units fail, their margins still show the way.
        beyond = np.log1p(max(float(margins[:_PLAIN].mean()), 0))
        return np.log(max(share, 1e-300)) + beyond, float(criteria.cost(table[:_PLAIN]).mean())
