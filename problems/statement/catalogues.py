"""The nominal values that can be bought or made: a list, a series or a grid."""

import math
from decimal import Decimal

from problems.errors import InputError
from problems.names import resolve
from problems.statement.quantities import listed, number

MOST_VALUES = 1_000_000
# IEC 60063. The coarse series keep historical values. The fine ones follow a formula, but for 920.
_E24: tuple[int, ...] = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30)
_E24 += (33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_E192 = tuple(920 if k == 185 else round(100 * 10 ** (k / 192)) for k in range(192))
SERIES = {f"E{count}": _E24[:: 24 // count] for count in (3, 6, 12, 24)}
SERIES |= {f"E{count}": _E192[:: 192 // count] for count in (48, 96, 192)}


def from_list(given: object, what: str, unit: str) -> list[float]:
    values = listed(given)
    if not values:
        raise InputError(f'{what} must be a list, or a series such as "E24", not {given!r:.80}.')
    return sorted({number(value, what, unit) for value in values})


def from_series(name: str, lower: float, upper: float, what: str) -> list[float]:
    mantissas = SERIES[resolve(name, SERIES, f"series for {what}")]
    if lower <= 0:
        raise InputError(f"{what} is a series, which needs a lower bound above 0.")
    decades = range(math.floor(math.log10(lower)) - 3, math.ceil(math.log10(upper)) + 1)
    return [float(f"{mantissa}e{decade}") for decade in decades for mantissa in mantissas]


def from_step(step: float, lower: float, upper: float, what: str) -> list[float]:
    if step <= 0 or (upper - lower) / step > MOST_VALUES:
        raise InputError(f"{what} must be above 0, and give at most {MOST_VALUES:,} values.")
    # In decimals, so that three steps of 0.1 are 0.3.
    first, stride, last = (Decimal(repr(value)) for value in (lower, step, upper))
    return [float(first + k * stride) for k in range(int((last - first) / stride) + 2)]
