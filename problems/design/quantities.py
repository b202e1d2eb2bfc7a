"""Numbers as engineers write them: 4.7k, 4k7, 100n and ±1%."""

import math
import numbers
import re
from typing import NamedTuple

from problems.errors import InputError

_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3}
_POWERS |= {"k": 3, "K": 3, "M": 6, "meg": 6, "Meg": 6, "MEG": 6, "G": 9, "T": 12}
_PREFIX = "|".join(sorted(_POWERS, key=len, reverse=True))
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_PREFIXED = re.compile(rf"([-+]?(?:\d+\.?\d*|\.\d+)) ?({_PREFIX})")
_INFIXED = re.compile(rf"([-+]?\d+)({_PREFIX})(\d+)")
_PLUS_MINUS = re.compile(r"^(±|\+/?-)\s*")


class Side(NamedTuple):
    """One side of a tolerance: an amount, or a share of the value's magnitude."""

    amount: float = 0.0
    share: float = 0.0

    def __str__(self) -> str:
        return f"{100 * self.share:.6g}%" if self.share else f"{self.amount:.6g}"


def number(given: object, what: str) -> float:
    """A finite number, or a text with an SI prefix, in which M is mega and m is milli."""
    value = math.nan
    if isinstance(given, str):
        value = _from_text(given.strip().replace("−", "-"), what)
    elif isinstance(given, numbers.Number) and not isinstance(given, bool | complex):
        try:
            value = float(given)  # type: ignore[arg-type]
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise InputError(
            f'{what} must be a finite number, such as 4700, 4.7e3 or "4.7k", not {given!r:.80}.'
        )
    return value


def listed(given: object) -> list[object] | None:
    """The items of a list, a tuple, an array or the like."""
    if isinstance(given, str | bytes | dict) or getattr(given, "ndim", 1) == 0:
        return None
    return list(given) if hasattr(given, "__iter__") else None


def interval(given: object, what: str) -> tuple[float, float]:
    ends = listed(given)
    if ends is None or len(ends) != 2:
        comma = " A decimal number takes a point." if ends and len(ends) > 2 else ""
        raise InputError(f"{what} must be a pair [lower, upper], not {given!r:.80}.{comma}")
    lower, upper = (number(end, what) for end in ends)
    if lower > upper:
        raise InputError(f"{what} are reversed: {lower:g} is above {upper:g}.")
    if not math.isfinite(upper - lower):
        raise InputError(f"{what} are too far apart.")
    return lower, upper


def tolerance(given: object, what: str) -> tuple[Side, Side]:
    """How far a value may lie below its nominal, and how far above."""
    pair = listed(given)
    if pair is None:
        side = _side(_PLUS_MINUS.sub("", given.strip()) if isinstance(given, str) else given, what)
        if min(side) < 0:
            raise InputError(
                f"{what} must be 0 or more, not {given!r}. For one side only, write [{side}, 0]."
            )
        return side, side
    if len(pair) != 2:
        raise InputError(f"{what} must be one value or a pair, not {given!r:.80}.")
    below, above = (_side(end, what) for end in pair)
    if min(below) >= 0 >= max(above):  # as on a drawing, which puts the upper one first
        below, above = above, below
    if max(below) > 0 or min(above) < 0:
        raise InputError(
            f"{what} must reach from 0 or below to 0 or above, as in [-0.05, 0.2], "
            f"not {given!r:.80}."
        )
    return Side(abs(below.amount), abs(below.share)), above


def _side(given: object, what: str) -> Side:
    if isinstance(given, str) and given.rstrip().endswith("%"):
        return Side(share=number(given.rstrip()[:-1], f"{what}, in percent,") / 100)
    return Side(number(given, what))


def _from_text(text: str, what: str) -> float:
    if _PLAIN.fullmatch(text):
        return float(text)
    if match := _PREFIXED.fullmatch(text):
        return float(f"{match[1]}e{_POWERS[match[2]]}")
    if match := _INFIXED.fullmatch(text):
        return float(f"{match[1]}.{match[3]}e{_POWERS[match[2]]}")
    if re.search(r"\d,\d", text):
        raise InputError(
            f"{what} has a comma in {text!r:.80}. A decimal number takes a point, as in "
            f"{text.replace(',', '.'):.80}, and thousands take no mark."
        )
    return math.nan
