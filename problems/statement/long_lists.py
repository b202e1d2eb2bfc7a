"""The few elements of a long list, such as a waveform, that are worth a model of their own."""

import collections
import itertools

import numpy as np

from problems.arrays import Floats, Ints
from problems.statement.specification import Criteria

LONG_LIST = 40  # elements
_STRETCHES = 12  # each has its highest element taken, so that a second peak is not overlooked
_MOST_LEADERS = 12


def has_long_list(criteria: Criteria) -> bool:
    return len(criteria.sign) > LONG_LIST and any(
        len(one) > LONG_LIST for one in sides_of(criteria)
    )


def leading(criteria: Criteria, excess: Floats) -> Ints:
    """All criteria of short lists, and of long ones those that were highest at some point.

    `excess` has a row for each point, and the one that matters most comes first.
    """
    chosen: list[int] = []
    for members in sides_of(criteria):
        if len(members) <= LONG_LIST:
            chosen += members.tolist()
            continue
        table = np.nan_to_num(excess[:, members] / criteria.scale[members], nan=-np.inf)
        leaders = list(dict.fromkeys(table.argmax(axis=1).tolist()))[:_MOST_LEADERS]
        stretches = np.array_split(np.arange(len(members)), _STRETCHES)
        leaders += [stretch[table[0, stretch].argmax()] for stretch in stretches]
        chosen += members[leaders].tolist()
    return np.unique(chosen)


def sides_of(criteria: Criteria) -> list[Ints]:
    """The criteria of each output and each side of its limit, which stand together."""
    keys = zip(criteria.output, criteria.sign.tolist(), criteria.is_limit.tolist(), strict=True)
    ends = list(itertools.accumulate(collections.Counter(keys).values()))
    return [np.arange(start, end) for start, end in itertools.pairwise([0, *ends])]
