"""Each output's histogram over the built units, against its limits."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from tuner.sheet.content import Sheet
from tuner.sheet.figures import BROKEN, FREE, HOLDS, laid_out, titled

_ROW_HEIGHT, _MOST_OUTPUTS = 150, 20
_FURTHEST = 2.0  # widths of the histogram, beyond which a limit would squeeze it


def distributions(sheet: Sheet) -> go.Figure:
    shown = [one for one in sheet.outputs if one.output.histogram is not None][:_MOST_OUTPUTS]
    figure = make_subplots(rows=len(shown), vertical_spacing=0.4 / len(shown))
    for row, one in enumerate(shown, 1):
        middles, shares = np.asarray(one.output.histogram)
        colour = FREE if one.limit is None else BROKEN if one.is_broken else HOLDS
        bars = go.Bar(
            x=middles, y=shares, marker_color=colour, hovertemplate="%{y:.2%}<extra></extra>"
        )
        figure.add_trace(bars, row, 1)
        ends = [float(end[one.output.element or 0]) for end in one.mask]
        near = [end for end in ends if abs(end - middles.mean()) < _FURTHEST * np.ptp(middles)]
        low, high = min([middles[0], *near]), max([middles[-1], *near])
        view = low - (high - low) / 12, high + (high - low) / 12
        for end, edge in zip(ends, view, strict=True):
            if np.isfinite(end):
                area = {"fillcolor": BROKEN, "opacity": 0.2, "line_width": 0}
                figure.add_vrect(np.clip(end, *view), edge, row=row, col=1, **area)
        title = titled(one.label, one.unit)
        figure.update_xaxes(range=view, title=title, title_standoff=4, row=row, col=1)
    figure.update_xaxes(exponentformat="SI").update_yaxes(visible=False)
    return laid_out(figure, len(shown) * _ROW_HEIGHT + 20).update_layout(
        bargap=0.05, showlegend=False
    )
