"""The figures of a design sheet."""

import math

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from studies.pages import as_text
from tuner.sheet.content import Sheet

HOLDS, BROKEN, FREE = "#2e7d32", "#c62828", "#546e7a"
_ROW_HEIGHT = 62
_MOST_OUTPUTS = 60
_COLOURS = qualitative.Safe


def margins(sheet: Sheet) -> go.Figure:
    """Each output on its own axis: its range, its nominal value, and in red what is forbidden."""
    outputs = [
        (one.name, one.output)
        for one in sheet.outputs
        if math.isfinite(one.output.highest - one.output.lowest) and not one.is_curve
    ]
    outputs = outputs[:_MOST_OUTPUTS]
    rows = max(1, len(outputs))
    figure, shapes = make_subplots(rows=rows, vertical_spacing=0.55 / rows), []
    for row, (name, output) in enumerate(outputs, 1):
        limit, label = sheet.problem.specification.limits.get(name), [as_text(name)]
        colour = FREE if limit is None else BROKEN if (output.margin or 0) < 0 else HOLDS
        ends, nominal = [output.lowest, output.highest], np.ravel(output.nominal).tolist()
        bar = go.Scatter(x=ends, y=label * 2, mode="lines", line={"color": colour, "width": 14})
        marker = {"color": "white", "size": 9, "line": {"color": "black", "width": 1.5}}
        dots = go.Scatter(x=nominal, y=label * len(nominal), mode="markers", marker=marker)
        figure.add_traces([bar.update(name="range"), dots.update(name="nominal")], row, 1)
        bounds = [] if limit is None else [limit.min, limit.max]
        shown = [*ends, *(bound for bound in bounds if bound is not None)]
        room = (max(shown) - min(shown)) / 8 or abs(shown[0]) / 8 or 1
        view = min(shown) - room, max(shown) + room
        figure.update_xaxes(range=view, row=row, col=1)
        axis = "" if row == 1 else row
        shapes += [
            {
                "x0": bound,
                "x1": edge,
                "xref": f"x{axis}",
                "y0": 0,
                "y1": 1,
                "yref": f"y{axis} domain",
            }
            for bound, edge in zip(bounds, view, strict=False)
            if bound is not None
        ]
    forbidden = {"type": "rect", "fillcolor": BROKEN, "opacity": 0.2, "line_width": 0}
    figure.update_yaxes(type="category", showline=False, ticks="")
    figure.update_xaxes(exponentformat="SI")
    return laid_out(figure, rows * _ROW_HEIGHT + 20).update_layout(
        shapes=[shape | forbidden for shape in shapes], showlegend=False
    )


def causes(sheet: Sheet) -> go.Figure:
    outputs = [(one.name, one.output) for one in sheet.outputs if one.output.causes][:_MOST_OUTPUTS]
    named = {cause for _, output in outputs for cause in output.causes}
    figure = go.Figure()
    for k, cause in enumerate(name for name in sheet.problem.space.names if name in named):
        shares = [100 * output.causes.get(cause, 0) for _, output in outputs]
        figure.add_bar(
            x=shares,
            y=[as_text(name) for name, _ in outputs],
            name=as_text(cause),
            text=[as_text(cause) if share >= 6 else "" for share in shares],
            textposition="inside",
            insidetextanchor="middle",
            orientation="h",
            marker_color=_COLOURS[k % len(_COLOURS)],
            hovertemplate="%{x:.0f}%",
        )
    return laid_out(figure, 34 * len(outputs) + 100).update_layout(
        barmode="stack",
        legend={"orientation": "h", "traceorder": "normal", "y": 1, "yanchor": "bottom"},
        xaxis={"ticksuffix": "%", "range": [0, 100]},
        yaxis={"type": "category", "autorange": "reversed", "showline": False, "ticks": ""},
    )


def laid_out(figure: go.Figure, height: int) -> go.Figure:
    margin = {"t": 10, "b": 30, "l": 110, "r": 20}
    return figure.update_layout(template="simple_white", height=height, margin=margin)


def titled(name: str, unit: str) -> str:
    """For the axis of a figure."""
    return as_text(f"{name} ({unit})" if unit else name)
