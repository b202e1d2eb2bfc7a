"""What a design sheet says, whether in a terminal, on a page or as JSON."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv

from problems import WorstCase
from problems.design.problem import DesignProblem
from problems.inputs.names import listed
from problems.native.compilation import Floats
from problems.worst.outputs import Output

_MOST_CAUSES, _LEAST_CAUSE = 4, 0.05


class Row(NamedTuple):
    """An output's line."""

    name: str
    limit: str
    nominal: str
    worst: str
    margin: str
    unit: str
    is_broken: bool


class Yield(NamedTuple):
    passed: int
    samples: int

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, at 95%."""
        passed, failed = self.passed, self.samples - self.passed
        low = float(betaincinv(passed, failed + 1, 0.025)) if passed else 0.0
        return low, float(betaincinv(passed + 1, failed, 0.975)) if failed else 1.0


@dataclass(frozen=True)
class Sheet:
    problem: DesignProblem
    design: Floats
    worst: WorstCase
    origin: str  # how the design and its worst case were found
    chance: Yield | None = None

    @property
    def broken(self) -> list[str]:
        return [name for name, one in self.worst.outputs.items() if (one.margin or 0) < 0]

    @property
    def verdict(self) -> str:
        limits, outputs = self.problem.specification.limits, self.worst.outputs
        if not math.isfinite(self.worst.value):
            also = f", and the design breaks {_limits_on(self.broken)}" if self.broken else ""
            pairs = zip(self.problem.space.names, self.worst.point.tolist(), strict=True)
            point = ", ".join(f"{name} {number(value)}" for name, value in pairs)
            failed = [
                name for name in self.problem.specification.needed if not self._is_known(name)
            ]
            what = f"It gave no {listed(failed)}." if failed else ""
            return (
                f"An evaluation within the tolerances failed, at {point}{also}. "
                f"{self.worst.failure.partition(' Its output ended with:')[0] or what}"
            ).strip()
        if self.broken:
            return f"The design breaks {_limits_on(self.broken)}."
        if not self.worst.is_verified:
            return (
                "The design is not verified: there were too few evaluations to find its worst case."
            )
        objective = self.problem.specification.objective
        reached = f"{objective} is {number(self.worst.value)} at worst"
        if not limits:
            return f"Within the tolerances, {reached}."
        tightest = min(limits, key=lambda name: (outputs[name].margin or 0) / limits[name].scale)
        rest = reached if objective else f"{tightest} has the least margin"
        return f"The design holds every limit, and {rest}."

    @property
    def shape(self) -> str:
        space = self.problem.space
        words = "Each variable varies on its own, so all can be at their extremes at once (a box)."
        if space.is_round.any():
            words = (
                "The variables share one tolerance (a ball): if one is at its extreme, the others "
                "are at their nominal values."
            )
        elif space.is_condition.all():
            words = "Every variable is exact."
        if self.problem.stay_inside:
            words += " No variable passes its bounds."
        if self.problem.conditions:
            words += " Each condition can be anywhere in its range."
        return words

    @property
    def inputs(self) -> list[tuple[str, str, str, str, str]]:
        """Name, value, tolerance or range, unit, and where the value comes from."""
        parts = zip(self.problem.parts, self.design.tolist(), strict=True)
        return [
            (
                one.name,
                f"{value:.8g}",
                one.tolerance,
                one.unit,
                "fixed" if one.lower == one.upper else one.catalogue,
            )
            for one, value in parts
        ] + [
            (
                one.name,
                number(one.lower / 2 + one.upper / 2),
                f"{one.lower:g} to {one.upper:g}",
                one.unit,
                "condition",
            )
            for one in self.problem.conditions
        ]

    @property
    def rows(self) -> list[Row]:
        return [self._row(name, output) for name, output in self.worst.outputs.items()]

    def corner(self, name: str) -> dict[str, str]:
        """Where an output is worst: each tolerance as low or high, and anything else by value."""
        space, at = self.problem.space, self.worst.outputs[name].at
        low, high = (space.place(self.design, end) for end in (space.least, space.most))
        words = {}
        for i, is_condition in zip(space.uncertain, space.is_condition, strict=True):
            value, slack = at[space.names[i]], 1e-6 * (high[i] - low[i])
            ends = [
                word for word, end in (("low", low), ("high", high)) if abs(value - end[i]) <= slack
            ]
            words[space.names[i]] = ends[0] if ends and not is_condition else number(value)
        return words

    def causes(self, name: str) -> str:
        ranked = list(self.worst.outputs[name].causes.items())[:_MOST_CAUSES]
        return ", ".join(f"{cause} {share:.0%}" for cause, share in ranked if share >= _LEAST_CAUSE)

    @property
    def distribution(self) -> str:
        within = "the ball of tolerances" if self.problem.space.is_round.any() else "each tolerance"
        ranges = " and each condition's range" if self.problem.conditions else ""
        return f"uniform within {within}{ranges}"

    @property
    def yield_in_words(self) -> str:
        if self.chance is None:
            return ""
        (passed, samples), (low, high) = self.chance, self.chance.interval
        return (
            f"Yield: {passed / samples:.1%}, since {passed:,} of {samples:,} random samples hold "
            f"every limit. The 95% interval is {low:.1%} to {high:.1%}. This assumes a "
            f"distribution that is {self.distribution}."
        )

    def document(self) -> dict[str, Any]:
        fields = fields_of(self.problem.variables, self.design, self.worst)
        if self.chance is not None:
            fields["yield"] = self.chance._asdict() | {
                "share": self.chance.passed / self.chance.samples,
                "interval": self.chance.interval,
                "distribution": self.distribution,
            }
        return fields

    def _is_known(self, name: str) -> bool:
        output = self.worst.outputs.get(name)
        return output is None or not np.isnan(np.append(output.nominal, output.margin or 0)).any()

    def _row(self, name: str, output: Output) -> Row:
        specification = self.problem.specification
        limit, is_objective = specification.limits.get(name), name == specification.objective
        aims = [str(limit)] if limit else []
        aims += ["maximise" if specification.is_maximised else "minimise"] * is_objective
        ends = [output.lowest] * bool((limit and limit.min is not None) or "maximise" in aims)
        ends += [output.highest] * bool((limit and limit.max is not None) or "minimise" in aims)
        output_name, nominal, element = name, output.nominal, output.element
        if np.ndim(nominal):
            name, nominal = name if element is None else f"{name}[{element}]", nominal[element or 0]
        return Row(
            name,
            ", ".join(aims),
            number(nominal),
            " to ".join(map(number, ends or [output.lowest, output.highest])),
            "" if output.margin is None or math.isnan(output.margin) else number(output.margin, 3),
            specification.unit_of(output_name),
            (output.margin or 0) < 0,
        )


def fields_of(names: tuple[str, ...], design: Floats, worst: WorstCase) -> dict[str, Any]:
    outputs = {name: dataclasses.asdict(output) for name, output in worst.outputs.items()}
    for output in outputs.values():
        for key in ("nominal", "lowest", "highest", "margin"):
            output[key] = strict(output[key])
    named = dict(zip(names, design.tolist(), strict=True))
    return {
        "design": named,
        "outputs": outputs,
        "maxcv": worst.maxcv,
        "holds": worst.holds,
        "warnings": list(worst.warnings),
    }


def strict(value: Any) -> Any:
    """A number or a list for strict JSON, in which what is not finite is null."""
    return np.ma.masked_invalid(np.array([value], dtype=float)).tolist()[0]


def number(value: float, digits: int = 5) -> str:
    return "failed" if math.isnan(value) else f"{float(f'{value:.{digits}g}'):.12g}"


def _limits_on(names: list[str]) -> str:
    return f"its limit{'s' * (len(names) > 1)} on {listed(names)}"
