"""Numbers as engineers write them: 4.7k, 4k7, 100n and ±1%."""

import math
import numbers
import re
import unicodedata
from typing import NamedTuple

from problems.errors import InputError
from problems.statement.units import differ_in_scale

_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6}
_POWERS |= {"meg": 6, "Meg": 6, "MEG": 6, "G": 9, "T": 12, "U": -6, "N": -9, "P": -12, "": 0}
_PREFIX = "|".join(sorted(filter(None, _POWERS), key=len, reverse=True))
_SYMBOL = "Ω|(?i:ohms?)|Hz|[RFHVAWs]"  # only of units that nobody uses with a prefix built in
BASE_UNITS = ("Ω", "F", "H", "V", "A", "W", "s", "Hz", "N", "Pa", "J", "g")
_DIGITS = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"{_DIGITS}([eE][-+]?\d+)?")
_PREFIXED = re.compile(
    rf"({_DIGITS})(?:[eE]([-+]?\d+))? ?({_PREFIX})? ?({_SYMBOL}|(?<=[pnuμ])[fh])?"
)
_INFIXED = re.compile(rf"([-+]?\d+|(?=R))({_PREFIX}|[RrV])(\d+) ?({_SYMBOL})?")
_PLUS_MINUS = re.compile(r"^(±|\+/?-)\s*")


class Side(NamedTuple):
    """One side of a tolerance: an amount, or a share of the value's magnitude."""

    amount: float = 0.0
    share: float = 0.0

    def __str__(self) -> str:
        return f"{100 * self.share:.6g}%" if self.share else f"{self.amount:.6g}"


def number(given: object, what: str, unit: str = "") -> float:
    """A finite number, or a text as on a schematic, in which M is mega and m is milli."""
    value = math.nan
    if isinstance(given, str):
        value = _from_text(
            unicodedata.normalize("NFKC", given).strip().replace("−", "-"), what, unit
        )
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


def interval(given: object, what: str, unit: str = "") -> tuple[float, float]:
    ends = listed(given)
    if ends is None or len(ends) != 2:
        comma = " A decimal number takes a point." if ends and len(ends) > 2 else ""
        raise InputError(f"{what} must be a pair [lower, upper], not {given!r:.80}.{comma}")
    lower, upper = (number(end, what, unit) for end in ends)
    if lower > upper:
        raise InputError(f"{what} are reversed: {lower:g} is above {upper:g}.")
    if not math.isfinite(upper - lower):
        raise InputError(f"{what} are too far apart.")
    return lower, upper


def tolerance(given: object, what: str, unit: str = "") -> tuple[Side, Side, Side]:
    """How far a value may lie below its nominal, how far above, and the shift of that nominal.

    Where both deviations are on one side, as in a fit, the nominal lies between them.
    """
    pair = listed(given)
    if pair is None:
        bare = _PLUS_MINUS.sub("", given.strip()) if isinstance(given, str) else given
        side = side_of(bare, what, unit)
        if min(side) < 0:
            raise InputError(
                f"{what} must be 0 or more, not {given!r}. For one side only, write [{side}, 0]."
            )
        return side, side, Side()
    if len(pair) != 2:
        raise InputError(f"{what} must be one value or a pair, not {given!r:.80}.")
    below, above = (side_of(end, what, unit) for end in pair)
    if min(below) >= 0 >= max(above):  # as on a drawing, which puts the upper one first
        below, above = above, below
    if max(below) <= 0 <= min(above):
        return Side(abs(below.amount), abs(below.share)), above, Side()
    if any(ends := (below.amount, above.amount)) and (below.share or above.share):
        raise InputError(f"{what} has both ends on one side, so give both in percent, or neither.")
    shift = Side(sum(ends) / 2, (below.share + above.share) / 2)
    if shift.share <= -1:
        raise InputError(f"{what} takes every value to 0 or beyond: {given!r:.80}.")
    half = Side(abs(ends[1] - ends[0]) / 2, abs(above.share - below.share) / 2 / (1 + shift.share))
    return half, half, shift


def inspection(given: object, what: str, unit: str) -> tuple[Side, Side]:
    """How far below its value a part may lie, and how far above. Either may be negative or inf."""
    pair = listed(given)
    if pair is None or len(pair) != 2:
        return tolerance(given, what, unit)[:2]
    ends = [_end_of_window(end, what, unit) for end in pair]
    low, high = sorted(ends, key=sum)
    if low == high and any(low):
        raise InputError(f"{what} has two equal ends, so no part passes inspection.")
    finite = [end for end in ends if math.isfinite(end.amount)]
    is_mixed = any(end.amount for end in finite) and any(end.share for end in finite)
    if is_mixed and sum(low) * sum(high) > 0:
        raise InputError(f"{what} has both ends on one side, so give both in percent, or neither.")
    return Side(0.0 - low.amount, 0.0 - low.share), high


def _end_of_window(given: object, what: str, unit: str) -> Side:
    if str(given).strip().lstrip("+-") == "inf":
        return Side(float(str(given)))
    return side_of(given, what, unit)


def side_of(given: object, what: str, unit: str) -> Side:
    if isinstance(given, str) and given.rstrip().endswith("%"):
        return Side(share=number(given.rstrip()[:-1], f"{what}, in percent,") / 100)
    return Side(number(given, what, unit))


def _from_text(text: str, what: str, unit: str) -> float:
    label = unicodedata.normalize("NFKC", unit)
    if _PLAIN.fullmatch(text):
        return float(text)
    # A lone prefix keeps its meaning: "5m" is 0.005 even in metres, but "5 m" is 5.
    is_unit = label not in _POWERS or label == "N" or text.endswith(f" {label}")
    if label and text.endswith(label) and is_unit:
        bare, is_base = text.removesuffix(label).strip(), label in BASE_UNITS
        if _PLAIN.fullmatch(bare) or (is_base and _PREFIXED.fullmatch(bare)):
            return _from_text(bare, what, "")
    if match := _PREFIXED.fullmatch(text):
        digits, exponent, prefix, symbol = match.groups("")
        _refuse_ambiguity(text, prefix, symbol, what, label)
        return float(f"{digits}e{int(exponent or 0) + _POWERS[prefix]}")
    if match := _INFIXED.fullmatch(text):
        _refuse_ambiguity(text, match[2], match[4] or "", what, label)
        return float(f"{match[1] or 0}.{match[3]}e{_POWERS.get(match[2], 0)}")
    if re.search(r"\d,\d", text):
        raise InputError(
            f"{what} has a comma in {text!r:.80}. A decimal number takes a point, as in "
            f"{text.replace(',', '.'):.80}, and thousands take no mark."
        )
    return math.nan


def _refuse_ambiguity(text: str, prefix: str, symbol: str, what: str, unit: str) -> None:
    # SPICE reads 1F as femto and 1MH as millihenries, and 100N may be newtons.
    is_unclear = (prefix, symbol) in (("", "F"), ("M", "F"), ("M", "H"), ("N", "")) and not (
        prefix == "N" and unit in ("F", "H", "s")
    )
    if is_unclear:
        raise InputError(f"{what} is {text!r}, which has two meanings. Write it as a plain number.")
    if symbol and unit and differ_in_scale(unit, "Ω" if symbol == "R" else symbol):
        raise InputError(
            f"{what} is {text!r}, but the unit is {unit}. Nothing is converted, so give it in "
            f"{unit}."
        )
