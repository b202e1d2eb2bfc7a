"""Corners beside an output's worst one that could be worse still."""

from collections.abc import Iterator

import numpy as np

from problems.design.space import Space
from problems.evaluation.record import Record
from problems.native.compilation import Floats
from problems.worst.outputs import Neighbourhood
from problems.worst.slopes import AdditiveFit

_OF_THE_MISFIT = 1.5  # the most by which the effect of one input is taken to change
_LEAST = 0.12  # of the rise
_IDLE = 1e-6  # of the rise: an input with less effect has none
FEW_OFFSETS = 6  # up to so many, a model of the neighbourhood overlooks little
_LEVELS = np.array([-1, -0.5, 0, 0.5, 1])
_MOST_FLIPS, _MOST_JOINTLY, _MOST_CRITERIA = 24, 4, 6


def doubtful_flips(record: Record, seen: Neighbourhood) -> Iterator[Floats]:
    """For each thin margin, limits first, the worst point with one input at the other end.

    How far the single effects miss the value at that point shows how much they interact. A flip is
    in doubt if so much could make up for the input's own effect, and for the margin too.
    """
    space, criteria = record.space, record.criteria
    is_single = np.count_nonzero(seen.offsets.round(6), axis=1) <= 1
    if is_single.sum() <= len(space.uncertain):
        return
    # An element of the objective matters if it passes the highest one.
    table = seen.excess - np.where(criteria.is_limit, 0, seen.standing.cost * criteria.scale)
    fit = AdditiveFit(space, seen.offsets[is_single], table[is_single])
    tops, worst = seen.offsets[table.argmax(axis=0)], table.max(axis=0)
    rises = worst - table[seen.centre]
    rows, places = np.unique(tops, axis=0, return_inverse=True)
    misfits = _OF_THE_MISFIT * abs(rises - fit.rises(rows)[places, np.arange(len(worst))])
    # Interactions may cancel at one point, so any sign of them counts for more.
    misfits = np.where(misfits > _IDLE * rises, np.maximum(misfits, _LEAST * rises), 0)
    is_thin = misfits > np.maximum(-worst, _IDLE * rises)
    order = np.lexsort((-worst / np.maximum(misfits, 1e-300), ~criteria.is_limit))
    for k in order[is_thin[order]][:_MOST_CRITERIA].tolist():
        if criteria.is_limit[k] and len(space.uncertain) > FEW_OFFSETS:
            yield from _sweeps(space, tops[k])
        losses = abs(fit.slopes[k]) * (space.most - space.least)
        is_doubtful = (losses < misfits[k] + worst[k]) & (losses > _IDLE * rises[k])
        axes = np.flatnonzero(is_doubtful & ~space.is_round)
        axes = axes[losses[axes].argsort(kind="stable")][:_MOST_FLIPS]
        if len(axes):
            others = np.where(tops[k] > (space.most + space.least) / 2, space.least, space.most)
            singly = np.eye(len(others), dtype=bool)[axes]
            jointly = singly.cumsum(axis=0)[1:_MOST_JOINTLY] > 0
            flips = np.where(np.vstack([singly, jointly]), others, tops[k])
            if (record.find(space.place(seen.design, flips)) < 0).any():
                yield flips


def _sweeps(space: Space, top: Floats) -> Iterator[Floats]:
    """At the worst corner, a condition may be worst inside its range, even if elsewhere not."""
    for axis in np.flatnonzero(space.is_swept):
        offsets = np.tile(top, (len(_LEVELS), 1))
        offsets[:, axis] = _LEVELS
        yield space.confine(offsets)
