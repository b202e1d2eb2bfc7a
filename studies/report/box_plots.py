"""The geometry of Tukey's box plots. The page gets a few coordinates, not every score."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from studies.analysis.findings import failures, number
from studies.analysis.scores import Sample, bounded
from studies.report.axis import Axis

_LEFT, _RIGHT, _WIDTH = 136, 344, 370
_ROW_HEIGHT = 20
_MOST_NAME_LETTERS = 13


class FiveNumbers(NamedTuple):
    lower_whisker: float
    lower_quartile: float
    median: float
    upper_quartile: float
    upper_whisker: float


@dataclass(frozen=True)
class Row:
    heuristic: str
    label: str
    y: int
    failed: int
    description: str
    box: FiveNumbers | None  # as x coordinates; None if every run failed
    outliers: list[int]
    below_axis: bool
    above_axis: bool


@dataclass(frozen=True)
class BoxPlot:
    rows: list[Row]
    ticks: list[tuple[float, str]]
    logarithmic: bool
    bottom: int
    left: int = _LEFT
    right: int = _RIGHT
    width: int = _WIDTH


def box_plot(samples: Mapping[str, Sample]) -> BoxPlot:
    """The axis spans the whiskers, so that one wild run does not flatten every box."""
    finite = {name: bounded(sample[np.isfinite(sample)]) for name, sample in samples.items()}
    boxes = {name: five_numbers(values) for name, values in finite.items() if values.size}
    ends = [end for box in boxes.values() for end in box] or [0.0]
    axis = Axis.covering(min(ends), max(ends))
    rows = [
        _row(name, place, finite[name], failures(sample), boxes.get(name), axis)
        for place, (name, sample) in enumerate(samples.items())
    ]
    ticks = axis.ticks() if boxes else {}
    placed = list(zip(_coordinates(np.array(list(ticks)), axis), ticks.values(), strict=True))
    return BoxPlot(rows, placed, axis.logarithmic, bottom=len(rows) * _ROW_HEIGHT)


def five_numbers(values: Sample) -> FiveNumbers:
    """Whiskers reach the last values within 1.5 interquartile ranges of the box."""
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    reach = 1.5 * (upper - lower)
    near = values[(values >= lower - reach) & (values <= upper + reach)]
    return FiveNumbers(
        float(near.min(initial=lower)), lower, median, upper, float(near.max(initial=upper))
    )


def _row(
    name: str, place: int, values: Sample, failed: int, box: FiveNumbers | None, axis: Axis
) -> Row:
    description, outliers = "every run failed or broke a limit", values
    if box:
        description = (
            f"median {number(box.median)}, quartiles {number(box.lower_quartile)} to "
            f"{number(box.upper_quartile)}, range {number(values.min())} to {number(values.max())}"
        )
        outliers = values[(values < box.lower_whisker) | (values > box.upper_whisker)]
    on_axis = outliers[(outliers >= axis.low) & (outliers <= axis.high)]
    return Row(
        heuristic=name,
        label=_shortened(name),
        y=place * _ROW_HEIGHT + _ROW_HEIGHT // 2,
        failed=failed,
        description=description,
        box=FiveNumbers(*_coordinates(np.array(box), axis)) if box else None,
        outliers=sorted({round(x) for x in _coordinates(on_axis, axis)}),
        below_axis=bool(np.any(outliers < axis.low)),
        above_axis=bool(np.any(outliers > axis.high)),
    )


def _shortened(name: str) -> str:
    """Both ends stay, since users' heuristics often share a file or a prefix."""
    return name if len(name) <= _MOST_NAME_LETTERS else f"{name[:4]}…{name[-8:]}"


def _coordinates(values: Sample, axis: Axis) -> list[float]:
    return [round(float(_LEFT + (_RIGHT - _LEFT) * part), 1) for part in axis.fractions(values)]
