"""Telling a row of totals from a row of data with a similar name, such as the load case `mean`."""

import re

import numpy as np

from problems.arrays import Floats
from problems.statement.tables.layout import TableError
from problems.statement.tables.numerals import value_of
from problems.statement.tables.vocabulary import SUMMARY

LIKE_A_TOTAL = re.compile(
    r"(?i)\W*((grand |sub-?)?total[se]?|sum(me)?|average|avg|mean|(over)?all|gesamt|Σ)\b.*"
)
_ROUNDING = 0.01  # of the sizes that are added


def label_columns(first_row: list[str], start: int) -> set[int]:
    """Where a row would say that it is a total: at its start, or in the first column of words."""
    words = (k for k, cell in enumerate(first_row) if cell and value_of(cell) is None)
    k = next(words, start)
    return {start} if SUMMARY.fullmatch(first_row[k]) else {start, k}


def totals_among(numbers: Floats, labels: dict[int, str]) -> list[int]:
    """Of the rows with such `labels`, those that hold the sum or the mean of rows above them."""
    is_data, begin = np.ones(len(numbers), bool), 0
    for row, label in labels.items():
        groups = numbers[begin:row], numbers[:row][is_data[:row]]
        if any(_sums_up(numbers[row], group) for group in groups):
            is_data[row], begin = False, row + 1
        elif row == len(numbers) - 1 and SUMMARY.fullmatch(label):
            raise TableError(
                f"ends in a row called {label}, which is neither the sum nor the mean of the "
                "others. Give it another name if it counts, or leave it out"
            )
    return np.flatnonzero(~is_data).tolist()


def ends_in_its_sum(numbers: Floats) -> bool:
    return len(numbers) > 2 and bool(np.isclose(numbers[:-1].sum(), numbers[-1], 1e-3, 0))


def _sums_up(value: float, group: Floats) -> bool:
    if not len(group):
        return False
    gap = min(abs(value - group.sum()), abs(value * len(group) - group.sum()))
    return not gap > _ROUNDING * abs(group).sum()  # a NaN among them fails the evaluation anyway
