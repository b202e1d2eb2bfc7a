"""The figures of a design sheet that show what could be traded: the front, and the profiles."""

import itertools

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from heuristics.rtr.advice.profiles import profiles_around
from tuner.sheet.content import Sheet
from tuner.sheet.figures import BROKEN, laid_out, titled

_LINE, _BAND = "#123c63", "rgba(120,166,208,0.4)"
_MOST_VARIABLES, _MOST_OUTPUTS = 6, 5
_LETTERS = 70  # of titles, across the page


def front(sheet: Sheet) -> go.Figure:
    """Each pair of objectives, or the objective against the yield."""
    specification, designs = sheet.problem.specification, sheet.front
    titles = [titled(name, specification.unit_of(name)) for name in specification.signs]
    columns = np.array([np.ravel(one.worst.value) for one in designs]).T.tolist()
    if specification.yields:  # each further nine costs about as much
        titles.insert(0, "required yield")
        columns.insert(0, [1 - (one.worst.min_yield or 0) for one in designs])
    pairs, numbers = (
        list(itertools.combinations(range(len(titles)), 2)),
        list(range(1, len(designs) + 1)),
    )
    figure = make_subplots(cols=len(pairs), horizontal_spacing=0.12)
    for place, (across, up) in enumerate(pairs, 1):
        dots = go.Scatter(
            x=columns[across],
            y=columns[up],
            text=numbers,
            mode="markers",
            marker={"color": _LINE, "size": 10},
            selected={"marker": {"color": "#f9a825", "size": 16}},
            unselected={"marker": {"opacity": 1}},
            hovertemplate="design %{text}<extra></extra>",
        )
        figure.add_trace(dots, 1, place)
        figure.update_xaxes(title=titles[across], col=place).update_yaxes(
            title=titles[up], title_standoff=2, col=place
        )
    figure.update_xaxes(exponentformat="SI").update_yaxes(exponentformat="SI")
    if specification.yields:
        labels = [row[1] for row in sheet.front_table[1:]]
        figure.update_xaxes(type="log", autorange="reversed", tickvals=columns[0], ticktext=labels)
    return laid_out(figure, 360 if len(pairs) == 1 else 280).update_layout(
        showlegend=False, margin_l=60
    )


def profiles(sheet: Sheet) -> go.Figure | None:
    """A row for each output of which something is asked, and a column for each variable."""
    problem, space, specification = sheet.problem, sheet.problem.space, sheet.problem.specification
    if sheet.evaluations is None or not len(sheet.evaluations.points):
        return None
    shown = {one.name: one for one in sheet.outputs if one.name in specification.needed}
    elements = {
        name: shown[name].output.element or 0 for name in specification.needed[:_MOST_OUTPUTS]
    }
    variables = [i for i in space.free.tolist() if not space.inputs[i].choices]
    variables.sort(
        key=lambda i: -sum(one.output.causes.get(space.names[i], 0) for one in shown.values())
    )
    found = profiles_around(
        problem, sheet.evaluations, sheet.design, sorted(variables[:_MOST_VARIABLES]), elements
    )
    if not found:
        return None
    rows = list(dict.fromkeys(one.output for one in found))
    columns = sorted({one.variable for one in found}, key=space.names.index)
    figure = make_subplots(
        len(rows),
        len(columns),
        shared_xaxes=True,
        shared_yaxes=True,
        vertical_spacing=0.04,
        horizontal_spacing=0.03,
    )
    for one in found:
        cell = {"row": 1 + rows.index(one.output), "col": 1 + columns.index(one.variable)}
        for stretch in np.ma.clump_unmasked(np.ma.masked_invalid(one.means)):  # type: ignore[no-untyped-call]
            x, outline = one.places[stretch], np.append(one.low[stretch], one.high[stretch][::-1])
            figure.add_scatter(
                x=np.append(x, x[::-1]),
                y=outline,
                fill="toself",
                fillcolor=_BAND,
                mode="none",
                hoverinfo="skip",
                **cell,
            )
        figure.add_scatter(
            x=one.places, y=one.means, mode="lines", line_color=_LINE, name="", **cell
        )
        i, output = space.names.index(one.variable), shown[one.output]
        nominal = np.ravel(output.output.nominal)[elements[one.output]]
        figure.add_scatter(
            x=[space.nominal(sheet.design)[i]],
            y=[nominal],
            mode="markers",
            marker={"color": "#f9a825", "size": 8},
            name="",
            **cell,
        )
        reach = np.nanmax(one.high) - np.nanmin(one.low)
        for end in (float(ends[elements[one.output]]) for ends in output.mask):
            if np.nanmin(one.low) - reach <= end <= np.nanmax(one.high) + reach:
                figure.add_scatter(
                    x=[np.nanmin(one.places), np.nanmax(one.places)],
                    y=[end, end],
                    mode="lines",
                    line={"color": BROKEN, "dash": "dot", "width": 1},
                    name="limit",
                    **cell,
                )
    for place, name in enumerate(columns, 1):
        title = titled(name, space.inputs[space.names.index(name)].unit)
        if len(title) * len(columns) > _LETTERS:
            title = title.replace("_", "_<br>").replace(" (", "<br>(")
        figure.update_xaxes(title=title, row=len(rows), col=place)
    for place, name in enumerate(rows, 1):
        figure.update_yaxes(title=titled(shown[name].label, shown[name].unit), row=place, col=1)
    figure.update_xaxes(exponentformat="SI").update_yaxes(exponentformat="SI")
    return laid_out(figure, 140 * len(rows) + 80).update_layout(showlegend=False, margin_l=70)
