"""Parameters that count only while others have certain values."""

import graphlib
from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from heuristics.core.parameters import Parameter, Value
from problems.errors import InputError
from problems.names import unknown


class Condition(BaseModel, frozen=True):
    """Stored with a study, which must be readable without the heuristic's code."""

    when: dict[str, list[Value]]
    default: Value


Conditions = Mapping[str, Condition]


def conditions_of(parameters: Sequence[Parameter]) -> dict[str, Condition]:
    """By the name of each conditional parameter. One that could never count is refused."""
    declared = {parameter.name: parameter for parameter in parameters}
    conditions = {
        one.name: Condition(
            when={key: _values(one, declared, key, given) for key, given in one.when.items()},
            default=one.default,
        )
        for one in parameters
        if one.when
    }
    try:
        graphlib.TopologicalSorter({name: one.when for name, one in conditions.items()}).prepare()
    except graphlib.CycleError as error:
        cycle = " needs ".join(reversed(error.args[1]))
        raise InputError(f"The conditions in when form a cycle: {cycle}.") from None
    return conditions


def counts(name: str, values: Mapping[str, Value], conditions: Conditions) -> bool:
    """All its conditions must hold, and the parameters that they name must count too."""
    return name not in conditions or all(
        counts(key, values, conditions) and values[key] in allowed
        for key, allowed in conditions[name].when.items()
    )


def effective(values: Mapping[str, Value], conditions: Conditions) -> dict[str, Value]:
    """A complete set as the heuristic gets it."""
    return {
        name: value if counts(name, values, conditions) else conditions[name].default
        for name, value in values.items()
    }


def _values(
    owner: Parameter, declared: Mapping[str, Parameter], key: str, given: object
) -> list[Value]:
    place = f"The when of {owner.name}"
    if key not in declared:
        raise InputError(f"{place}: {unknown(key, declared, 'parameter')}")
    other = declared[key]
    values = list(given) if isinstance(given, list | tuple | set | frozenset | range) else [given]
    if not values:
        raise InputError(f"{place} lists no value of {key}.")
    if isinstance(other.default, float) and other.tuned:
        raise InputError(
            f"{place} names {key}, a real number that tuning never hits exactly. Name a parameter "
            "with choices, a bool or a whole number."
        )
    try:
        return sorted({other.check(value) for value in values}, key=str)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
