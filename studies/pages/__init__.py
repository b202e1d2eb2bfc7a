"""The one way to make a page: an HTML file with Plotly's figures, which needs no network."""

import functools
import html
from typing import Any

import jinja2
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from problems.files import StrPath, write_atomically


def write_page(path: StrPath, package: str, **values: Any) -> None:
    """Fill the package's `templates/page.html`, which extends our `base.html`."""
    template = _environment(package).get_template("page.html")
    write_atomically(path, template.render(plotly=get_plotlyjs(), **values))


def as_text(name: str) -> str:
    """For a label or a title of a figure, in which Plotly reads tags."""
    return html.escape(name, quote=False)


@functools.cache
def _environment(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(one) for one in (package, __name__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(as_json=to_json_plotly, grouped="{:,}".format)
    return environment
