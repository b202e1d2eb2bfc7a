"""Coordinates for choices, in which parts that are alike lie close together."""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.statement.choices import Choices

_MOST_COORDINATES = 3  # the many columns of a table mostly follow from a few sizes
_APART = 0.5  # the distance between two bare names, as a share of a variable's range


class Features(NamedTuple):
    table: Floats  # by choice and coordinate, from 0 to 1
    is_bare: bool  # whether they only mark each name, which makes the kernel one on equality


def features_of(choices: Choices) -> Features:
    count = len(choices.names)
    columns = [choices.names] if choices.are_numbers else list(zip(*choices.rows, strict=True))
    numeric = [np.array(one, float) for one in columns if not isinstance(one[0], str)]
    # Sizes mostly act through powers, which logarithms make straight.
    varied = [np.log(one) if one.min() > 0 else one for one in numeric if np.ptp(one) > 0]
    if not varied:
        is_bare = count > 2
        return Features(
            np.eye(count) * _APART / 2**0.5 if is_bare else np.eye(count)[:, -1:], is_bare
        )
    table = np.column_stack([(one - one.min()) / np.ptp(one) for one in varied])
    if len(varied) > _MOST_COORDINATES:
        left, sizes, _ = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
        table = (left * sizes)[:, : _MOST_COORDINATES + 1]
        table = (table - table.min(axis=0)) / np.ptp(table[:, 0])
    return Features(table, False)
