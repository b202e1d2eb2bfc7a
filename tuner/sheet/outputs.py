"""What a design sheet says of one output."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.statement.design import DesignProblem
from problems.statement.limits import Limit
from problems.verification.outputs import Output
from problems.verification.yields.wording import rate_in_words
from tuner.sheet.numbers import digits_for, quantity

_MOST_CAUSES, _LEAST_CAUSE = 4, 0.05
_MATTERS = 0.005  # the least share of an input that is named in a worst corner


class Row(NamedTuple):
    """With random variables, the last three are the mean, its deviation and the failure rate."""

    name: str
    limit: str
    nominal: str
    worst: str
    margin: str


@dataclass(frozen=True)
class ShownOutput:
    problem: DesignProblem
    design: Floats
    name: str
    output: Output
    segment: Limit | None = None  # the part of its mask that is meant

    @property
    def unit(self) -> str:
        return self.problem.specification.unit_of(self.name)

    @property
    def limit(self) -> Limit | None:
        return self.segment or self.problem.specification.limits.get(self.name)

    @property
    def segments(self) -> list["ShownOutput"]:
        """One for each segment of its mask, with that segment's own worst element and margin."""
        if self.limit is None or self.output.band is None:
            return []
        shown = []
        for k, part in enumerate(self.limit.parts()):
            low, high = replace(self, segment=part).mask
            with np.errstate(invalid="ignore"):
                margins = np.fmin(self.output.band[0] - low, high - self.output.band[1])
            inside = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
            element = int(inside[margins[inside].argmin()])
            own = replace(self.output, element=element, margin=float(margins[element]))
            if self.output.segments:
                found = self.output.segments[k]
                own = replace(own, failure_rate=found.failure_rate, mean=found.mean)
                own = replace(own, sigma=found.sigma)
                if found.element is not None:
                    own = replace(own, element=found.element)
            shown.append(replace(self, output=own, segment=part))
        return shown

    @property
    def span(self) -> str:
        """The range of the axis that a segment covers."""
        if self.segment is None or (over := self.segment.segments[0].over) is None:
            return ""
        return " to ".join(quantity(end, self.axis[1], 6) for end in over)

    @property
    def is_broken(self) -> bool:
        if (rate := self.output.failure_rate) is not None:
            return rate > 1 - (self.problem.specification.min_yield or 0)
        return (self.output.margin or 0) < 0

    @property
    def is_curve(self) -> bool:
        has_mask = self.limit is not None and bool(self.limit.segments)
        return self.output.band is not None and (has_mask or self.output.axis is not None)

    @property
    def axis(self) -> tuple[str, str]:
        """Its name and unit."""
        along = self.problem.specification.axis_of(self.name)
        if not isinstance(along, str):
            return "element" if along is None else "", ""
        return along, self.problem.specification.unit_of(along)

    @property
    def mask(self) -> tuple[Floats, Floats]:
        size = np.size(self.output.nominal)
        return (self.limit or Limit()).ends(self.name, size, self.output.axis)

    @property
    def label(self) -> str:
        """That of a list with an axis says where its worst element lies."""
        element, axis = self.output.element, self.output.axis
        if element is None or axis is None:
            return self.name
        (along, unit), place = self.axis, float(axis[element])
        gaps = abs(np.delete(axis, element) - place)
        text = quantity(place, unit, digits_for(place, gaps.min(initial=math.inf)))
        return f"{self.name} at {text if unit else f'{along} {text}'.strip()}"

    @property
    def row(self) -> Row:
        output, limit, specification = self.output, self.limit, self.problem.specification
        element, lowest, highest = output.element or 0, output.lowest, output.highest
        if limit is not None and limit.segments and output.band is not None:
            limit = limit.between(*(float(ends[element]) for ends in self.mask))
            lowest, highest = output.band[:, element].tolist()
        aims = [self.in_words(limit)] if limit else []
        if self.span:
            aims[0] += f" from {self.span}"
        if sign := specification.signs.get(self.name):
            aims.append("minimise" if sign > 0 else "maximise")
        if (rate := output.failure_rate) is not None:
            mean, sigma = output.mean, output.sigma
            return Row(
                self.label,
                ", ".join(aims),
                ""
                if mean is None
                else quantity(mean, self.unit, digits_for(mean, sigma and sigma / 10)),
                "" if sigma is None else quantity(sigma, self.unit, 3),
                rate_in_words(rate) if limit and not math.isnan(rate) else "",
            )
        ends = [lowest] * bool((limit and limit.min is not None) or "maximise" in aims)
        ends += [highest] * bool((limit and limit.max is not None) or "minimise" in aims)
        margin = math.nan if output.margin is None else output.margin
        error = f" ± {quantity(output.error, self.unit, 2)}" if output.error > 0 else ""
        return Row(
            self.label,
            ", ".join(aims),
            self.written(float(np.ravel(output.nominal)[element])),
            " to ".join(self.written(end, margin) for end in ends or [lowest, highest]) + error,
            "" if math.isnan(margin) else quantity(margin, self.unit, 3),
        )

    def written(self, value: float, margin: float | None = None) -> str:
        spread = self.output.highest - self.output.lowest
        gap = spread / 10 if spread > 1e-9 * abs(value) else None
        gap = self.output.error if self.output.error > 0 else gap
        return quantity(value, self.unit, digits_for(value, gap, margin))

    @property
    def corner(self) -> str:
        """The inputs that matter at the worst case: a tolerance as low or high, others by value."""
        space, causes, words = self.problem.space, self.output.causes, []
        if space.random:  # no corner decides a yield
            return ""
        low, high = (space.place(self.design, end) for end in (space.least, space.most))
        for i, is_condition in zip(space.uncertain, space.is_condition, strict=True):
            one, value = space.inputs[i], self.output.at[space.names[i]]
            if causes.get(one.name, 0) < _MATTERS:
                continue
            text = quantity(value, one.unit, None if one.is_discrete else 4)
            for word, end in () if is_condition else (("high", high[i]), ("low", low[i])):
                text = word if abs(value - end) <= 1e-6 * (high[i] - low[i]) else text
            words.append(f"{one.name} {text}")
        return ", ".join(words)

    @property
    def causes(self) -> str:
        ranked = list(self.output.causes.items())[:_MOST_CAUSES]
        named = [f"{cause} {share:.0%}" for cause, share in ranked if share >= _LEAST_CAUSE]
        count = sum(share >= _LEAST_CAUSE for share in self.output.causes.values())
        return ", ".join(named) + " and others" * (count > len(named))

    def in_words(self, limit: Limit) -> str:
        if limit.segments:
            return str(limit)
        low, high = (
            end if end is None else quantity(end, self.unit, 8) for end in (limit.min, limit.max)
        )
        if low is None or high is None:
            return f"at most {high}" if low is None else f"at least {low}"
        return f"{low} to {high}"
