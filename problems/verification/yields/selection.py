"""Which of very many criteria get a model of their own, and how much the others may add."""

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record

MOST_LIMITS, _MOST_GOALS = 512, 12
_BLOCK = 2048  # criteria at a time, since a list may have a million


def select(record: Record, rows: Ints, sites: Floats, limits: Ints) -> tuple[Ints, float]:
    """The criteria to model, and by how many standard deviations they typically fall short of all.

    Where there are too many limits, each is taken with a chance that grows with its failures. The
    draw is systematic, so neighbours in a list, which fail together, are thinned out evenly.
    """
    goals = np.flatnonzero(~record.criteria.is_limit)
    if len(goals) > _MOST_GOALS:
        tops = np.concatenate([record.excess(rows, one).max(axis=0) for one in _blocks(goals)])
        goals = np.sort(goals[(-tops).argsort(kind="stable")[:_MOST_GOALS]])
    if len(limits) <= MOST_LIMITS:
        return np.append(goals, limits), 0.0
    terms = np.column_stack([np.ones(len(sites)), sites])
    inverse, spreads, margins = np.linalg.pinv(terms), [], []
    highest = np.full(len(rows), -np.inf)
    for block in _blocks(limits):
        excess = record.excess(rows, block)
        plane = inverse @ excess
        variances = (plane[1:] ** 2).sum(axis=0) + (excess - terms @ plane).var(axis=0)
        spreads.append(np.sqrt(variances) + 1e-150)
        margins.append(plane[0] / spreads[-1])
        highest = np.maximum(highest, (excess / spreads[-1]).max(axis=1))
    stakes = np.sqrt(scipy.special.ndtr(np.concatenate(margins))) + 1e-12
    taken = systematic(stakes, MOST_LIMITS)[0]
    kept = record.excess(rows, limits[taken]) / np.concatenate(spreads)[taken]
    shortfalls = (highest - kept.max(axis=1)).clip(0, 10)
    return np.append(goals, limits[taken]), float(np.sqrt((shortfalls**2).mean()))


def systematic(stakes: Floats, count: int) -> tuple[Ints, Floats]:
    """So many places, and each one's chance of being taken, which follows its stake up to 1."""
    ordered = np.sort(stakes)[::-1]
    factors = (count - np.arange(count)) / ordered[::-1].cumsum()[::-1][:count]
    chances = np.minimum(factors[(factors * ordered[:count] <= 1 + 1e-9).argmax()] * stakes, 1)
    taken = np.unique(
        chances.cumsum().searchsorted(np.arange(count) + 0.5).clip(0, len(stakes) - 1)
    )
    return taken, chances[taken]


def _blocks(criteria: Ints) -> list[Ints]:
    return np.split(criteria, range(_BLOCK, len(criteria), _BLOCK))
