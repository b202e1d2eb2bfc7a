"""A list along its axis: the nominal, the band of all cases seen, and the mask."""

import numpy as np
import plotly.graph_objects as go

from problems.arrays import Floats
from studies.pages import as_text
from tuner.sheet.figures import BROKEN, FREE, HOLDS, laid_out, titled
from tuner.sheet.outputs import ShownOutput

_SEGMENT_REACH = 4  # times the margin and the band at the worst element
_LOGARITHMIC_FROM = 30  # the widest gap in the axis, over the narrowest


def curve(shown: ShownOutput) -> go.Figure:
    output = shown.output
    assert output.band is not None and output.element is not None
    axis = np.arange(len(output.nominal), dtype=float) if output.axis is None else output.axis
    order = axis.argsort(kind="stable")
    if shown.segment is not None:
        order = order[np.isfinite(shown.mask).max(axis=0)[order]]
    x, (lowest, highest), (low, high) = (
        axis[order],
        output.band[:, order],
        np.array(shown.mask)[:, order],
    )
    view = _view(shown, np.array([lowest, highest]), np.array([low, high]))
    colour = FREE if shown.limit is None else BROKEN if shown.is_broken else HOLDS
    figure = go.Figure()
    for k, (places, ends) in enumerate([*_areas(x, low, view[0]), *_areas(x, high, view[1])]):
        look = {"fillcolor": "rgba(198,40,40,0.18)", "line": {"color": BROKEN, "width": 1}}
        figure.add_scatter(
            x=places,
            y=ends,
            fill="toself",
            mode="lines",
            name="forbidden",
            showlegend=k == 0,
            hoverinfo="skip",
            **look,
        )
    band = {"mode": "lines", "line": {"color": "#78a6d0", "width": 1}, "name": "all cases seen"}
    figure.add_scatter(x=x, y=lowest, showlegend=False, **band)
    figure.add_scatter(x=x, y=highest, fill="tonexty", fillcolor="rgba(120,166,208,0.4)", **band)
    figure.add_scatter(
        x=x,
        y=output.nominal[order],
        mode="lines",
        name="nominal",
        line={"color": "#123c63", "width": 1.5},
    )
    figure.add_scatter(
        x=[axis[output.element]],
        y=[_worst_value(shown)],
        mode="markers",
        name=as_text(f"worst: {shown.label}"),
        marker={"color": colour, "size": 11, "line": {"color": "white", "width": 1}},
    )
    gaps = np.diff(x)
    is_log = x[0] > 0 and len(x) > 2 and gaps[-1] > _LOGARITHMIC_FROM * gaps[0]
    return laid_out(figure, 340 if shown.segment is None else 230).update_layout(
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        xaxis={
            "title": titled(*shown.axis),
            "type": "log" if is_log else "linear",
            "exponentformat": "SI",
        },
        yaxis={"title": titled(shown.name, shown.unit), "range": view, "exponentformat": "SI"},
    )


def _view(shown: ShownOutput, band: Floats, mask: Floats) -> tuple[float, float]:
    """That of a segment leaves out values far on the safe side, such as a stop band's notches."""
    values, ends = band[np.isfinite(band)], mask[np.isfinite(mask)]
    if shown.segment is not None and shown.output.band is not None:
        worst = shown.output.band[:, shown.output.element]
        reach = _SEGMENT_REACH * (abs(shown.output.margin or 0) + np.ptp(worst))
        if reach > 0:
            values = values.clip(ends.min() - reach, ends.max() + reach)
    values = np.append(values, ends)
    room = np.ptp(values) / 12 or 1
    return values.min() - room, values.max() + room


def _worst_value(shown: ShownOutput) -> float:
    assert shown.output.band is not None
    element = shown.output.element
    (lowest, highest), (low, high) = shown.output.band[:, element], np.array(shown.mask)[:, element]
    if shown.limit is None:
        return float(lowest if shown.problem.specification.signs.get(shown.name) == -1 else highest)
    return float(lowest if lowest - low < high - highest else highest)


def _areas(x: Floats, ends: Floats, edge: float) -> list[tuple[Floats, Floats]]:
    """For each stretch that has a limit, the outline between that and the edge of the view."""
    limited = np.flatnonzero(np.isfinite(ends))
    stretches = np.split(limited, np.flatnonzero(np.diff(limited) > 1) + 1) if len(limited) else []
    return [
        (np.append(x[one], x[one[[-1, 0]]]), np.append(ends[one], [edge] * 2)) for one in stretches
    ]
