"""A variable or a condition, from the table that describes it."""

import math
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from problems.design import catalogues
from problems.design.quantities import Side, interval, number, tolerance
from problems.errors import InputError
from problems.inputs.names import unknown

_KEYS = ("bounds", "tolerance", "radius", "values", "step", "value", "start", "log", "unit")
_EXCLUSIVE = (
    ("tolerance", "radius"),
    ("values", "step"),
    *(("value", key) for key in ("bounds", "values", "step")),
)
_LOGARITHMIC_FROM = 100  # upper bound / lower bound
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Variable:
    """A fixed part has equal bounds."""

    name: str
    lower: float
    upper: float
    below: Side = Side()  # noqa: RUF009
    above: Side = Side()  # noqa: RUF009
    values: tuple[float, ...] = ()  # sorted; empty if any value is allowed
    catalogue: str = ""  # the values in words
    start: float | None = None
    is_log: bool = False
    unit: str = ""
    form: str = ""  # the format in which a program gets it

    @property
    def tolerance(self) -> str:
        if self.below != self.above:
            return f"-{self.below} / +{self.above}"
        return f"±{self.above}" if any(self.above) else "exact"

    def allowed(self, value: float, what: str) -> float:
        """The value, if it may be recommended."""
        if not self.lower <= value <= self.upper:
            raise InputError(
                f"{what} is {value:g}, outside its bounds of {self.lower:g} to {self.upper:g}."
            )
        nearest = min(self.values, key=lambda one: abs(one - value), default=value)
        if not math.isclose(nearest, value, rel_tol=1e-9):
            raise InputError(f"{what} is {value:g}, but the nearest allowed value is {nearest:g}.")
        return nearest


@dataclass(frozen=True)
class Condition:
    name: str
    lower: float
    upper: float
    unit: str = ""
    form: str = ""


def table_of(given: object, keys: Collection[str], place: str) -> dict[str, Any]:
    """The keys that have a value. A misspelt one is refused."""
    if not isinstance(given, Mapping):
        raise InputError(f"{place} must be a table with keys of {', '.join(keys)}: {given!r:.80}.")
    for key in given:
        if key not in keys:
            raise InputError(f"in {place}: {unknown(key, keys, 'key')}")
    table = {key: value for key, value in given.items() if value is not None}
    if not isinstance(table.get("unit", ""), str):
        raise InputError(f"{place}.unit must be a text, not {table['unit']!r:.80}.")
    return table


def read_condition(name: str, given: object) -> Condition:
    place = f"conditions.{name}"
    if not isinstance(given, Mapping):
        return Condition(name, *interval(given, f"The ends of {place}"))
    table = table_of(given, ("bounds", "unit"), place)
    ends = interval(table.get("bounds"), f"The bounds of {place}", table.get("unit", ""))
    return Condition(name, *ends, table.get("unit", ""))


def read_variable(name: str, given: object) -> Variable:
    place = f"variables.{name}"
    table = table_of(given, _KEYS, place)
    for pair in _EXCLUSIVE:
        if table.keys() >= set(pair):
            raise InputError(f"{place} has both {pair[0]} and {pair[1]}. Give one of them.")
    unit = table.setdefault("unit", "")
    lower, upper = _bounds(table, name)
    values, catalogue = _catalogue(table, lower, upper, place)
    key = "radius" if "radius" in table else "tolerance"
    below, above = tolerance(table.get(key, 0), f"The {key} of {name}", unit)
    if key == "tolerance" and 0 < lower <= upper < below.amount:
        warnings.warn(
            f"The tolerance of {name} is {below.amount:g}, which takes every value below 0. "
            f'For a percentage, write "{below.amount:g}%".',
            stacklevel=2,
        )
    is_log = _is_log(table, lower, upper, place)
    variable = Variable(name, lower, upper, below, above, values, catalogue, None, is_log, unit)
    if "start" not in table:
        return variable
    what = f"{place}.start"
    return replace(variable, start=variable.allowed(number(table["start"], what, unit), what))


def _bounds(table: Mapping[str, Any], name: str) -> tuple[float, float]:
    if "bounds" in table:
        return interval(table["bounds"], f"The bounds of {name}", table["unit"])
    if "value" in table:
        value = number(table["value"], f"variables.{name}.value", table["unit"])
        return value, value
    if isinstance(table.get("values", ""), str):
        raise InputError(f"variables.{name}.bounds is missing. A fixed part has a value instead.")
    values = catalogues.from_list(table["values"], f"variables.{name}.values", table["unit"])
    return values[0], values[-1]


def _catalogue(
    table: Mapping[str, Any], lower: float, upper: float, place: str
) -> tuple[tuple[float, ...], str]:
    if "step" in table:
        step = number(table["step"], f"{place}.step", table["unit"])
        values = catalogues.from_step(step, lower, upper, f"{place}.step")
        words = f"steps of {step:g}"
    elif "values" not in table:
        return (), ""
    elif isinstance(table["values"], str):
        values = catalogues.from_series(table["values"], lower, upper, f"{place}.values")
        words = "E" + "".join(filter(str.isdigit, table["values"]))
    else:
        values = catalogues.from_list(table["values"], f"{place}.values", table["unit"])
        words = "a list"
    least, most = lower - _ROUNDING * abs(lower), upper + _ROUNDING * abs(upper)
    inside = tuple(min(max(value, lower), upper) for value in values if least <= value <= most)
    if not inside:
        raise InputError(f"{place} has no allowed value from {lower:g} to {upper:g}.")
    return inside, words


def _is_log(table: Mapping[str, Any], lower: float, upper: float, place: str) -> bool:
    is_wide = lower > 0 and upper >= _LOGARITHMIC_FROM * lower * (1 - _ROUNDING)
    is_log = table.get("log", is_wide and "radius" not in table)
    if is_log not in (True, False):
        raise InputError(f"{place}.log must be true or false, not {is_log!r:.80}.")
    if is_log and lower <= 0:
        raise InputError(f"{place} has a logarithmic scale, which needs bounds above 0.")
    return bool(is_log)
