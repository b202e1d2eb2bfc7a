"""The share of bad units at other catalogue items, by moving a sample of units on the surrogate.

The next item may lie many standard deviations away, where other units fail than here.
"""

import numpy as np
from scipy.special import ndtr

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Floats
from problems.verification.yields.reliability import Reliability
from problems.verification.yields.sample import Sample
from problems.verification.yields.units import offsets_of

_PLAIN = 16  # units for the mean objective
_MOST_CORNERS = 8  # this model only proposes items, so it may overlook the others


class SampledModel:
    def __init__(self, run: DesignRun, training: TrainingSet, estimate: Reliability) -> None:
        assert estimate.sample is not None
        units, record, design = estimate.sample, run.record, estimate.design
        self.cube = cube = training.cube
        self.centre, surface = cube.position(design), units.surface
        stakes = units.weights[:, None] * (ndtr(2 * units.margins_of(units.excess)) + 1e-300)
        chances = (stakes / stakes.sum(axis=0))[:, surface.is_limit].sum(axis=1)
        chances = chances / max(surface.is_limit.sum(), 1) + 1 / len(stakes)
        chances /= chances.sum()
        corners = _main_corners(units, chances)
        # Systematic resampling, after which the first units are plain ones.
        size = constants.SAMPLED_UNITS // len(corners)
        chosen = chances.cumsum().searchsorted((np.arange(size) + 0.5) / size)
        self._weights = np.append(np.zeros(_PLAIN), units.weights[chosen] / chances[chosen] / size)
        normals = units.normals[np.append(np.arange(_PLAIN), chosen)]
        self._offsets = offsets_of(cube.space, normals, corners[:, None])

        # This surrogate places its own boundaries, for the pass/fail outputs that have ever failed.
        flagged = [record.criteria.limits_on(one.output) for one in surface.flags]
        flagged = [one for one in flagged if (record.excess(slice(None), one) > 0).any()]
        criteria = np.concatenate([surface.chosen, *flagged])
        self._spreads = np.ones(len(criteria))
        self._spreads[: len(surface.chosen)] = units.spreads[: len(surface.chosen)]
        focus = cube.around(design, self._offsets[0, ::32])
        for _ in range(constants.FITS_PER_ROUND):
            arguments = record.criteria, criteria, np.ones(len(criteria))
            self._fit = training.fit(focus, constants.COARSE, *arguments)
        self._shift = 0.0
        miss = np.log(max(estimate.failures.estimate, 1e-300)) - self(self.centre[None])[0][0]
        self._shift = float(np.clip(miss, -0.5, 0.5))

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


def _main_corners(units: Sample, chances: Floats) -> Floats:
    """Those that are most often the worst of some criterion."""
    weights = np.repeat(chances, units.worst_corners.shape[1])
    totals = np.bincount(units.worst_corners.ravel(), weights)
    return units.corners[(-totals).argsort()[: min(np.count_nonzero(totals), _MOST_CORNERS)]]
