"""What a design sheet says, whether in a terminal, on a page or as JSON."""

import dataclasses
import importlib.metadata
import itertools
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heuristics.run.result import STOPPED
from problems import Problem, WorstCase
from problems.arrays import Floats
from problems.evaluation.tables import Evaluations
from problems.names import listed
from problems.privacy import shareable
from problems.statement.design import DesignProblem
from problems.statement.problem import no_model
from problems.statement.quantities import Side
from problems.statement.variables import Condition, Variable
from problems.verification.verdict import Status
from problems.verification.yields.shares import Share
from problems.verification.yields.wording import percent
from tuner.sheet.numbers import quantity, strict
from tuner.sheet.outputs import ShownOutput

_NO_GAIN = 1e-5  # of the objective


class Yield(NamedTuple):
    """A plain count."""

    passed: int
    samples: int

    @property
    def interval(self) -> tuple[float, float]:
        return Share.counted(self.passed, self.samples)[1:]


@dataclass(frozen=True)
class Sheet:
    problem: DesignProblem
    design: Floats
    worst: WorstCase
    origin: str  # how the design and its worst case were found
    source: str  # the problem file, the name of a benchmark, or nothing for a problem in Python
    seed: int
    chance: Yield | None = None
    multipliers: Mapping[str, float] = field(default_factory=dict)
    conflict: Mapping[str, float] = field(default_factory=dict)
    tolerance_multipliers: Mapping[str, float] = field(default_factory=dict)
    front: Sequence["Sheet"] = ()  # one for each of its designs
    evaluations: Evaluations | None = None

    @classmethod
    def of_run(cls, problem: DesignProblem, result: Any, source: str = "") -> "Sheet":
        origin = f"{effort_of(problem, result)}."
        if result.success or result.status == STOPPED:
            origin += f" {result.ending or result.message}"
        advice = result.multipliers, result.conflict, result.tolerance_multipliers
        front = [cls(problem, one.x, one, "", source, result.seed) for one in result.front]
        return cls(
            problem,
            result.x,
            result.worst,
            origin,
            source,
            result.seed,
            None,
            *advice,
            front,
            result.evaluations,
        )

    @property
    def front_table(self) -> list[list[str]]:
        """The headings, and for each design its number, its objectives and its variables."""
        specification, is_free = self.problem.specification, self.problem.lower < self.problem.upper
        rows = [["Design", *["Required yield"] * self.is_random, *specification.signs]]
        rows[0] += itertools.compress(self.problem.variables, is_free)
        for number, one in enumerate(self.front, 1):
            yields = [percent(one.worst.min_yield, True)] if one.worst.min_yield else []
            values = [
                quantity(value, specification.unit_of(name), 4)
                for name, value in one.objectives.items()
            ]
            rows.append(
                [
                    str(number),
                    *yields,
                    *values,
                    *itertools.compress((row[1] for row in one.variables), is_free),
                ]
            )
        return rows

    @property
    def place(self) -> int:
        """Of its own design on the front, or else of the last."""
        places = [k for k, one in enumerate(self.front) if (one.design == self.design).all()]
        return max(places, default=len(self.front) - 1)

    @property
    def objectives(self) -> dict[str, float]:
        return dict(
            zip(self.problem.specification.signs, np.ravel(self.worst.value).tolist(), strict=False)
        )

    @property
    def tolerance_gains(self) -> list[tuple[str, str, str]]:
        """Variable, tolerance, and what halving that would gain. The largest comes first."""
        specification, value = self.problem.specification, np.ravel(self.worst.value)[0]
        unit, rows = specification.unit_of(specification.objective or ""), []
        for part, entry in zip(self.problem.parts, self.design.tolist(), strict=True):
            if self.tolerance_multipliers and (spread := part.spread_at(entry)):
                gain = self.tolerance_multipliers[part.name] * spread / 2
                words = quantity(gain, unit, 2) + (
                    f", or {100 * gain / abs(value):.2g}%" if value else ""
                )
                rows.append(
                    (
                        gain,
                        part.name,
                        _tolerance_of(part),
                        words if gain > _NO_GAIN * abs(value) else "nothing",
                    )
                )
        return [row[1:] for row in sorted(rows, key=lambda row: -row[0])]

    @property
    def aim(self) -> str:
        """What a gain is a gain in."""
        specification = self.problem.specification
        return specification.objective or ("the yield" if self.is_random else "the least margin")

    @property
    def outputs(self) -> list[ShownOutput]:
        """Without those that are only an axis."""
        specification = self.problem.specification
        axes = {one.along for one in specification.declared} - set(specification.needed)
        return [
            ShownOutput(self.problem, self.design, name, output)
            for name, output in self.worst.outputs.items()
            if name not in axes
        ]

    @property
    def lines(self) -> list[ShownOutput]:
        """Of the table of outputs, in which each segment of a mask has its own."""
        return [line for one in self.outputs for line in one.segments or [one]]

    @property
    def is_random(self) -> bool:
        return self.worst.estimated_yield is not None

    @property
    def headings(self) -> list[str]:
        """Of the table of outputs."""
        if self.is_random:
            return ["Output", "Limit", "Mean", "Standard deviation", "Failure rate"]
        return ["Output", "Limit", "Nominal", "Worst case", "Margin"]

    @property
    def provenance(self) -> str:
        version = importlib.metadata.version("robust-tuner")
        source = f" from {self._file}" if self.source else ""
        return f"Made by robust-tuner {version}{source}, with seed {self.seed}."

    @property
    def command(self) -> str:
        """The one that checks this design again, if a command can call the model."""
        if not self.source or self.problem.fun is no_model:
            return ""
        values = self.problem.named(self.design)
        at = ",".join(
            f"{one.name}={_value_of(one, values[one.name])}"
            for one in self.problem.parts
            if one.lower < one.upper
        )
        return shlex.join(["tuner", "worst-case", self._file, *(["--at", at] if at else [])])

    @property
    def verdict(self) -> str:
        """Its reason, with the failed point or the objective in their units."""
        limits, outputs = self.problem.specification.limits, self.worst.outputs
        verdict = self.worst.verdict
        if verdict.status is Status.FAILED:
            pairs = zip(
                self.problem.inputs, self.problem.named(self.worst.point).values(), strict=True
            )
            point = ", ".join(f"{one.name} {quantity(value, one.unit, 5)}" for one, value in pairs)
            failed = [
                name for name in self.problem.specification.needed if not self._is_known(name)
            ]
            what = f"It gave no {listed(failed)}." if failed else ""
            cause = shareable(self.worst.failure) or what
            return f"{verdict.reason} It failed at {point}. {cause}".strip()
        if verdict.status is not Status.HOLDS:
            return verdict.reason
        objective = self.problem.specification.objective
        if self.is_random:
            mean = quantity(
                self.worst.value, self.problem.specification.unit_of(objective or ""), 5
            )
            return verdict.reason + f" The mean of {objective} is {mean}." * bool(objective)
        shown = {one.name: one for one in self.outputs}
        values = [
            f"{name} is {shown[name].written(value)}" for name, value in self.objectives.items()
        ]
        reached = f"{listed(values)} at worst" if values else ""
        if not limits:
            return f"Within the tolerances, {reached}."
        tightest = min(limits, key=lambda name: (outputs[name].margin or 0) / limits[name].scale)
        rest = reached if objective else f"{tightest} has the least margin"
        return f"The design holds every limit{verdict.coverage.assurance}, and {rest}."

    @property
    def tone(self) -> str:
        """Of the verdict. A yield of which nothing was required is neither good nor bad."""
        if self.worst.verdict.status is not Status.HOLDS:
            return "fails"
        return "holds" if self.worst.holds else "neutral"

    @property
    def shape(self) -> str:
        space = self.problem.space
        words = "Each variable varies on its own, so all can be at their extremes at once (a box)."
        if space.random:
            words = "Random variables follow their distributions."
            words += " Other tolerances are taken at their worst." * bool(
                (~space.is_random & ~space.is_condition).any()
            )
            for first, second, value in self.problem.correlations:
                words += f" The correlation of {first} and {second} is {value:g}."
        elif space.is_round.any():
            words = (
                "The variables share one tolerance (a ball): if one is at its extreme, the others "
                "are at their nominal values."
            )
        elif space.is_condition.all():
            words = "Every variable is exact."
        if self.problem.stay_inside:
            words += " No variable passes its bounds."
        if self.problem.noisy:
            words += " The model is noisy, so values are means, and ± gives a standard error."
        return words

    @property
    def variables(self) -> list[tuple[str, str, str, str]]:
        """Name, value, tolerance, and where the value comes from."""
        values = self.problem.named(self.problem.space.nominal(self.design))
        return [
            (
                one.name,
                _value_of(one, values[one.name]),
                _tolerance_of(one),
                "fixed" if one.lower == one.upper else one.catalogue,
            )
            for one in self.problem.parts
        ]

    @property
    def conditions(self) -> list[tuple[str, str, str]]:
        """Name, range and nominal value."""
        values = self.problem.named(self.problem.space.nominal(self.design))
        return [
            (one.name, _range_of(one), quantity(values[one.name], one.unit, 8))
            for one in self.problem.conditions
        ]

    @property
    def corners(self) -> list[tuple[str, str]]:
        return [(one.label, corner) for one in self.outputs if (corner := one.corner)]

    @property
    def conflict_rows(self) -> list[tuple[str, str, str]]:
        """Output, limit, and how far that would have to move."""
        rows = []
        for one in self.outputs:
            if one.limit is not None and (move := self.conflict.get(one.name)):
                words = (
                    f"about {quantity(move, one.unit, 3)}" if move < np.inf else "not enough alone"
                )
                rows.append((one.name, one.in_words(one.limit), words))
        return rows

    @property
    def gains(self) -> list[str]:
        """For each limit that binds, what loosening it by 1% would gain."""
        specification, sentences = self.problem.specification, []
        objective, outputs = specification.objective or "", self.worst.outputs
        for name, multiplier in self.multipliers.items():
            if name in specification.signs and specification.has_several:
                continue  # the front shows what that would gain
            limit, spread = specification.limits[name], outputs[name].highest - outputs[name].lowest
            has_scale = limit.segments or limit.min or limit.max
            step = float(f"{(limit.scale if has_scale else spread) / 100 or 0.01:.2g}")
            gain = multiplier * step
            value = self.objectives[objective]
            share = f", or {100 * gain / abs(value):.2g}%" if value else ""
            sentences.append(
                f"Loosening the limit on {name} by {quantity(step, specification.unit_of(name))} "
                "would "
                f"{'raise' if specification.is_maximised else 'lower'} {objective} by about "
                f"{quantity(gain, specification.unit_of(objective), 2)}{share}."
            )
        return sentences

    @property
    def distribution(self) -> str:
        if (space := self.problem.space).random:
            others = ", and uniform over the other ranges" * (not space.is_random.all())
            return f"as stated for each random variable{others}"
        within = "the ball of tolerances" if self.problem.space.is_round.any() else "each tolerance"
        ranges = " and each condition's range" if self.problem.conditions else ""
        return f"uniform within {within}{ranges}"

    @property
    def yield_in_words(self) -> str:
        if self.chance is None:
            return ""
        (passed, samples), (low, high) = self.chance, self.chance.interval
        if self.is_random:
            return (
                f"Monte Carlo sampling gives {percent(passed / samples)}, since {passed:,} of "
                f"{samples:,} random units hold every limit. Its 95% interval is {percent(low)} "
                f"to {percent(high)}. The distribution is {self.distribution}."
            )
        return (
            f"Yield: {passed / samples:.1%}, since {passed:,} of {samples:,} random samples hold "
            f"every limit. The 95% interval is {low:.1%} to {high:.1%}. This assumes a "
            f"distribution that is {self.distribution}."
        )

    def document(self) -> dict[str, Any]:
        fields = fields_of(self.problem, self.design, self.worst) | {"seed": self.seed}
        fields["front"] = [
            {
                "x": one.design.tolist(),
                "value": strict(one.worst.value),
                "point": one.worst.point.tolist(),
                "nfev": one.worst.nfev,
                "min_yield": one.worst.min_yield,
            }
            | fields_of(self.problem, one.design, one.worst)
            for one in self.front
        ]
        if self.chance is not None:
            fields["yield"] = self.chance._asdict() | {
                "share": self.chance.passed / self.chance.samples,
                "interval": self.chance.interval,
                "distribution": self.distribution,
            }
        return fields

    @property
    def _file(self) -> str:
        """A sheet is handed on, so it does not show where the user keeps things."""
        path = Path(self.source)
        return path.name if path.is_absolute() else self.source

    def _is_known(self, name: str) -> bool:
        output = self.worst.outputs.get(name)
        return output is None or not np.isnan(np.append(output.nominal, output.margin or 0)).any()


def effort_of(problem: Problem, result: Any) -> str:
    failed = f", of which {result.nfail:,} failed" if result.nfail else ""
    return f"{problem.name}, by {result.method} in {result.nfev:,} evaluations{failed}"


def fields_of(problem: Problem, design: Floats, worst: WorstCase) -> dict[str, Any]:
    outputs = {name: dataclasses.asdict(output) for name, output in worst.outputs.items()}
    for output in outputs.values():
        for key in ("nominal", "lowest", "highest", "margin", "axis", "band", "error"):
            output[key] = strict(output[key])
        for key in ("failure_rate", "mean", "sigma", "histogram"):
            output[key] = strict(output[key])
        for segment in output["segments"]:
            segment["failure_rate"] = strict(segment["failure_rate"])
    return {
        "design": problem.named(design),
        "outputs": outputs,
        "maxcv": worst.maxcv,
        "holds": worst.holds,
        "estimated_yield": worst.estimated_yield,
        "yield_interval": worst.yield_interval,
        "verdict": {
            "status": int(worst.verdict.status),
            "reason": worst.verdict.reason,
            "coverage": str(worst.coverage),
        },
        "confidence": worst.confidence,
        "unseen": list(worst.unseen),
        "unseen_count": worst.unseen_count,
        "warnings": list(worst.warnings),
    }


def _value_of(part: Variable, value: Any) -> str:
    return quantity(value, part.unit, is_part=part.catalogue.startswith("E"))


def _tolerance_of(part: Variable) -> str:
    band = _band_of(part)
    if (distribution := part.distribution) is None:
        return band
    if (sigma := distribution.sigma) is None:
        is_bounded = distribution.kind in ("uniform", "triangular")
        return f"{distribution.kind}, {band}" + ("" if is_bounded else " at 3σ")
    size = str(sigma) if sigma.share else quantity(sigma.amount, part.unit, 6)
    words = f"{distribution.kind}, σ = {size}"
    if any((*part.below, *part.above)):
        words += f", inspected to {_band_of(dataclasses.replace(part, shift=Side()))}"
    return words


def _band_of(part: Variable) -> str:
    def written(side: Side) -> str:
        if np.isinf(side.amount):
            return "∞"
        return str(side) if side.share else quantity(side.amount, part.unit, 6)

    if any(part.shift):
        amount, share = part.above.amount, part.above.share * (1 + part.shift.share)
        ends = [Side(part.shift.amount + k * amount, part.shift.share + k * share) for k in (-1, 1)]
        return " / ".join("+" * (max(end) > 0) + written(end) for end in ends)
    if part.below != part.above:
        signs = "+" if sum(part.below) < 0 else "-", "-" if sum(part.above) < 0 else "+"
        below, above = (written(Side(*map(abs, side))) for side in (part.below, part.above))
        return f"{signs[0]}{below} / {signs[1]}{above}"
    return f"±{written(part.above)}" if any(part.above) else "exact"


def _range_of(condition: Condition) -> str:
    if condition.choices is not None:
        names = [quantity(name, condition.unit) for name in condition.choices.names]
        return ", ".join(names) if len(names) <= 12 else f"each of {len(names):,} choices"
    return " to ".join(
        quantity(end, condition.unit, 8) for end in (condition.lower, condition.upper)
    )
