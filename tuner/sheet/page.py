"""A design sheet as one HTML file that needs no network."""

import functools
import html
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from heuristics.run.result import RunHistory
from problems.inputs.files import write_atomically
from tuner.plot.figures import convergence
from tuner.plot.markup import embedded
from tuner.sheet import figures
from tuner.sheet.content import Sheet
from tuner.sheet.curves import curve
from tuner.sheet.distributions import distributions


def write_sheet(path: Path, sheet: Sheet, history: RunHistory | None = None) -> None:
    search = None
    if history is not None and not sheet.is_random:  # single units say little of a yield
        title = html.escape(sheet.problem.specification.objective or "least margin")
        search = convergence(history, sheet.worst).update_yaxes(title=title)
    write_atomically(path, _template().render(sheet=sheet, search=search, plotly=get_plotlyjs()))


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tuner.sheet"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(figures=figures, curve=curve, distributions=distributions)
    environment.filters["embedded"] = embedded
    return environment.get_template("page.html")
