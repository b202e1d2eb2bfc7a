"""The table of parameters, from their declarations."""

from collections.abc import Iterator, Sequence

from heuristics import Parameter
from heuristics.choice.registry import HEURISTICS, PAPER_HEURISTICS

HEAD = "Parameter", "Meaning", "Tuning range", "Limits"


def cells(parameter: Parameter) -> Sequence[object]:
    if parameter.choices:
        tuning = limits = ", ".join(parameter.choices)
    else:
        limits = "{:,} to {:,}".format(*parameter.limits)
        tuning = f"preset to {parameter.default}"
        if parameter.tuning:
            tuning = "{} to {}".format(*parameter.tuning) + (", log" if parameter.log else "")
    return f"`{parameter.name}`", parameter.meaning, tuning, limits


def parameters() -> Iterator[Sequence[object]]:
    six = PAPER_HEURISTICS.values()
    yield *HEAD, "Used by"
    for parameter in dict.fromkeys(p for entry in six for p in entry.parameters):
        users = [entry.name for entry in six if parameter in entry.parameters]
        yield *cells(parameter), "all six" if len(users) == len(six) else ", ".join(users)


def res_parameters() -> Iterator[Sequence[object]]:
    yield HEAD
    yield from map(cells, HEURISTICS["res"].parameters)


def rtr_parameters() -> Iterator[Sequence[object]]:
    yield HEAD
    yield from map(cells, HEURISTICS["rtr"].parameters)


TABLES = {table.__name__: table for table in (parameters, res_parameters, rtr_parameters)}
