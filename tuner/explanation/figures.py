"""The figures of an explanation."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from studies.pages import as_text
from studies.runs.work import Value
from tuner.explanation.explanation import Explanation, written
from tuner.study.record import StudyRecord
from tuner.study.result import Result
from tuner.study.space import Domain, Range

_GOOD, _BAD, _UNCLEAR, _LINE = "#2e7d32", "#c62828", "#9e9e9e", "#2b7bba"
_VERDICTS = {"better": _GOOD, "worse": _BAD, "unclear": _UNCLEAR}
_COLUMNS, _ROW_HEIGHT, _BAR_HEIGHT = 3, 240, 34


def path(explanation: Explanation) -> go.Figure:
    """Each bar begins where the one above it ends."""
    steps = explanation.shares.steps
    gains = np.array([step.gain for step in steps])
    bars = go.Bar(
        y=[
            as_text(f"{one.parameter}: {written(one.before)} → {written(one.after)}")
            for one in steps
        ],
        x=gains.tolist(),
        base=(gains.cumsum() - gains).tolist(),
        error_x={"array": [step.gain_error for step in steps], "thickness": 1},
        marker_color=[
            (_GOOD if one.gain > 0 else _BAD) if one.is_clear else _UNCLEAR for one in steps
        ],
        hovertext=[f"{step.share:.0%} ± {step.error:.0%} of the gain" for step in steps],
        hoverinfo="text",
    )
    return _bar_chart(bars, len(steps), "gain in score over the shipped set")


def problems(result: Result) -> go.Figure:
    names, gains, margins, colours = [], [], [], []
    for name, one in result.validation.problems.items():
        if one.tuned and one.shipped:
            size = max(abs(one.shipped.mean), abs(one.tuned.mean)) or 1
            names.append(as_text(name) + " (held out)" * one.held_out)
            gains.append(100 * (one.shipped.mean - one.tuned.mean) / size)
            margins.append(100 * math.hypot(one.tuned.margin, one.shipped.margin) / size)
            colours.append(_VERDICTS[one.verdict])
    bars = go.Bar(
        y=names, x=gains, error_x={"array": margins, "thickness": 1}, marker_color=colours
    )
    return _bar_chart(bars, len(names), "gain in the mean worst case, in % of the larger mean")


def dimensions(records: Sequence[StudyRecord]) -> go.Figure:
    """Of finished studies of one heuristic, in the order of their dimensions."""
    domains = {
        name: domain
        for record in records
        for name, domain in record.task.space.items()
        if isinstance(domain, Range | list)
    }
    figure, sizes = _grid(list(domains)), sorted({record.task.dimension for record in records})
    for k, (name, domain) in enumerate(domains.items()):
        counted = [
            (record, record.result.tuned[name])
            for record in records
            if record.result and name in record.task.counting(record.result.tuned)
        ]
        line = go.Scatter(
            x=[record.task.dimension for record, _ in counted],
            y=_shown([value for _, value in counted]),
            hovertext=[as_text(record.name) for record, _ in counted],
            mode="lines+markers",
            line_color=_LINE,
            showlegend=False,
        )
        figure.add_trace(line, **_place(k)).update_yaxes(**_axis_for(domain), **_place(k))
        if isinstance(domain, Range):  # so that a small change looks small
            shown = np.array([domain.low, domain.high, *(value for _, value in counted)], float)
            shown = np.log10(shown[shown > 0]) if domain.log else shown
            room = 0.08 * np.ptp(shown)
            figure.update_yaxes(range=[shown.min() - room, shown.max() + room], **_place(k))
    return figure.update_xaxes(type="log", tickvals=sizes, title_text="dimension", title_standoff=4)


def _bar_chart(bars: go.Bar, count: int, title: str) -> go.Figure:
    figure = go.Figure(bars.update(orientation="h"))
    figure.update_yaxes(autorange="reversed", automargin=True, type="category")
    figure.update_xaxes(title_text=title, zeroline=True, zerolinecolor="#222")
    margin = {"t": 10, "b": 50, "r": 20}
    return figure.update_layout(
        template="plotly_white", height=80 + _BAR_HEIGHT * count, margin=margin
    )


def _grid(titles: Sequence[str]) -> go.Figure:
    rows = math.ceil(len(titles) / _COLUMNS)
    figure = make_subplots(
        rows,
        _COLUMNS,
        subplot_titles=list(map(as_text, titles)),
        horizontal_spacing=0.09,
        vertical_spacing=0.38 / rows,
    )
    figure.update_annotations(font_size=14)
    margin = {"t": 40, "b": 40, "l": 60, "r": 20}
    return figure.update_layout(template="plotly_white", height=_ROW_HEIGHT * rows, margin=margin)


def _place(k: int) -> dict[str, int]:
    return {"row": k // _COLUMNS + 1, "col": k % _COLUMNS + 1}


def _axis_for(domain: Domain) -> dict[str, str]:
    if not isinstance(domain, Range):
        return {"type": "category"}
    return {"type": "log", "dtick": "D2", "tickformat": "~g"} if domain.log else {"type": "linear"}


def _shown(values: Sequence[Value]) -> list[Value]:
    return [as_text(written(one)) if isinstance(one, str | bool) else one for one in values]
