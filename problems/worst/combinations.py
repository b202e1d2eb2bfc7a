"""The combinations of listed conditions, such as process corners, of which each must be seen."""

import itertools
from collections.abc import Iterator

import numpy as np

from problems.design.space import Space
from problems.evaluation.record import Record
from problems.native.compilation import Floats

MOST_COMBINATIONS = 20_000  # that are ever looked at
_FEW, _SHARE = 32, 1 / 8  # of the budget: so many are tried at every design that is examined
_MOST_NAMED = 100


def combinations(space: Space, most: int = MOST_COMBINATIONS) -> Floats:
    """As offsets that are nominal otherwise."""
    offsets = np.zeros((min(space.combinations, most), len(space.uncertain)))
    offsets[:, space.is_listed] = list(itertools.islice(_product(space), most))
    return offsets


def single_levels(space: Space) -> Floats:
    """Each level but the nominal ones, alone."""
    axes = np.eye(len(space.uncertain))
    rows = [levels[levels != 0, None] * axes[axis] for axis, levels in space.levels.items()]
    return np.vstack([axes[:0], *rows])


def tried_in_search(record: Record) -> int:
    """How many an examination tries. The rest wait for the answer."""
    count = record.space.combinations if record.space.levels else 0
    affordable = int(_SHARE * record.whole_budget)
    return count if count <= max(_FEW, affordable) else min(_FEW, affordable // 4)


def unseen(space: Space, offsets: Floats) -> tuple[int, Floats]:
    """How many are not among the offsets, and the first of those."""
    seen = {tuple(row) for row in space.confine(offsets)[:, space.is_listed].tolist()}
    missing = list(
        itertools.islice((one for one in _product(space) if one not in seen), _MOST_NAMED)
    )
    first = np.zeros((len(missing), len(space.uncertain)))
    first[:, space.is_listed] = np.reshape(missing, (len(missing), len(space.levels)))
    return space.combinations - len(seen), first


def _product(space: Space) -> Iterator[tuple[float, ...]]:
    return itertools.product(*(levels.tolist() for levels in space.levels.values()))
