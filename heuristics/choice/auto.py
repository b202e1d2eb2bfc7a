"""What `auto` means: the heuristic that measures best, among those that the parameters fit."""

import os
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from heuristics.choice.registry import HEURISTICS, Method, find, is_auto
from heuristics.choice.tuned import Given, is_for, nearest, read_sets
from heuristics.core.heuristic import Heuristic
from heuristics.paper.leh import LEH
from heuristics.res.search import RES
from problems.definition.problem import Problem

# Best first, by dimension. A test holds it to the scores in benchmarks/scores.
RANKINGS = {
    2: ("res", "leh", "rpso-leh", "rpso-leh-dd", "dd", "rpso", "rpso-dd"),
    5: ("res", "rpso-leh", "rpso-leh-dd", "dd", "rpso-dd", "rpso", "leh"),
    10: ("res", "rpso-leh", "rpso-leh-dd", "rpso-dd", "dd", "rpso", "leh"),
    30: ("res", "rpso-leh", "rpso-dd", "rpso-leh-dd", "dd", "rpso", "leh"),
    60: ("res", "rpso-leh-dd", "rpso-leh", "rpso-dd", "dd", "rpso", "leh"),
    100: ("res", "rpso-leh", "rpso-leh-dd", "rpso-dd", "dd", "rpso", "leh"),
}
# The budget from which res leads; benchmarks/tiny_budgets.py measures it.
_LEAST_FOR_RES, _LEAST_PER_VARIABLE = 30, 8


def choose_heuristic(method: Method, problem: Problem, budget: int, given: Given) -> Heuristic:
    if not is_auto(method):
        return find(method)
    ranked = [HEURISTICS[name] for name in RANKINGS[nearest(RANKINGS, problem.dimension)]]
    if not _can_cover(problem, budget):  # leh fills the box, and never closes in
        ranked.sort(key=lambda heuristic: heuristic is LEH)
    if budget < max(_LEAST_FOR_RES, _LEAST_PER_VARIABLE * problem.dimension):
        ranked.sort(key=lambda heuristic: heuristic is RES)
    if isinstance(given, Mapping):
        return min(ranked, key=lambda heuristic: _misfit(heuristic, given))
    sets = read_sets(given) if isinstance(given, str | os.PathLike) else []
    return next((one for one in ranked if any(is_for(entry, one) for entry in sets)), ranked[0])


def _can_cover(problem: Problem, budget: int) -> bool:
    """Whether as many neighbourhoods as evaluations have the volume of the box."""
    widths = problem.upper - problem.lower
    reaches = 2 * np.broadcast_to(problem.radius, widths.shape)
    is_wider = widths > reaches
    return bool(budget * np.prod(reaches[is_wider] / widths[is_wider]) >= 1)


def _misfit(heuristic: Heuristic, given: Mapping[str, object]) -> tuple[int, int]:
    """With a misspelt key none fits. Then the one that can suggest another is best."""
    known = heuristic.defaults().keys()
    strange = given.keys() - known
    return len(strange), sum(not get_close_matches(str(key), known) for key in strange)
