"""When a conditional parameter counts, as far as the trials so far show.

A user's objective does not declare its conditions. So each is guessed: the values of a few other
parameters that all trials with the parameter share, and that rule out the trials without it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats


class Requirement(NamedTuple):
    """The coordinates of another parameter lie between these."""

    axes: slice
    low: Floats
    high: Floats

    def is_met(self, points: Floats) -> Bools:
        part = points[:, self.axes]
        is_within = ((self.low <= part) & (part <= self.high)).all(axis=1)
        # A choice that does not count itself has no coordinate set.
        return np.asarray(is_within & (part.any(axis=1) | (part.shape[1] == 1)))


def requirements_for(
    points: Floats, is_present: Bools, others: Mapping[str, tuple[slice, bool]]
) -> list[Requirement]:
    """`others` has each other parameter's axes, and whether it is a choice."""
    options, found, unexplained = [], [], ~is_present
    # Of two that explain as much, a choice is the likelier cause.
    for axes, is_choice in sorted(others.values(), key=lambda one: not one[1]):
        inside, outside = points[is_present, axes], points[~is_present, axes]
        low, high = inside.min(axis=0), inside.max(axis=0)
        if is_choice:  # only an option that has been seen without the parameter is ruled out
            low, high = 0 * low, np.where(outside.any(axis=0), high, 1)
        else:
            low = (low + outside[outside < low].max(initial=-np.inf)) / 2
            high = (high + outside[outside > high].min(initial=np.inf)) / 2
        options.append(Requirement(axes, low, high))
    while unexplained.any() and options:
        explained = [(unexplained & ~one.is_met(points)).sum() for one in options]
        if max(explained) < unexplained.sum() / 3:
            break
        found.append(options[int(np.argmax(explained))])
        unexplained = unexplained & found[-1].is_met(points)
    return found
