"""Plots of the rescored answers against the evaluations spent."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from studies.analysis.scores import Instance, Sample, Scores, bounded
from studies.analysis.standings import in_order
from studies.report.axis import Axis

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 320, 8, 170
_COLOURS = "#2166ac", "#d98324", "#2e7d32", "#c62828", "#7b52ab", "#795548", "#d45fa6", "#596373"


class Curve(NamedTuple):
    name: str
    colour: str
    line: str  # as the points of SVG
    band: str


class Plot(NamedTuple):
    title: str
    curves: list[Curve]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def convergence_plots(scores: Scores) -> list[Plot]:
    """One for each instance, after one of the ranks on all of them if there are several."""
    traced = [series for series in scores.series if series.anytime]
    if not traced:
        return []
    counts, tables = sorted(traced[0].anytime), dict[Instance, dict[str, Sample]]()
    for series in (one for one in traced if sorted(one.anytime) == counts):
        table = bounded(np.array([series.anytime[count] for count in counts], float))
        tables.setdefault(series.instance, {})[series.heuristic] = table
    names = in_order(series.heuristic for series in traced)
    plots = [_plot(str(instance), counts, tables[instance], names) for instance in sorted(tables)]
    if len(tables) > 1:
        ranked = [_percentiles(one) for one in tables.values()]
        pooled = {name: [one[name] for one in ranked if name in one] for name in names}
        together = {name: np.hstack(parts) for name, parts in pooled.items() if parts}
        plots.insert(
            0, _plot("All instances, as percentiles of their scores", counts, together, names)
        )
    return plots


def _percentiles(tables: Mapping[str, Sample]) -> dict[str, Sample]:
    """Among all scores on one instance, so that instances of any scale count alike."""
    whole = np.hstack(list(tables.values()))
    shares = 100 * (stats.rankdata(whole).reshape(whole.shape) - 0.5) / whole.size
    ends = np.cumsum([table.shape[1] for table in tables.values()])
    return dict(zip(tables, np.split(shares, ends[:-1], axis=1), strict=True))


def _plot(title: str, counts: list[int], tables: Mapping[str, Sample], names: list[str]) -> Plot:
    """Each table is by checkpoint and run."""
    quartiles = {
        name: np.quantile(table, (0.25, 0.5, 0.75), axis=1, method="inverted_cdf")
        for name, table in tables.items()
    }
    finite = np.concatenate([one[np.isfinite(one)] for one in quartiles.values()])
    across = Axis(counts[0], max(counts[-1], counts[0] + 1), logarithmic=True)
    up = Axis.covering(*((finite.min(), finite.max()) if len(finite) else (0, 1)))

    def x_of(values: list[int] | list[float]) -> Sample:
        return (_LEFT + (_RIGHT - _LEFT) * across.fractions(values)).round(1)

    def y_of(values: Sample | list[float]) -> Sample:
        return (_BOTTOM - (_BOTTOM - _TOP) * up.fractions(values)).round(1)

    def points(values: Sample, is_shown: Sample) -> list[str]:
        return [f"{x},{y}" for x, y in np.column_stack([x_of(counts), y_of(values)])[is_shown > 0]]

    curves = []
    for name in in_order(quartiles):
        low, middle, high = quartiles[name]
        is_shown, colour = 1.0 * np.isfinite(middle), _COLOURS[names.index(name) % len(_COLOURS)]
        band = points(low, is_shown) + points(high, is_shown)[::-1]
        curves.append(Curve(name, colour, " ".join(points(middle, is_shown)), " ".join(band)))
    x_ticks, y_ticks = across.ticks(), up.ticks()
    return Plot(
        title,
        curves,
        list(zip(x_of(list(x_ticks)).tolist(), x_ticks.values(), strict=True)),
        list(zip(y_of(list(y_ticks)).tolist(), y_ticks.values(), strict=True)),
    )
