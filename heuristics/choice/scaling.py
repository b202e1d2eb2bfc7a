"""Fitting a parameter set to another budget than the one that it was tuned for."""

from collections.abc import Mapping

from heuristics.core.parameters import Value

TUNED_BUDGET = 5000
# A count is multiplied by (budget / tuned budget) to this power; benchmarks/budgets.py measures it.
EXPONENTS = {"inner_samples": 0.8, "particles": 0.3, "starts": 0.7, "pairs": 0.2, "pool_size": 0.2}
_SMALLEST = 2


def scaled(
    values: Mapping[str, Value], ratio: float, exponents: Mapping[str, float] = EXPONENTS
) -> dict[str, Value]:
    """The set for `ratio` times its budget. What is left of the change goes to the iterations."""
    result = dict(values)
    for name in exponents.keys() & values.keys():
        count = int(values[name])
        result[name] = max(round(count * ratio ** exponents[name]), min(count, _SMALLEST))
    return result
