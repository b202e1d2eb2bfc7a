"""Advice on parameters that matter, and whose best value may lie beyond their range."""

import json
from collections.abc import Iterator

from heuristics import Parameter
from tuner.study.range_ends import end_of
from tuner.study.record import StudyRecord
from tuner.study.space import Range


def range_advice(record: StudyRecord) -> Iterator[str]:
    task, result = record.task, record.result
    if result is None:
        return
    declared = {one.name: one for one in task.method.parameters}
    for name in result.range_ends:
        domain, end = task.space[name], end_of(task, name, result.parameters[name])
        assert isinstance(domain, Range)
        opening = (
            f"{name} matters, and lies at the {end} end of its range, "
            f"{domain.low:g} to {domain.high:g}."
        )
        if (wider := _widened(declared[name], domain, end == "lower")) == [domain.low, domain.high]:
            yield f"{opening} The heuristic's limits allow nothing beyond."
            continue
        source = task.method.source
        table = (
            json.dumps(f"{source.path.as_posix()}:{source.attribute}") if source else task.heuristic
        )
        yield (
            f"{opening} To widen it, write `{name} = {wider}` under `[space.{table}]` in a plan, "
            "and tune again with --plan and a new --name."
        )


def _widened(parameter: Parameter, domain: Range, is_low: bool) -> list[float]:
    """By half of its width, on its own scale."""
    low, high = domain.low, domain.high
    if domain.log:
        end = low / (high / low) ** 0.5 if is_low else high * (high / low) ** 0.5
    else:
        end = low - (high - low) / 2 if is_low else high + (high - low) / 2
    if is_low and low >= 0 and parameter.limits[0] < 0:  # no limit is stated, but a sign may matter
        end = max(end, low / 2)
    end = min(max(float(f"{end:.2g}"), parameter.limits[0]), parameter.limits[1])
    end = round(end) if isinstance(parameter.default, int) else end
    if domain.log and end <= 0:  # a range from 0 would no longer be logarithmic
        end = low
    return [min(end, low), max(end, high)]
