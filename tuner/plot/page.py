"""A run as one HTML file that needs no network."""

import math
from pathlib import Path
from typing import Any

from heuristics.run.result import RunHistory
from problems import Problem, WorstCase
from problems.privacy import shareable
from studies.pages import write_page
from tuner.plot import figures, landscapes

_MOST_INTERPOLATED = 50_000


def write_run(
    path: Path, problem: Problem, result: Any, worst: WorstCase, may_evaluate: bool
) -> None:
    """Without `may_evaluate`, the page is drawn from the run's own evaluations."""
    write_page(
        path,
        "tuner.plot",
        problem=problem,
        result=result,
        worst=worst,
        message=shareable(result.message),
        grids=_landscapes(problem, result.history, may_evaluate),
        is_evaluated=may_evaluate,
        is_finite=math.isfinite,
        figures=figures,
    )


def _landscapes(
    problem: Problem, history: RunHistory, may_evaluate: bool
) -> landscapes.Landscapes | None:
    low, high = landscapes.extent(problem)
    if problem.dimension != 2 or (low == high).any():
        return None
    if may_evaluate:
        return landscapes.evaluated(problem)
    kept = figures.thinned(history, _MOST_INTERPOLATED)
    return landscapes.interpolated(problem, history.points[kept], history.values[kept])
