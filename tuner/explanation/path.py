"""The way from the shipped set to the winner, one parameter at a time.

This is Fawcett and Hoos's ablation, with one round of single changes that orders the steps.

In a small study, a model of the trials orders them instead, following Biedenkapp and others.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from heuristics.core.conditions import counts, effective
from problems import InputError
from studies.runs.work import Value
from tuner.study import validation
from tuner.study.task import Task
from tuner.study.validation import Sample

_SHARE = 1 / 3  # of the study's runs
_LEAST_RUNS, _MOST_RUNS = 2, 60  # of a set on a problem; with one, there would be no errors
_FOR_ORDERING = 0.3  # of those runs

Values = dict[str, Value]


@dataclass(frozen=True)
class Leg:
    """From one set that is run to the next. Only a small study has several parameters in one."""

    changes: dict[str, tuple[Value, Value]]
    reached: Values
    # By changed parameter, the values of those that it has switched on.
    dependants: dict[str, Values] = field(default_factory=dict)


def single_changes(task: Task, start: Values, end: Mapping[str, Value]) -> dict[str, Values]:
    """By parameter that counts in both sets, the start with its value from the end."""
    changed = {
        name: _with_change(task, start, end, name)
        for name in end
        if start[name] != end[name]
        and all(counts(name, one, task.conditions) for one in (start, end))
    }
    return {name: one for name, one in changed.items() if not task.method.forbids(one)}


def _with_change(task: Task, start: Values, end: Mapping[str, Value], name: str) -> Values:
    """What it switches on comes along, or would be credited for undoing a poor default."""
    dormant = {key: end[key] for key in end if not counts(key, start, task.conditions)}
    return effective(start | dormant | {name: end[name]}, task.conditions)


def legs_between(
    task: Task, start: Values, end: Values, loss_of: Callable[[str, Values], float]
) -> list[Leg]:
    """A parameter takes its turn once it may change. The rest change together."""
    current, legs = start, []
    while options := single_changes(task, current, end):
        name = min(options, key=lambda one: loss_of(one, options[one]))
        woken = {
            key: value
            for key, value in options[name].items()
            if counts(key, options[name], task.conditions)
            and not counts(key, current, task.conditions)
        }
        legs.append(Leg({name: (current[name], end[name])}, options[name], {name: woken}))
        current = options[name]
    if rest := {name: (current[name], end[name]) for name in end if current[name] != end[name]}:
        legs += [Leg(rest, end)] * any(counts(name, end, task.conditions) for name in rest)
    return legs


def joined(legs: Sequence[Leg], count: int) -> list[Leg]:
    """At most so many, with the last ones taken together."""
    changes = {name: pair for leg in legs[count - 1 :] for name, pair in leg.changes.items()}
    dependants = {name: one for leg in legs[count - 1 :] for name, one in leg.dependants.items()}
    return [*legs[: count - 1], Leg(changes, legs[-1].reached, dependants)]


def affordable(
    task: Task, scaled: Sequence[str], legs: int, singles: int
) -> tuple[Sample | None, Sample, int]:
    """The runs that order the steps, if any can be paid for, those of the walk, and its legs.

    `scaled` are the problems whose scale the study knows.
    """
    allowed = int(_SHARE * validation.search_runs(task))
    problems = [name for name in validation.tuning_sample(task).problems if name in scaled]
    least = _LEAST_RUNS * (1 if task.is_family else len(problems))
    if allowed < least * (legs + 1):
        with_validation = validation.search_runs(task) + 2 * validation.tuning_sample(task).size
        allowed = min(int(_SHARE * with_validation), least * (legs + 1))
    if (legs := min(legs, allowed // least - 1)) < 1:
        raise InputError("The study is too small to explain. Extend it with a larger --effort.")

    def sample(runs_of_a_set: int, repeats: int) -> Sample:
        chosen = problems
        if task.is_family:
            chosen = sorted(task.shuffled(problems)[: max(1, runs_of_a_set // repeats)])
        return Sample(chosen, min(max(runs_of_a_set // len(chosen), repeats), _MOST_RUNS))

    ordering = sample(int(_FOR_ORDERING * allowed) // max(singles, 1), 1)
    left = allowed - singles * ordering.size
    if singles < 2 or left < least * (legs + 1):
        return None, sample(allowed // (legs + 1), _LEAST_RUNS), legs
    return ordering, sample(left // (legs + 1), _LEAST_RUNS), legs
