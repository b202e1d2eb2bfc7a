"""A design sheet as one HTML file that needs no network."""

from pathlib import Path

from heuristics.run.result import RunHistory
from studies.pages import as_text, write_page
from tuner.plot.figures import convergence
from tuner.sheet import figures
from tuner.sheet.content import Sheet
from tuner.sheet.curves import curve
from tuner.sheet.distributions import distributions


def write_sheet(path: Path, sheet: Sheet, history: RunHistory | None = None) -> None:
    search = None
    if history is not None and not sheet.is_random:  # single units say little of a yield
        title = as_text(sheet.problem.specification.objective or "least margin")
        search = convergence(history, sheet.worst).update_yaxes(title=title)
    drawers = {"figures": figures, "curve": curve, "distributions": distributions}
    write_page(path, "tuner.sheet", sheet=sheet, search=search, **drawers)
