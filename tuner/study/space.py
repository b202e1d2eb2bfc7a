"""The parameters that a study varies and those that it holds, from declarations and the plan."""

from collections.abc import Mapping
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from pydantic import BaseModel

from heuristics import Parameter
from heuristics.core.conditions import Conditions, effective
from heuristics.core.heuristic import Heuristic
from problems import InputError
from problems.names import resolve
from studies.runs.work import Value


class Range(BaseModel):
    """Whole-number ends make a range of whole numbers."""

    low: int | float
    high: int | float
    log: bool


# A range, a list of choices, or the one value of a parameter that is held.
Domain = Range | list[Value] | Value


def build_space(heuristic: Heuristic, overrides: Mapping[str, Any]) -> dict[str, Domain]:
    declared = {parameter.name: parameter for parameter in heuristic.parameters}
    space = {name: _declared_domain(parameter) for name, parameter in declared.items()}
    try:
        for key, setting in overrides.items():
            name = resolve(key, declared, "parameter")
            space[name] = _planned_domain(declared[name], setting)
    except InputError as error:
        table = heuristic.name if heuristic.source is None else f'"{heuristic.name}"'
        raise InputError(f"[space.{table}] in the plan: {error}") from None
    return space


def planned_names(heuristic: Heuristic, overrides: Mapping[str, Any]) -> list[str]:
    return sorted(resolve(key, heuristic.defaults(), "parameter") for key in overrides)


def widened(space: Mapping[str, Domain], values: Mapping[str, Value]) -> dict[str, Domain]:
    """A space that holds the values. A set that is scaled to a budget may lie beyond a range."""
    wide = dict(space)
    for name, value in values.items():
        domain = space[name]
        if isinstance(domain, Range) and not isinstance(value, str):
            low, high = min(domain.low, value), max(domain.high, value)
            wide[name] = Range(low=low, high=high, log=domain.log and low > 0)
        elif not isinstance(domain, list):
            wide[name] = value
    return wide


def nearest_member(space: Mapping[str, Domain], values: Mapping[str, Value]) -> dict[str, Value]:
    """The parameters of the trial that is most like a set."""
    member: dict[str, Value] = {}
    for name, domain in space.items():
        value = values[name]
        if isinstance(domain, list):
            member[name] = value if value in domain else domain[0]
        elif isinstance(domain, Range) and not isinstance(value, str):
            member[name] = min(max(value, domain.low), domain.high)
    return member


def distributions(space: Mapping[str, Domain]) -> dict[str, BaseDistribution]:
    """Return the Optuna distributions of the parameters that vary."""
    return {
        name: _distribution(domain)
        for name, domain in space.items()
        if isinstance(domain, Range | list)
    }


def distributions_holding(
    space: Mapping[str, Domain], values: Mapping[str, Value]
) -> dict[str, BaseDistribution]:
    """Those of the parameters that vary or are held at other values, widened to hold these."""
    wide = widened(space, values)
    for name, domain in space.items():
        choices = domain if isinstance(domain, list) else [domain]
        if not isinstance(domain, Range) and values[name] not in choices:
            wide[name] = [*domain, values[name]] if isinstance(domain, list) else [values[name]]
    return distributions(wide)


def complete(
    space: Mapping[str, Domain], varied: Mapping[str, Value], conditions: Conditions
) -> dict[str, Value]:
    """Add the held parameters to a trial's, and those that do not count, in declared order."""
    given = {name: one.default for name, one in conditions.items()} | dict(varied)
    values = {
        name: given[name] if isinstance(domain, Range | list) else domain
        for name, domain in space.items()
    }
    return effective(values, conditions)


def _declared_domain(parameter: Parameter) -> Domain:
    if parameter.options:
        return list(parameter.options)
    if parameter.tuned and parameter.tuning is not None:
        return _range(parameter, *parameter.tuning)
    return parameter.default


def _planned_domain(parameter: Parameter, setting: Any) -> Domain:
    if not isinstance(setting, list):
        return parameter.check(setting)
    if parameter.options and setting:
        choices = list(dict.fromkeys(map(parameter.check, setting)))
        return choices if len(choices) > 1 else choices[0]
    if len(setting) != 2:
        form = "a list of choices" if parameter.options else "[low, high]"
        raise InputError(f"{parameter.name} must be one value or {form}, not {setting!r}.")
    return _range(parameter, *setting)


def _range(parameter: Parameter, first: float, last: float) -> Domain:
    kind = int if isinstance(parameter.default, int) else float
    low, high = kind(parameter.check(first)), kind(parameter.check(last))
    if low > high:
        raise InputError(f"The range of {parameter.name} is reversed: {low} is above {high}.")
    return Range(low=low, high=high, log=parameter.log and low > 0) if low < high else low


def _distribution(domain: Range | list[Value]) -> BaseDistribution:
    if isinstance(domain, list):
        return CategoricalDistribution(domain)
    if isinstance(domain.low, int) and isinstance(domain.high, int):
        return IntDistribution(domain.low, domain.high, log=domain.log)
    return FloatDistribution(domain.low, domain.high, log=domain.log)
