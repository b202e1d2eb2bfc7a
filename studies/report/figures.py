"""The figures of the report. They are plain dicts, since Plotly's objects are slow to build."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from studies.analysis.findings import failures
from studies.analysis.scores import Instance, Sample, Scores, bounded
from studies.analysis.standings import Standings, in_order
from studies.pages import as_text

Figure = dict[str, Any]
# Beyond this ratio of its ends, a linear axis would squeeze the best boxes into a line.
_LOGARITHMIC_FROM = 30
_ROW_HEIGHT, _MOST_NAME_LETTERS = 26, 20
_COLOURS = "#2166ac", "#d98324", "#2e7d32", "#c62828", "#7b52ab", "#795548", "#d45fa6", "#596373"
_BEST, _OTHER = _COLOURS[0], "#8a93a0"
_LAYOUT = {"margin": {"t": 4, "b": 4, "l": 4, "r": 8}, "font": {"size": 12}}


def box_plot(standings: Standings, instance: Instance) -> Figure:
    """Tukey's. The axis spans the whiskers, so that one wild run does not flatten every box."""
    best, boxes, labels, ends = standings.winners(instance), [], [], list[float]()
    for row, (name, sample) in enumerate(standings.samples[instance].items()):
        label = as_text(_shortened(name))
        if name in best:
            label = f"★ {label}"
        if failed := failures(sample):
            label += f" ({failed:,} {'left out' if instance in standings.broken else 'failed'})"
        labels.append(label)
        if len(values := bounded(sample[np.isfinite(sample)])):
            ends += whiskers(values)
            look = {"marker": {"color": _BEST if name in best else _OTHER, "size": 3}}
            boxes.append({"type": "box", "x": values, "y0": row, "hoverinfo": "x", **look})
    rows = {"tickvals": np.arange(len(labels)), "ticktext": labels, "zeroline": False}
    rows |= {"range": [len(labels) - 0.5, -0.5], "automargin": True, "showgrid": False}
    layout = {"height": _ROW_HEIGHT * (len(labels) + 1), "xaxis": _axis(ends), "yaxis": rows}
    return {"data": boxes, "layout": _LAYOUT | layout | {"showlegend": False}}


def whiskers(values: Sample) -> list[float]:
    """The last values within 1.5 interquartile ranges of the box."""
    lower, upper = np.quantile(values, [0.25, 0.75], method="hazen")  # as Plotly does
    reach = 1.5 * (upper - lower)
    near = values[(values >= lower - reach) & (values <= upper + reach)]
    return [float(near.min(initial=lower)), float(near.max(initial=upper))]


def convergence_plots(scores: Scores) -> dict[str, Figure]:
    """By title. One for each instance, after one of the ranks on all if there are several."""
    traced = [series for series in scores.series if series.anytime]
    if not traced:
        return {}
    counts, tables = sorted(traced[0].anytime), dict[Instance, dict[str, Sample]]()
    for series in (one for one in traced if sorted(one.anytime) == counts):
        table = bounded(np.array([series.anytime[count] for count in counts], float))
        tables.setdefault(series.instance, {})[series.heuristic] = table
    names, plots = in_order(series.heuristic for series in traced), {}
    if len(tables) > 1:
        ranked = [_percentiles(one) for one in tables.values()]
        pooled = {name: [one[name] for one in ranked if name in one] for name in names}
        together = {name: np.hstack(parts) for name, parts in pooled.items() if parts}
        plots["All instances, as percentiles of their scores"] = _curves(counts, together, names)
    return plots | {str(one): _curves(counts, tables[one], names) for one in sorted(tables)}


def _percentiles(tables: Mapping[str, Sample]) -> dict[str, Sample]:
    """Among all scores on one instance, so that instances of any scale count alike."""
    whole = np.hstack(list(tables.values()))
    shares = 100 * (stats.rankdata(whole).reshape(whole.shape) - 0.5) / whole.size
    ends = np.cumsum([table.shape[1] for table in tables.values()])
    return dict(zip(tables, np.split(shares, ends[:-1], axis=1), strict=True))


def _curves(counts: list[int], tables: Mapping[str, Sample], names: list[str]) -> Figure:
    """Each table has the shape (checkpoints, runs)."""
    traces, shown = [], list[float]()
    for name in in_order(tables):
        quartiles = np.quantile(tables[name], (0.25, 0.5, 0.75), axis=1, method="inverted_cdf")
        shown += quartiles[np.isfinite(quartiles)].tolist()
        colour = _COLOURS[names.index(name) % len(_COLOURS)]
        line = {"x": counts, "mode": "lines", "name": as_text(name), "legendgroup": name}
        edge = line | {"line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"}
        low, middle, high = quartiles
        traces += [
            edge | {"y": low},
            edge | {"y": high, "fill": "tonexty", "fillcolor": f"{colour}26"},
            line | {"y": middle, "line": {"color": colour}},
        ]
    across = {"type": "log", "title": {"text": "evaluations"}, "automargin": True}
    across["minorloglabels"] = "complete"
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "tracegroupgap": 0}
    layout = {"height": 280, "xaxis": across, "yaxis": _axis(shown), "legend": legend}
    return {"data": traces, "layout": _LAYOUT | layout}


def _axis(values: Sequence[float]) -> dict[str, Any]:
    """One that just covers them."""
    ends = np.array([min(values, default=0), max(values, default=0)])
    is_log = ends[0] > 0 and ends[1] / _LOGARITHMIC_FROM > ends[0]
    low, high = (np.log10(ends) if is_log else ends).tolist()
    room = (high - low) / 20 or abs(high) / 10 or 1
    view = {"type": "log" if is_log else "linear", "range": [low - room, high + room]}
    view["minorloglabels"] = "complete"
    return view | {"automargin": True, "zeroline": False, "exponentformat": "e"}


def _shortened(name: str) -> str:
    """Both ends stay, since users' heuristics often share a file or a prefix."""
    return name if len(name) <= _MOST_NAME_LETTERS else f"{name[:7]}…{name[-12:]}"
