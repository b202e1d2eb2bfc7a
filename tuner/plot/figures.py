"""The figures of one run."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from heuristics.answer import RunHistory
from problems import Problem, WorstCase
from problems.compilation import Floats
from problems.problem import region_of
from tuner.plot.landscapes import Landscapes, extent

MOST_POINTS = 5000  # a browser draws no more with ease
_PATH, _ANSWER, _FAILED, _GREY = "#e8710a", "#d81b60", "#7b1fa2", "#37474f"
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
    is_wide = good.any() and 0 < values[good].min() < values[good].max() / 100
    figure.update_layout(
        **_LAYOUT,
        height=380,
        legend_y=1.12,
        xaxis_title="evaluations",
        yaxis={"title": "value", "type": "log" if is_wide else "linear"},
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
    # Plotly reads tags in a title, so a name is escaped to stay text.
    first, second = (html.escape(name, quote=False) for name in problem.variables)
    low, high = extent(problem)
    figure.update_xaxes(title_text=first, range=[low[0], high[0]], matches="x")
    figure.update_yaxes(title_text=second, range=[low[1], high[1]], matches="y")
    figure.update_layout(**_LAYOUT, height=580, legend_y=-0.14, coloraxis=_colours(grids.nominal))
    return figure


def _colours(nominal: Floats) -> dict[str, Any]:
    """The highest values share a colour, or one steep corner would flatten all the rest."""
    known = nominal[np.isfinite(nominal)]
    span = {"cmin": known.min(), "cmax": np.quantile(known, 0.95)} if known.size else {}
    return {"colorscale": [[0, "#1d6996"], [0.5, "#8fd0c6"], [1, "#fdf6d8"]], **span}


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
