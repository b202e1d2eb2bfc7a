"""A variable or a condition, from the table that describes it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from problems.errors import InputError
from problems.names import unknown
from problems.statement import catalogues
from problems.statement.choices import Choice, Choices, read_choices
from problems.statement.distributions import Distribution, check_means, read_distribution
from problems.statement.quantities import Side, inspection, interval, number, tolerance

_KEYS: tuple[str, ...] = (
    "bounds",
    "tolerance",
    "radius",
    "values",
    "step",
    "value",
    "start",
    "log",
    "unit",
)
_KEYS += ("integer", "choices", "sigma", "distribution")
_CONDITION_KEYS = ("bounds", "nominal", "integer", "choices", "unit")
_EXCLUSIVE = (
    ("tolerance", "radius"),
    ("values", "step"),
    *(("value", key) for key in ("bounds", "values", "step")),
    *(("choices", key) for key in ("bounds", "values", "step", "value")),
)
_MOST_LISTED_INTEGERS = 10_000  # more are searched like any number, and rounded
_MOST_LEVELS = 25  # of a whole-numbered condition, up to which each is tried
_LOGARITHMIC_FROM = 100  # upper bound / lower bound
_ROUNDING = 1e-12


class _Input:
    """What variables and conditions share: how a number in a point reaches the model."""

    name: str
    unit: str
    is_integer: bool
    choices: Choices | None

    @property
    def is_discrete(self) -> bool:
        return self.is_integer or self.choices is not None

    def value_at(self, entry: float) -> Choice:
        if self.choices is not None:
            return self.choices[round(entry)]
        return round(entry) if self.is_integer else entry

    def entry_for(self, given: object, what: str) -> float:
        if self.choices is not None:
            return float(self.choices.position_of(given, what, self.unit))
        entry = number(given, what, self.unit)
        if self.is_integer and not entry.is_integer():
            raise InputError(f"{what} must be a whole number, not {entry:g}.")
        return entry


@dataclass(frozen=True)
class Variable(_Input):
    """A fixed part has equal bounds. An inspected one may have a negative or infinite side."""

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
    is_integer: bool = False
    choices: Choices | None = None  # its bounds and values are then their positions
    shift: Side = Side()  # from the value on the drawing to the nominal  # noqa: RUF009
    distribution: Distribution | None = None  # if it is random

    @property
    def widest_side(self) -> float:
        """Of the finite ones, at any value within its bounds."""
        size = max(abs(self.lower), abs(self.upper))
        sides = [side.amount + side.share * size for side in (self.below, self.above)]
        return max([0.0, *filter(math.isfinite, sides)])

    def spread_at(self, value: float) -> float:
        """Its sigma if it has one, and otherwise the wider side of its tolerance."""
        sigma = self.distribution.sigma if self.distribution else None
        sides = (self.below, self.above) if sigma is None else (sigma,)
        return float(max(side.amount + side.share * abs(value) for side in sides))

    def allowed(self, value: float, what: str) -> float:
        """The value, if it may be recommended."""
        if not self.lower <= value <= self.upper:
            raise InputError(
                f"{what} is {value:g}, outside its bounds of {self.lower:g} to {self.upper:g}."
            )
        whole = float(round(value)) if self.is_integer else value
        nearest = min(self.values, key=lambda one: abs(one - value), default=whole)
        if not math.isclose(nearest, value, rel_tol=1e-9):
            raise InputError(f"{what} is {value:g}, but the nearest allowed value is {nearest:g}.")
        return nearest


@dataclass(frozen=True)
class Condition(_Input):
    name: str
    lower: float
    upper: float
    unit: str = ""
    form: str = ""
    is_integer: bool = False
    choices: Choices | None = None
    nominal: float | None = None

    @property
    def usual(self) -> float:
        if self.nominal is not None:
            return self.nominal
        middle = self.lower / 2 + self.upper / 2
        return self.lower if self.choices else math.floor(middle) if self.is_integer else middle

    @property
    def is_listed(self) -> bool:
        """Whether it has a few values, of which each must be tried."""
        is_few = self.is_integer and self.upper - self.lower < _MOST_LEVELS
        return is_few or self.choices is not None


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
    table = _table(given, _CONDITION_KEYS, place)
    unit, is_integer, choices = table["unit"], table["integer"], table["choices"]
    if choices is None:
        ends = interval(table.get("bounds"), f"The bounds of {place}", unit)
        ends = _whole_ends(*ends, place) if is_integer else ends
    else:
        ends = 0.0, len(choices.names) - 1.0
    condition = Condition(name, *ends, unit, "", is_integer, choices)
    if "nominal" not in table:
        return condition
    nominal = condition.entry_for(table["nominal"], f"{place}.nominal")
    if not ends[0] <= nominal <= ends[1]:
        raise InputError(f"{place}.nominal is {nominal:g}, outside {ends[0]:g} to {ends[1]:g}.")
    return replace(condition, nominal=nominal)


def read_variable(name: str, given: object, default: str | None = None) -> Variable:
    """`default` is the distribution that it has if it has a tolerance."""
    place = f"variables.{name}"
    table = _table(given, _KEYS, place)
    unit, choices = table["unit"], table["choices"]
    if choices is None:
        lower, upper = _bounds(table, name)
        lower, upper = _whole_ends(lower, upper, place) if table["integer"] else (lower, upper)
        values, catalogue = _catalogue(table, lower, upper, place)
    else:
        lower, upper, table["log"] = 0.0, len(choices.names) - 1.0, False
        values, catalogue = tuple(map(float, range(len(choices.names)))), "a choice"
    key = "radius" if "radius" in table else "tolerance"
    below, above, shift, distribution = _spread(table, key, name, default)
    has_tolerance = any((*below, *above))
    if distribution:
        least, most = (end * (1 + shift.share) + shift.amount for end in (lower, upper))
        check_means(distribution, least, most, place)
    key = "sigma" if "sigma" in table and not has_tolerance else key
    if (choices or table["integer"]) and (distribution or any((*below, *above, *shift))):
        raise InputError(
            f"{place} is {'a choice' if choices else 'a whole number'}, which has no {key}. "
            "For parts that vary, use values or step, or add a condition."
        )
    if shift.share and lower < 0:
        raise InputError(f"{place} may be negative, so give its deviations as amounts.")
    is_log = _is_log(table, lower, upper, place)
    variable = Variable(name, lower, upper, below, above, values, catalogue, None, is_log, unit)
    variable = replace(variable, is_integer=table["integer"], choices=choices, shift=shift)
    variable = replace(variable, distribution=distribution)
    if "start" not in table:
        return variable
    what = f"{place}.start"
    return replace(variable, start=variable.allowed(variable.entry_for(table["start"], what), what))


def _spread(
    table: Mapping[str, Any], key: str, name: str, default: str | None
) -> tuple[Side, Side, Side, Distribution | None]:
    """The two sides of the tolerance, the shift of the nominal, and the distribution."""
    place, what, given = f"variables.{name}", f"The {key} of {name}", table.get(key, 0)
    distribution = read_distribution(table, place, default)
    if distribution and distribution.sigma is not None:
        below, above = inspection(given, what, table["unit"])
        if not any(distribution.sigma):
            return Side(), Side(), Side(), None
        if not any((*below, *above)):  # the default is for variables with a tolerance
            distribution = read_distribution(table, place, None) or distribution
        return below, above, distribution.shift, distribution
    below, above, shift = tolerance(given, what, table["unit"])
    if any((*below, *above)):
        return below, above, shift, distribution
    if "distribution" in table:
        raise InputError(f"{place} has a distribution, so it needs a sigma or a tolerance.")
    return below, above, shift, None


def _table(given: object, keys: Collection[str], place: str) -> dict[str, Any]:
    """It always has `unit`, `integer`, and `choices`, which have been read."""
    table = table_of(given, keys, place)
    for pair in _EXCLUSIVE:
        if table.keys() >= set(pair):
            raise InputError(f"{place} has both {pair[0]} and {pair[1]}. Give one of them.")
    is_integer, choices = table.get("integer", False), table.get("choices")
    if is_integer not in (True, False):
        raise InputError(f"{place}.integer must be true or false, not {is_integer!r:.80}.")
    if choices is not None:
        if is_integer:
            raise InputError(f"{place} has both choices and integer. Give one of them.")
        choices = read_choices(choices, f"{place}.choices")
    return {"unit": ""} | table | {"integer": bool(is_integer), "choices": choices}


def _whole_ends(lower: float, upper: float, place: str) -> tuple[float, float]:
    if math.ceil(lower) > upper:
        raise InputError(f"{place} has no whole number from {lower:g} to {upper:g}.")
    return float(math.ceil(lower)), float(math.floor(upper))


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
        if table["integer"] and upper - lower < _MOST_LISTED_INTEGERS:
            return tuple(map(float, range(int(lower), int(upper) + 1))), "a whole number"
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
    if table["integer"] and not all(value.is_integer() for value in inside):
        raise InputError(f"{place} is an integer, but not all of its values are whole numbers.")
    return inside, words


def _is_log(table: Mapping[str, Any], lower: float, upper: float, place: str) -> bool:
    is_wide = lower > 0 and upper >= _LOGARITHMIC_FROM * lower * (1 - _ROUNDING)
    is_log = table.get("log", is_wide and "radius" not in table)
    if is_log not in (True, False):
        raise InputError(f"{place}.log must be true or false, not {is_log!r:.80}.")
    if is_log and lower <= 0:
        raise InputError(f"{place} has a logarithmic scale, which needs bounds above 0.")
    return bool(is_log)
