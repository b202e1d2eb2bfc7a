"""Advice on parameters that matter, and whose best value may lie beyond their range."""

import json
from collections.abc import Iterator

from heuristics import Parameter
from tuner.explanation.effects import Landscape
from tuner.samplers import genes
from tuner.study.record import StudyRecord
from tuner.study.space import Range, distributions

_AT_AN_END = 0.05  # of the range


def range_advice(record: StudyRecord) -> Iterator[str]:
    task, result = record.task, record.result
    if result is None:
        return
    declared, ends = {one.name: one for one in task.method.parameters}, {}
    for name, value in result.tuned.items():
        if isinstance(domain := task.space.get(name), Range) and name in declared:
            share = genes.to_unit(distributions(task.space)[name], value)
            is_low = value == domain.low or share < _AT_AN_END
            if is_low or value == domain.high or share > 1 - _AT_AN_END:
                ends[name] = domain, is_low
    for effect in Landscape(task, record.trials()).effects(result.tuned) if ends else ():
        if (name := effect.parameter) not in ends:
            continue
        domain, is_low = ends[name]
        opening = (
            f"{name} matters, and lies at the {'lower' if is_low else 'upper'} end of its range, "
            f"{domain.low:g} to {domain.high:g}."
        )
        if (wider := _widened(declared[name], domain, is_low)) == [domain.low, domain.high]:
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
    return [min(end, low), max(end, high)]
