"""HTML files with plotly figures that need no network."""

import html
from collections.abc import Iterable
from pathlib import Path

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from problems.inputs.files import write_atomically

_STYLE = (
    "body{font:15px system-ui,sans-serif;color:#222;max-width:1200px;margin:1.5em auto;"
    "padding:0 1em}h1{font-size:1.5em}h2{font-size:1.15em;margin-bottom:0}"
)


def write_document(path: Path, title: str, body: Iterable[str], style: str = "") -> None:
    head = f'<meta charset="utf-8">{element("title", title)}<style>{_STYLE}{style}</style>'
    head += f"<script>{get_plotlyjs()}</script>"
    page = f'<!DOCTYPE html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>'
    write_atomically(path, page)


def element(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(text)}</{tag}>"


def embedded(figure: go.Figure, name: str) -> str:
    """Without the toolbar, which would cover the legend. Dragging still zooms."""
    config = {"displayModeBar": False, "responsive": True}
    options = {"full_html": False, "include_plotlyjs": False, "config": config}
    return str(figure.to_html(div_id=name, default_height=figure.layout.height, **options))
