"""The way from the shipped set to the winner, one parameter at a time.

This is Fawcett and Hoos's ablation. A model orders the steps, as by Biedenkapp and others.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from heuristics.core.conditions import counts, effective
from problems import InputError
from studies.runs.work import Value
from tuner.explanation.effects import Landscape
from tuner.study import finalists
from tuner.study.task import Task

_SHARE = 1 / 3  # of the study's runs
_LEAST_RUNS, _MOST_RUNS = 2, 60  # of a set on a problem; with one, there would be no errors


@dataclass(frozen=True)
class Leg:
    """From one set that is run to the next. Only a small study has several parameters in one."""

    changes: dict[str, tuple[Value, Value]]
    reached: dict[str, Value]


def legs_between(
    task: Task, start: Mapping[str, Value], end: Mapping[str, Value], landscape: Landscape
) -> list[Leg]:
    """A conditional parameter takes its turn once it counts."""
    current, legs = dict(start), []
    while names := [
        name
        for name in end
        if current[name] != end[name]
        and all(counts(name, one, task.conditions) for one in (current, end))
    ]:
        options = [effective(current | {name: end[name]}, task.conditions) for name in names]
        best = int(landscape(options).argmin())
        legs.append(Leg({names[best]: (current[names[best]], end[names[best]])}, options[best]))
        current = options[best]
    return legs


def affordable(task: Task, legs: list[Leg]) -> tuple[list[Leg], int]:
    """The legs, with the last ones joined if need be, and each set's runs on each problem."""
    with_validation = finalists.runs_on_each_problem(task, 0)
    allowed = int(_SHARE * (with_validation - 2 * finalists.validation_runs(task)))
    if allowed < _LEAST_RUNS * (len(legs) + 1):
        allowed = min(int(_SHARE * with_validation), _LEAST_RUNS * (len(legs) + 1))
    count = min(len(legs), allowed // _LEAST_RUNS - 1)
    if count < 1:
        raise InputError("The study is too small to explain. Extend it with a larger --effort.")
    changes = {name: pair for leg in legs[count - 1 :] for name, pair in leg.changes.items()}
    return [*legs[: count - 1], Leg(changes, legs[-1].reached)], min(
        allowed // (count + 1), _MOST_RUNS
    )
