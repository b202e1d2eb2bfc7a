"""A run as one HTML file that needs no network."""

import html
import math
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from problems import Problem, WorstCase
from problems.inputs.files import write_atomically
from tuner.plot import figures, landscapes

_MOST_INTERPOLATED = 50_000
_STYLE = (
    "body{font:15px system-ui,sans-serif;color:#222;max-width:1200px;margin:1.5em auto;"
    "padding:0 1em}h1{font-size:1.5em}h2{font-size:1.15em;margin-bottom:0}"
)


def write_page(
    path: Path, problem: Problem, result: Any, worst: WorstCase, may_evaluate: bool
) -> None:
    """Without `may_evaluate`, the page is drawn from the run's own evaluations."""
    title = _element("title", f"{problem.name}, by {result.method}")
    body = [
        _element("h1", f"{problem.name}, by {result.method}"),
        _element("p", _summary(result, worst)),
        *_landscape_section(problem, result, worst, may_evaluate),
        _element("h2", "Convergence"),
        _embedded(figures.convergence(result.history, worst), "convergence"),
    ]
    head = f'<meta charset="utf-8">{title}<style>{_STYLE}</style><script>{get_plotlyjs()}</script>'
    page = f'<!DOCTYPE html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>'
    write_atomically(path, page)


def _summary(result: Any, worst: WorstCase) -> str:
    nominal, highest = (
        f"{value:.6g}" if math.isfinite(value) else "a failed evaluation"
        for value in (result.nominal, worst.value)
    )
    step = figures.thinned(result.history).step
    return (
        f"Nominal value: {nominal}. Worst case: {highest} (a lower bound). "
        f"{result.nfev:,} evaluations, of which {result.nfail:,} failed. {result.message}"
    ) + (f" One evaluation in {step:,} is drawn." if step > 1 else "")


def _landscape_section(
    problem: Problem, result: Any, worst: WorstCase, may_evaluate: bool
) -> list[str]:
    low, high = landscapes.extent(problem)
    if problem.dimension != 2 or (low == high).any():
        return []
    if may_evaluate:
        grids, source = landscapes.evaluated(problem), "Evaluated on a grid."
    else:
        history, kept = result.history, figures.thinned(result.history, _MOST_INTERPOLATED)
        grids = landscapes.interpolated(problem, history.points[kept], history.values[kept])
        source = (
            "Interpolated between the run's evaluations, so rough where those are few. "
            "Blank areas are unexplored, or near a failed evaluation."
        )
    return [
        _element("h2", "Landscapes"),
        _element("p", source),
        _embedded(figures.maps(problem, result, worst, grids), "landscapes"),
    ]


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(text)}</{tag}>"


def _embedded(figure: go.Figure, name: str) -> str:
    options = {"full_html": False, "include_plotlyjs": False, "config": {"displaylogo": False}}
    return str(figure.to_html(div_id=name, default_height=figure.layout.height, **options))
