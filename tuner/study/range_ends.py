"""Parameters whose best value may lie beyond their range."""

from collections.abc import Mapping

from studies.runs.work import Value
from tuner.samplers import genes
from tuner.study.scores import Scoring
from tuner.study.space import Range, distributions
from tuner.study.task import Task
from tuner.study.validation import MOST_RANGE_ENDS

_AT_AN_END = 0.05  # of the range
_LEAST_LOSS = 0.01  # as a score


def end_of(task: Task, name: str, value: Value) -> str | None:
    """Whether the value is at the "lower" or the "upper" end of its range."""
    if not isinstance(domain := task.space.get(name), Range):
        return None
    if not domain.low <= float(value) <= domain.high:
        return None
    share = genes.to_unit(distributions(task.space)[name], value)
    if value == domain.low or share < _AT_AN_END:
        return "lower"
    return "upper" if value == domain.high or share > 1 - _AT_AN_END else None


def sets_to_try(
    task: Task, scoring: Scoring, exported: Mapping[str, Value]
) -> dict[str, dict[str, Value]]:
    """By parameter at an end, the set with it in the middle, where the model expects a loss."""
    space = distributions(task.space)
    moved = {
        name: {**exported, name: genes.from_unit(space[name], 0.5)}
        for name, value in task.counting({k: exported[k] for k in space}).items()
        if end_of(task, name, value)
    }
    if not (moved := {name: one for name, one in moved.items() if not task.method.forbids(one)}):
        return {}
    here, *scores = scoring.posterior().predict(
        [task.member_like(one) for one in (exported, *moved.values())]
    )
    losses = {name: score - here for name, score in zip(moved, scores, strict=True)}
    ranked = sorted(moved, key=lambda name: -losses[name])[:MOST_RANGE_ENDS]
    return {name: moved[name] for name in ranked if losses[name] > _LEAST_LOSS}
