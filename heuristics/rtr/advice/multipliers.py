"""What loosening each limit and tightening each tolerance would gain, at no cost in evaluations.

Both follow from the Lagrange multipliers λ of a step at the answer, by the envelope theorem. If
tolerance i shrinks by a small share ε, so does entry i of each worst scenario δₖ, and

    gain = Σ over scenarios k and criteria j of λₖⱼ · (gⱼ(x + δₖ) − gⱼ(x + shrunk δₖ))

For a yield, the one constraint is the logarithm of the share of bad units.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate, Incumbents
from heuristics.mma.search import fits_a_surrogate
from heuristics.rtr import constants
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Floats, Ints
from problems.statement.space import Space
from problems.surrogates.blas import single_threaded
from problems.verification.measures import WorstValue
from problems.verification.yields.sample import Sample

_LEAST = 1e-3  # in scaled units: a limit with less does not bind
_SHRINKAGE = 0.05  # ε
_POINTS_PER_INPUT, _FITS = 12.0, 8  # the fits adapt the kernel's lengths
_RADII = 0.05, 0.1, 0.1, 0.05, constants.COARSE, constants.COARSE
_BLUR, _UNITS = 0.15, 1500  # of a limit, in standard deviations; and the units near it that count


class Multipliers(NamedTuple):
    """The objective's gain for each unit: by output whose limit binds, and by variable."""

    limits: dict[str, float]
    tolerances: dict[str, float]


def multipliers_at(run: DesignRun, best: Candidate) -> Multipliers:
    """Catalogue items stay as they are, since a small change does not change them."""
    space = run.record.space
    with single_threaded(), np.errstate(all="ignore"):
        if (units := best.seen.reliability) and units.sample:
            price = run.findings.price_of_yield(best.design)
            limits, gains = dict[str, float](), _gains_in_a_yield(units.sample, best.design, price)
        elif len(space.free) > 0 and fits_a_surrogate(space):
            limits, gains = _from_a_step(run, best)
        else:
            return Multipliers({}, {})
    tolerances = dict.fromkeys((one.name for one in space.variables), 0.0)
    for i, gain in zip(space.uncertain[~space.is_condition], gains.tolist(), strict=False):
        if size := space.variables[i].spread_at(best.design[i]):
            tolerances[space.names[i]] = float(np.nan_to_num(gain)) / size
    return Multipliers(limits, tolerances)


def _from_a_step(run: DesignRun, best: Candidate) -> tuple[dict[str, float], Floats]:
    """Those of the limits, and by offset the gain for the whole of its tolerance."""
    record = best.seen.record
    incumbents = Incumbents(WorstValue(record), run.rng, 1, looks_early=False)
    training = TrainingSet(record, _POINTS_PER_INPUT)
    own = dataclasses.replace(run, record=record, incumbents=incumbents)
    descent = Descent(own, training, training.cube.position(best.design), constants.COARSE)
    descent.hold(record.space.is_from_catalogue)
    for _ in range(_FITS):
        descent.learn(best.seen)
    # Multipliers belong to an optimum, of which an answer may have stopped short.
    step = descent.propose()[0]
    for radius in _RADII:
        if abs(step.position - descent.centre).max() < 0.9 * descent.radius:
            break
        descent.move(step.position, radius)
        step = descent.propose()[0]
    scaled = descent.scaled
    limits, criteria = dict[str, float](), scaled.criteria
    if descent.is_movable.any() and record.specification.objective is not None:
        gains = scaled.gains_from_loosening(step.multipliers)
        for k in np.flatnonzero(
            criteria.is_limit & ~scaled.is_boundary & (step.multipliers > _LEAST)
        ):
            limits[criteria.output[k]] = limits.get(criteria.output[k], 0) + float(gains[k])
    pulls = step.pulls * (criteria.is_goal | descent.is_movable.any())

    def merit(factors: Floats) -> float:
        return float(
            (
                pulls * scaled.predict(training.cube.around(descent.design, step.offsets * factors))
            ).sum()
        )

    factors = 1 - _SHRINKAGE * np.eye(len(record.space.uncertain))
    falls = merit(np.ones(len(factors))) - np.array([merit(one) for one in factors])
    return limits, falls.clip(0) * scaled.cost_unit / _SHRINKAGE


def _gains_in_a_yield(sample: Sample, design: Floats, price: float) -> Floats:
    """By offset. The units near the limits move inwards, and so do those of the mean objective."""
    surface, space = sample.surface, sample.surface.frame.space
    densities = (
        sample.weights * np.exp(-((sample.margins / _BLUR) ** 2) / 2) / (_BLUR * (2 * np.pi) ** 0.5)
    )
    near = (-densities).argsort()[:_UNITS]
    densities = densities[near] * densities.sum() / max(densities[near].sum(), 1e-300)
    criteria = sample.deciding[near]
    fewer = _falls(sample, space, design, near, criteria) / sample.spreads[criteria] @ densities
    if surface.is_limit.all():  # the yield is the objective
        return np.asarray(fewer)
    plain, goals = np.arange(sample.plain), np.flatnonzero(~surface.is_limit)
    criteria = goals[sample.excess[: sample.plain, goals].argmax(axis=1)]
    lower = _falls(sample, space, design, plain, criteria) @ sample.plain_weights
    return np.asarray(
        lower + price * fewer / max(float(sample.weights @ ndtr(sample.margins / _BLUR)), 1e-300)
    )


def _falls(sample: Sample, space: Space, design: Floats, units: Ints, criteria: Ints) -> Floats:
    """By offset and unit, that of its criterion's excess, for the whole of the deviation."""
    points, centre = sample.at_worst_corners(units, criteria), space.nominal(design)
    before, falls = sample.surface.excess_of_each(points, criteria), []
    for i in space.uncertain[~space.is_condition]:
        moved = points.copy()
        moved[:, i] -= _SHRINKAGE * (points[:, i] - centre[i])
        falls.append(before - sample.surface.excess_of_each(moved, criteria))
    return np.array(falls) / _SHRINKAGE
