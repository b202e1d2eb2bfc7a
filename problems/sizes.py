"""Checks of sizes and seeds. The limits lie far above real use, and only catch slips."""

import contextlib
import math
import numbers
import os
from collections.abc import Iterator

import numpy as np

from problems.errors import InputError

Rng = int | np.random.Generator | None

MAX_DIMENSION = 10_000
MAX_DESIGN_INPUTS = 1000  # variables and conditions; the search for slopes holds their square
MAX_ROTATED_DIMENSION = 1000  # an evaluation takes the square of it in operations
MAX_BUDGET = 10_000_000
# The history keeps every coordinate of every evaluation, at 8 bytes each.
MAX_COORDINATES = 500_000_000
MAX_EVALUATIONS = 100_000_000
MAX_WORKERS = 1024
MAX_FILE_BYTES = 16 * 2**20
_SURELY_FREE_BYTES = 64 * 2**20


def whole_number(name: str, value: object, low: float, high: float) -> int:
    """`value` as an int. 20.0 passes; 20.5, True and "20" do not."""
    number = None
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = int(float(value)) if float(value).is_integer() else None
    if number is None or not low <= number <= high:
        span = f"from {low:,} to {high:,}" if math.isfinite(high) else f"of {low:,} or more"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return number


def checked_budget(budget: object, dimension: int) -> int:
    """The budget as an int, if a run's history of that size can be held."""
    evaluations = whole_number("budget", budget, 1, MAX_BUDGET)
    if evaluations * dimension > MAX_COORDINATES:
        raise InputError(
            f"budget × dimension is limited to {MAX_COORDINATES:,}, since a run keeps every "
            f"evaluation; {evaluations:,} × {dimension:,} is more."
        )
    return evaluations


@contextlib.contextmanager
def holding_history(budget: int, dimension: int) -> Iterator[None]:
    """Around the making of a run's arrays. Linux would grant them, and kill the process later."""
    needed = 8 * budget * (dimension + 2)
    try:
        if needed > _SURELY_FREE_BYTES and needed > _free_bytes():
            raise MemoryError
        yield
    except MemoryError:
        raise InputError(
            f"A budget of {budget:,} in {dimension:,} variables needs {needed / 2**20:,.0f} MiB "
            "for its history, and that much memory is not free. Lower the budget."
        ) from None


def _free_bytes() -> int:
    import psutil

    return int(psutil.virtual_memory().available + psutil.swap_memory().free)


def checked_workers(workers: object) -> int:
    """As in SciPy, -1 means one for each core."""
    if isinstance(workers, numbers.Real) and workers == -1:
        return usable_cores()
    return whole_number("workers", workers, 1, MAX_WORKERS)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_WORKERS)
    return os.cpu_count() or 1


def seed_from(rng: Rng) -> int:
    """One number that fixes all of a run's randomness, and can be written down."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    return whole_number("rng (the seed)", rng, 0, math.inf)
