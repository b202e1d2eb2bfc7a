"""Telling whether two labels are the same quantity on different scales. Nothing is converted."""

import re
import unicodedata

_PREFIX = re.compile(r"(?:meg|[fpnuμmckKMGT])(?=[^\W\d])")
_SPELLINGS = {"ohm": "Ω", "ohms": "Ω", "sec": "s", "N/mm2": "MPa", "°": "deg", "Mohm": "MΩ"}
_SPELLINGS |= {"kohm": "kΩ", "mohm": "mΩ", "seconds": "s", "degC": "°C", "C": "°C"}
_BASES = ("s", "m", "g", "Pa", "Hz", "V", "A", "W", "F", "H", "Ω", "N", "J", "Nm", "m2", "m3", "B")
_FAMILIES = (
    {"s", "min", "h"},
    {"m", "in", "ft", "mil"},
    {"g", "t", "lb", "oz"},
    {"Pa", "bar", "psi", "ksi", "atm"},
    {"Hz", "rpm", "rad/s"},
    {"deg", "rad"},
    {"°C", "°F", "K"},
    {"N", "lbf"},
    {"W", "dBm", "hp"},
    {"", "k", "M", "G", "m", "u", "n", "p"},
)


def differ_in_scale(first: str, second: str) -> bool:
    first, second = _plain(first), _plain(second)
    if first == second:
        return False
    if {first, second} <= _FAMILIES[-1]:
        return "m" not in (first, second) or "" not in (first, second)
    pair = {_base(first), _base(second)}
    return len(pair) == 1 or any(pair <= family for family in _FAMILIES[:-1])


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).strip("[]().,; ").replace("^", "")
    text = re.sub(r"(?i)ohms?$", "ohm", re.sub(r"^K(?=\w)", "k", text))
    return re.sub(r"^μ", "u", _SPELLINGS.get(text, text))


def _base(unit: str) -> str:
    prefix = _PREFIX.match(unit)
    rest = unit[prefix.end() :] if prefix else unit
    return rest if rest.partition("/")[0] in (*_BASES, "bar", "rad") else unit
