"""Numbers as an engineer would write them, and as a problem file may state them."""

import math
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

from problems.statement.choices import Choice, spelling
from problems.statement.quantities import BASE_UNITS

_PREFIXES = dict(zip(range(-15, 15, 3), [*"fpnµm", "", *"kMGT"], strict=True))
_RESISTANCE_OR_FREQUENCY = ("Ω", "ohm", "Ohm", "Hz")  # which take a prefix from 1,000 on
_USUAL_DIGITS, _MOST_DIGITS = 4, 12


def quantity(
    value: Choice, unit: str = "", digits: int | None = None, is_part: bool = False
) -> str:
    """Exactly, unless `digits` are given. A part from a series takes a prefix without a unit."""
    if isinstance(value, str | bool):
        return spelling(value)
    if not math.isfinite(value):
        return "failed" if math.isnan(value) else str(value)
    exact = Decimal(f"{value + 0:.{digits}g}" if digits else repr(value + 0)).normalize()
    label, size = unicodedata.normalize("NFKC", unit), exact.adjusted()
    is_early = label in _RESISTANCE_OR_FREQUENCY or (is_part and not unit)
    takes_prefix = is_early or (label in BASE_UNITS and label != "g")
    power = 3 * (size // 3)
    if takes_prefix and power in _PREFIXES and not -2 < size < (3 if is_early else 4):
        return f"{exact.scaleb(-power):f}{' ' * bool(unit)}{_PREFIXES[power]}{unit}"
    return f"{exact:{'f' if -5 < size < 9 else 'e'}} {unit}".replace("e+", "e").rstrip()


def digits_for(value: float, *gaps: float | None) -> int:
    """Enough to tell the value from others at these distances, such as its limit."""
    known = [abs(gap) for gap in gaps if gap and math.isfinite(gap)]
    if not (known and value and math.isfinite(value)):
        return _USUAL_DIGITS
    needed = 1 + math.floor(math.log10(abs(value))) - math.floor(math.log10(min(known)))
    return min(max(needed, _USUAL_DIGITS), _MOST_DIGITS)


def strict(value: Any) -> Any:
    """A number or a list for strict JSON, in which what is not finite is null."""
    return np.ma.masked_invalid(np.array([value], dtype=float)).tolist()[0]
