"""Whether a model gives the same outputs again, judged by repeating the points that decide."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record
from problems.names import listed

MOST_REPEATS = 3
_BUDGETS = (8, 20, 150)  # from each of which one more repeat is affordable
# The share of a margin that scatter may take. A search is misled by far less than a verdict is.
FOR_A_VERDICT, FOR_A_SEARCH = 0.05, 1e-3
_OF_AN_OBJECTIVE, _OF_ANY_VALUE = 1e-2, 1e-6  # shares that stand in for a margin
_TELLING_REPEATS, _MANY_VALUES = (6, 2), 10
_ROUNDING = 1e-8  # the share of a value by which threads may change it

FIXED_SEED = (
    "The problem is stated to be noisy, but each repeat gave the same outputs, so these are no "
    "means. Let the model draw from another seed in each call, or remove noisy."
)


def repeats_within(budget: int) -> int:
    """How many of its evaluations are kept for repeats."""
    return sum(budget >= least for least in _BUDGETS)


def noise_in_words(names: list[str], difference: float) -> str:
    by = f"by {difference:.2g}" if np.isfinite(difference) else "between a value and a failure"
    return (
        f"At the same point, {listed(names)} differed {by}, so the model is noisy. State noisy = "
        "true, or make it repeatable: fix its seed, and let no parallel evaluations share a file."
    )


def noise_in_one_value(worst: float, spread: float, repeats: Floats, share: float) -> str:
    """Of a plain problem. `spread` is the range of its values in the neighbourhood."""
    difference = float(abs(repeats - worst).max(initial=0))
    if difference <= share * max(spread, _OF_AN_OBJECTIVE * abs(worst)):
        return ""
    return noise_in_words(["the value"], difference)


def noise_at(record: Record, near: Floats, worst_rows: Ints, count: int, share: float) -> str:
    """Repeat the worst rows, the most critical last. Says what scatters, if that matters.

    A criterion may scatter by `share` of its margin, or of its spread in the excesses `near`.
    """
    if not (count := min(count, record.left)):
        return ""
    before = np.resize(worst_rows[::-1], count)[::-1]
    record.repeat(record.points[before])
    criteria = record.criteria
    differences = abs(record.excess(slice(-count, None)) - record.excess(before)).max(axis=0)
    highest, lowest = np.fmax.reduce(near), np.fmin.reduce(near)
    sizes = abs(criteria.sign * np.array([highest, lowest]) + criteria.bound).max(axis=0)
    margins = np.where(criteria.is_limit, abs(highest), _OF_AN_OBJECTIVE * sizes)
    allowed = share * np.fmax.reduce([margins, highest - lowest, _OF_ANY_VALUE * sizes])
    is_noisy = ~(differences <= allowed)  # also where a repeat has failed
    if not is_noisy.any():
        return ""
    names = list(dict.fromkeys(np.array(criteria.output)[is_noisy].tolist()))
    return noise_in_words(names, float(differences[is_noisy].max()))


def has_a_fixed_seed(record: Record) -> bool:
    """Of a noisy model. An output that mostly has one value may count rare events."""
    works = ~record.has_failed()
    points, values = record.points[works], record.values[works]
    _, firsts, groups = np.unique(points, axis=0, return_index=True, return_inverse=True)
    # Values that never recur elsewhere do not do so by chance at a repeat.
    is_fine = len(np.unique(values[firsts], axis=0)) == len(firsts) > _MANY_VALUES
    if len(points) - len(firsts) < _TELLING_REPEATS[is_fine]:
        return False
    usual = np.median(values[firsts], axis=0)
    ties = (values[firsts] == usual).mean(axis=0)
    counts_events = (ties > 0.5) & ((ties < 1) | np.isin(usual, (0, 1)))
    is_same = np.allclose(values, values[firsts[groups.ravel()]], _ROUNDING, 0, equal_nan=True)
    return is_same and not counts_events.any()
