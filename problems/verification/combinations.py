"""The combinations of listed conditions, such as process corners, of which each must be seen."""

import itertools
from collections.abc import Iterator

import numpy as np

from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.statement.space import Space

MOST_COMBINATIONS = 20_000  # that are ever looked at
_FEW, _SHARE = 32, 1 / 8  # of the budget: so many are tried at every design that is examined


def tried_in_search(record: Record) -> int:
    """How many an examination tries. The rest wait for the answer."""
    count = record.space.combinations if record.space.levels else 0
    affordable = int(_SHARE * record.budget.total)
    return count if count <= max(_FEW, affordable) else min(_FEW, affordable // 4)


def unseen(space: Space, offsets: Floats, most: int) -> tuple[int, Floats]:
    """How many are not among the offsets, and the first of those."""
    seen = {tuple(row) for row in space.confine(offsets)[:, space.is_listed].tolist()}
    missing = list(itertools.islice((one for one in _product(space) if one not in seen), most))
    first = np.zeros((len(missing), len(space.uncertain)))
    first[:, space.is_listed] = np.reshape(missing, (len(missing), len(space.levels)))
    return space.combinations - len(seen), first


def levels_in(space: Space, points: Floats) -> Floats:
    """Of points anywhere, as offsets that are 0 but for the listed conditions."""
    offsets = np.zeros((len(points), len(space.uncertain)))
    for axis, levels in space.levels.items():
        i = space.uncertain[axis]
        places = np.rint(points[:, i] - space.inputs[i].lower).astype(int)
        offsets[:, axis] = levels.take(places, mode="clip")
    return offsets


def _product(space: Space) -> Iterator[tuple[float, ...]]:
    return itertools.product(*(levels.tolist() for levels in space.levels.values()))
