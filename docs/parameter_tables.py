"""The table of parameters, from their declarations."""

from collections.abc import Iterator, Sequence

from heuristics.registry import HEURISTICS


def parameters() -> Iterator[Sequence[object]]:
    yield "Parameter", "Meaning", "Tuning range", "Limits", "Used by"
    for parameter in dict.fromkeys(p for entry in HEURISTICS.values() for p in entry.parameters):
        users = [name for name, entry in HEURISTICS.items() if parameter in entry.parameters]
        if parameter.choices:
            tuning = limits = ", ".join(parameter.choices)
        else:
            limits = "{:,} to {:,}".format(*parameter.limits)
            tuning = f"preset to {parameter.default}"
            if parameter.tuning:
                tuning = "{} to {}".format(*parameter.tuning) + (", log" if parameter.log else "")
        used_by = "all" if len(users) == len(HEURISTICS) else ", ".join(users)
        yield f"`{parameter.name}`", parameter.meaning, tuning, limits, used_by


TABLES = {"parameters": parameters}
