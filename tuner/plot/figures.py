"""The figures of one run."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from heuristics.run.result import RunHistory
from problems import Problem, WorstCase
from problems.arrays import Floats
from problems.statement.problem import region_of
from studies.pages import as_text
from tuner.plot.landscapes import Landscapes, extent

MOST_POINTS = 5000  # a browser draws no more with ease
_PATH, _ANSWER, _FAILED, _GREY = "#e8710a", "#d81b60", "#7b1fa2", "#37474f"
_HEIGHTS = ["#2b6ca3", "#4d9bbd", "#7fc4c4", "#b5e0c8", "#e2f1d0", "#fdf6d8"]
_LAYOUT = {"template": "simple_white", "margin": {"t": 40, "b": 40}, "legend_orientation": "h"}


def thinned(history: RunHistory, most: int = MOST_POINTS) -> slice:
    return slice(None, None, -(-len(history.values) // most))


def convergence(history: RunHistory, worst: WorstCase) -> go.Figure:
    count, kept = len(history.values), thinned(history)
    numbers, values = np.arange(1, count + 1)[kept], history.values[kept]
    good = np.isfinite(values)
    figure = go.Figure(_dots("evaluation", numbers[good], values[good], _GREY, 3, opacity=0.3))
    if len(history.best_rows):
        figure.add_scatter(
            x=[*(history.best_rows + 1).tolist(), count],
            y=[*history.best_values.tolist(), history.best_values[-1]],
            name="worst value seen around the best design",
            mode="lines",
            line={"color": _PATH, "shape": "hv", "width": 3},
        )
    if np.isfinite(worst.value):
        figure.add_trace(_dots("worst case of the answer", [count], [worst.value], _ANSWER, 11))
    if not good.all():
        failed = _dots("failed evaluation", numbers[~good], np.ones((~good).sum()), _FAILED, 5, "x")
        figure.add_trace(failed.update(yaxis="y2", hoverinfo="x+name"))
        figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1.02], "visible": False})
    figure.update_layout(
        **_LAYOUT,
        height=380,
        legend_y=1.12,
        xaxis_title="evaluations",
        yaxis={"title": "value", **_value_axis(history, worst)},
    )
    return figure


def maps(problem: Problem, result: Any, worst: WorstCase, grids: Landscapes) -> go.Figure:
    figure = make_subplots(cols=2, subplot_titles=["Nominal value", "Worst case"])
    for column, grid in enumerate((grids.nominal, grids.worst), 1):
        heights = go.Heatmap(x=grids.x, y=grids.y, z=grid, coloraxis="coloraxis", name="")
        figure.add_trace(heights, row=1, col=column)
        marks = _evaluations(result.history) if column == 1 else []
        for trace in [*marks, *_answer(problem, result, worst)]:
            trace.update(legendgroup=trace.name, showlegend=column == 1)
            figure.add_trace(trace, row=1, col=column)
    first, second = (as_text(name) for name in problem.variables)
    low, high = extent(problem)
    figure.update_xaxes(title_text=first, range=[low[0], high[0]], matches="x")
    figure.update_yaxes(title_text=second, range=[low[1], high[1]], matches="y")
    figure.update_layout(**_LAYOUT, height=580, legend_y=-0.14, coloraxis=_colours(grids.nominal))
    return figure


def _colours(nominal: Floats) -> dict[str, Any]:
    """Each colour covers a like area, or one steep edge would flatten all the rest."""
    known = nominal[np.isfinite(nominal)]
    levels = np.quantile(known, np.linspace(0, 0.9, len(_HEIGHTS))) if known.size else np.zeros(1)
    if levels[0] == levels[-1]:
        return {"colorscale": _HEIGHTS}
    stops = ((levels - levels[0]) / (levels[-1] - levels[0])).tolist()
    scale = list(zip(stops, _HEIGHTS, strict=True))
    return {"colorscale": scale, "cmin": levels[0], "cmax": levels[-1]}


def _value_axis(history: RunHistory, worst: WorstCase) -> dict[str, Any]:
    """Outliers start out of view, so that the progress of the best design shows."""
    values = history.values[np.isfinite(history.values)]
    if values.size == 0:
        return {}
    if 0 < values.min() < values.max() / 100:
        return {"type": "log"}
    marks = np.array([np.quantile(values, 0.9), worst.value, *history.best_values])
    low, high = values.min(), marks[np.isfinite(marks)].max()
    margin = (high - low) / 15
    return {"range": [low - margin, high + margin]} if margin else {}


def _evaluations(history: RunHistory) -> list[go.Scatter]:
    kept = thinned(history)
    points, good = history.points[kept], np.isfinite(history.values[kept])
    return [
        _dots("evaluation", points[good, 0], points[good, 1], _GREY, 2.5, opacity=0.5),
        _dots("failed evaluation", points[~good, 0], points[~good, 1], _FAILED, 5, "x"),
    ]


def _answer(problem: Problem, result: Any, worst: WorstCase) -> list[go.Scatter]:
    path, outline = result.history.best_points, _outline(problem, result.x)
    return [
        _dots("path of the best", path[:, 0], path[:, 1], _PATH, 5).update(
            mode="lines+markers", line_color=_PATH
        ),
        _dots("neighbourhood", outline[:, 0], outline[:, 1], _ANSWER, 1).update(
            mode="lines", line_color=_ANSWER
        ),
        _dots("answer", result.x[:1], result.x[1:], _ANSWER, 12, "star"),
        _dots("worst point", worst.point[:1], worst.point[1:], "black", 9, "diamond"),
    ]


def _outline(problem: Problem, centre: Floats) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 97)
    offsets = np.column_stack([np.cos(angles), np.sin(angles)])
    if problem.shape == "box":
        offsets /= abs(offsets).max(axis=1, keepdims=True)
    return np.asarray(np.clip(centre + offsets * region_of(problem).radius, *extent(problem)))


def _dots(
    name: str, x: Any, y: Any, colour: str, size: float, symbol: str = "circle", opacity: float = 1
) -> go.Scatter:
    marker = {"color": colour, "size": size, "symbol": symbol, "opacity": opacity}
    return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker)
