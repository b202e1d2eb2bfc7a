"""The robust problem as the surrogate sees it from one design.

A *criterion* is the objective, or one side of a limit on one output. Each is scaled, so that one
unit is what it changes across the trust region:

    scaled(x, δ) = (surrogate(x + δ) − zero) / unit,    unit ≈ radius · |∇ surrogate|

For a limit, `zero` lies a margin inside the limit. For the objective, it is the design's worst
case. A step may thus compare all criteria, whatever their own units.

    position   (variables,)            the design, in the unit cube
    offsets    (scenarios, uncertain)  from −1 to 1, in tolerances
    sites      (points, inputs)        the surrogate's coordinates of x + δ
    table      (scenarios, criteria)   scaled values
"""

import copy
from typing import NamedTuple

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.surrogate.training_set import Fit
from heuristics.rtr.surrogate.unit_cube import UnitCube
from problems.arrays import Floats, Ints
from problems.verification.neighbourhood import Standing


class Caution(NamedTuple):
    clearance: float  # standard deviations of an output's noise that count in its margin
    optimism: float  # posterior ones by which an uncertain scenario is taken to be milder


class ScaledModel:
    def __init__(
        self,
        cube: UnitCube,
        fit: Fit,
        position: Floats,
        offsets: Floats,
        radius: float,
        misses: Floats,
        caution: Caution,
    ) -> None:
        """`misses` are by how much a noisy model's verdict is stricter, in its own units."""
        self.model, self.criteria, self.is_boundary = model, criteria, _ = fit
        self.cube, self.is_goal, self._design = cube, criteria.is_goal, cube.design(position)
        self._zero, self.unit = np.zeros(len(self.is_goal)), np.ones(len(self.is_goal))
        self._optimism = caution.optimism
        self._sigmas: dict[bytes, Floats] = {}

        table = self.predict(cube.around(self._design, offsets))
        tops, worst, each = table.argmax(axis=0), table.max(axis=0), np.arange(table.shape[1])
        gradients = self.with_gradients(cube.around(self._design, offsets), tops, each)[1]
        inexact = worst - self._at_ends_of_conditions(offsets, table)[tops, each]
        bend = min(1.0, float(((radius / model.lengths[: cube.size]) ** 2).mean()) / 4)
        unit = radius * np.linalg.norm(gradients[:, cube.is_of_design], axis=1)
        unit = np.maximum(np.hypot(unit, bend * model.deviation) + 1e-9 * model.spread, 1e-300)

        excess = model.warp.inverse(worst)
        cost = float(criteria.cost(excess))
        self.standing = Standing(False, float(criteria.violation(excess)), cost)
        top = np.where(self.is_goal, excess / criteria.scale, -np.inf).argmax()
        levels = np.where(self.is_goal, cost * criteria.scale, 0)
        rates = model.warp.slope(levels) * criteria.scale
        self.cost_unit = float(unit[top] / rates[top])
        self.unit = unit = np.where(self.is_goal, self.cost_unit * rates, unit)
        self.rises, self.noises = (worst - table[0]) / unit, model.scatter / unit

        # The margin: a floor, the noise, the posterior standard deviation, and the misses.
        misses = np.append(misses, 0)[model.sources] * ~(self.is_boundary | self.is_goal)
        margins = constants.MARGIN_FLOOR * (1 + inexact.clip(0) / unit)
        margins += caution.clearance * self.noises
        margins += (model.warp(levels) - model.warp(levels - misses)) / unit
        self.margins = np.where(self.is_goal, 0, margins)
        self._zero = model.warp(levels) - self.margins * unit
        self.margins += self.allowances(offsets)[tops, each].clip(0)

    def tightened(self, amounts: Floats) -> "ScaledModel":
        """A copy whose limits are stricter by these scaled amounts."""
        other = copy.copy(self)
        other._zero = self._zero - np.where(self.is_goal, 0, amounts) * self.unit
        return other

    @property
    def deviations(self) -> Floats:
        """By criterion, the factor from the surrogate's standard deviation to a scaled one."""
        return np.asarray(self.model.posterior_scale / self.unit)

    def predict(self, sites: Floats) -> Floats:
        """By site and criterion."""
        return np.asarray((self.model(sites) - self._zero) / self.unit)

    def with_gradients(self, sites: Floats, rows: Ints, criteria: Ints) -> tuple[Floats, Floats]:
        values, gradients = self.model.with_gradients(sites, rows, criteria)
        unit = self.unit[criteria]
        return (values - self._zero[criteria]) / unit, gradients / unit[:, None]

    def allowances(self, offsets: Floats) -> Floats:
        """By scenario and limit, what is added to the prediction for its standard deviation.

        A small one tightens the limit. A large one loosens it, since such a scenario should be
        evaluated before it may block a step.
        """
        errors = self._sigma_at(offsets)[:, None] * self.deviations * ~self.is_goal
        small = np.minimum(errors, constants.SMALL_ERROR * (1 + abs(self.rises)))
        return np.asarray(constants.MARGIN_DEVIATIONS * small - self._optimism * (errors - small))

    def at(self, position: Floats, offsets: Floats) -> Floats:
        sites = self.cube.around(self.cube.design(position), offsets)
        return self.predict(sites) + self.allowances(offsets)

    def at_each(self, positions: Floats, offsets: Floats) -> Floats:
        """By position, offset and criterion."""
        sites = self.cube.around(self.cube.design(positions)[:, None], offsets)
        table = self.predict(sites.reshape(-1, sites.shape[-1])).reshape(*sites.shape[:2], -1)
        return table + self.allowances(offsets)

    def standard_deviations(self, positions: Floats, offsets: Floats) -> Floats:
        """Posterior ones, by pair of a position and an offset, and by criterion."""
        sites = self.cube.around(self.cube.design(positions), offsets)
        return self.model.standard_deviations(sites)[:, None] * self.deviations

    def gains_from_loosening(self, multipliers: Floats) -> Floats:
        """A step's multipliers in the outputs' own units."""
        rates = self.model.warp.slope(0 * self.unit) / self.unit
        return np.asarray(multipliers * rates * self.cost_unit)

    def gaps(self, table: Floats) -> Floats:
        """How far each of a position's values lies below the one at which it would matter."""
        worst = table.max(axis=0)
        levels: Floats = np.where(self.is_goal, worst[self.is_goal].max(), np.maximum(worst, 0))
        return levels - table

    def merit(self, worst: Floats, penalties: Floats) -> Floats:
        """Of each criterion's worst scaled value: the objective, and a penalty on broken limits."""
        broken = np.maximum(worst, 0) * np.where(self.is_goal, 0, penalties)
        return np.asarray(worst[..., self.is_goal].max(axis=-1) + broken.sum(axis=-1))

    def _at_ends_of_conditions(self, offsets: Floats, table: Floats) -> Floats:
        """With all else nominal. Such an end is known exactly, so its effect needs no margin."""
        is_end = self.cube.space.is_wide & (abs(offsets) == 1)
        if not is_end.any():
            return np.broadcast_to(table[0], table.shape)
        return self.predict(self.cube.around(self._design, offsets * is_end))

    def _sigma_at(self, offsets: Floats) -> Floats:
        if (key := offsets.tobytes()) not in self._sigmas:
            sites = self.cube.around(self._design, offsets)
            self._sigmas[key] = self.model.standard_deviations(sites)
        return self._sigmas[key]
