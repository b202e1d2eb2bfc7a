"""A design sheet as one HTML file that needs no network."""

from pathlib import Path
from typing import Any

from heuristics.run.result import RunHistory
from problems import InputError, Problem
from problems.files import StrPath
from problems.statement.design import as_design
from studies.pages import as_text, write_page
from tuner.own_files import PAGE, check_output
from tuner.plot.figures import convergence
from tuner.sheet import figures, trade_offs
from tuner.sheet.content import Sheet
from tuner.sheet.curves import curve
from tuner.sheet.distributions import distributions


def write_sheet(problem: Problem, result: Any, path: StrPath) -> None:
    """Write the design sheet as an HTML page. The model is not called.

    Args:
        problem: The one that was solved.
        result: That of `heuristics.minimize`, or of an `Optimizer`.
        path: A new file, or an earlier page of ours.
    """
    check_output(Path(path), PAGE)
    if not getattr(result, "outputs", None) or not hasattr(result, "worst"):
        raise InputError("A sheet needs the result of minimize or an Optimizer, with evaluations.")
    write_sheet_page(Path(path), Sheet.of_run(as_design(problem), result), result.history)


def write_sheet_page(path: Path, sheet: Sheet, history: RunHistory | None = None) -> None:
    search = None
    if (
        history is not None
        and len(history.values)
        and not (sheet.is_random or sheet.problem.specification.has_several)
    ):  # single units say little of a yield
        title = as_text(sheet.problem.specification.objective or "least margin")
        search = convergence(history, sheet.worst).update_yaxes(title=title)
    drawers = {
        "figures": figures,
        "curve": curve,
        "distributions": distributions,
        "trade_offs": trade_offs,
    }
    write_page(path, "tuner.sheet", sheet=sheet, search=search, **drawers)
