"""A run as one HTML file that needs no network."""

import math
from pathlib import Path
from typing import Any

from problems import Problem, WorstCase
from problems.inputs.privacy import shareable
from tuner.plot import figures, landscapes
from tuner.plot.markup import element, embedded, write_document

_MOST_INTERPOLATED = 50_000


def write_page(
    path: Path, problem: Problem, result: Any, worst: WorstCase, may_evaluate: bool
) -> None:
    """Without `may_evaluate`, the page is drawn from the run's own evaluations."""
    title = f"{problem.name}, by {result.method}"
    body = [
        element("h1", title),
        element("p", _summary(result, worst)),
        *_landscape_section(problem, result, worst, may_evaluate),
        element("h2", "Convergence"),
        embedded(figures.convergence(result.history, worst), "convergence"),
    ]
    write_document(path, title, body)


def _summary(result: Any, worst: WorstCase) -> str:
    nominal, highest = (
        f"{value:.6g}" if math.isfinite(value) else "a failed evaluation"
        for value in (result.nominal, worst.value)
    )
    step = figures.thinned(result.history).step
    return (
        f"Nominal value: {nominal}. Worst case: {highest} (a lower bound). "
        f"{result.nfev:,} evaluations, of which {result.nfail:,} failed. "
        f"{shareable(result.message)}"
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
        element("h2", "Landscapes"),
        element("p", source),
        embedded(figures.maps(problem, result, worst, grids), "landscapes"),
    ]
