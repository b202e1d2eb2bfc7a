"""What `auto` means: the heuristic that measures best, among those that the parameters fit."""

import os
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from heuristics.choice.registry import HEURISTICS, Method, find, is_auto
from heuristics.choice.tuned import Given, is_for, nearest, read_sets
from heuristics.core.heuristic import Heuristic
from heuristics.mma.search import MOST_FOR_A_SURROGATE, fits_a_surrogate, needs_mma
from heuristics.paper.leh import LEH
from heuristics.res.search import RES
from heuristics.rtr.search import RTR
from problems.errors import InputError
from problems.statement.design import as_design, is_random, specification_of
from problems.statement.problem import Problem
from problems.statement.specification import Specification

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
_FEW_NAMED = 15
# Where rtr leads on plain problems, by the same measurement.
_FEW, _LEAST_FOR_RTR, _RTR_PER_VARIABLE, _SMALL_BUDGET = 5, 50, 20, 200


def choose_heuristic(method: Method, problem: Problem, budget: int, given: Given) -> Heuristic:
    if not is_auto(method):
        return find(method)
    if problem.noisy or is_random(problem) or specification_of(problem).has_several:
        return RTR
    ranked = [HEURISTICS[name] for name in RANKINGS[nearest(RANKINGS, problem.dimension)]]
    if not _can_cover(problem, budget):  # leh fills the box, and never closes in
        ranked.sort(key=lambda heuristic: heuristic is LEH)
    if budget < max(_LEAST_FOR_RES, _LEAST_PER_VARIABLE * problem.dimension):
        ranked.sort(key=lambda heuristic: heuristic is RES)
    ranked.insert(0 if _suits_a_model(problem, budget) else len(ranked), RTR)
    if isinstance(given, Mapping):
        return min(ranked, key=lambda heuristic: _misfit(heuristic, given))
    sets = read_sets(given) if isinstance(given, str | os.PathLike) else []
    return next((one for one in ranked if any(is_for(entry, one) for entry in sets)), ranked[0])


def check_suitability(heuristic: Heuristic, problem: Problem) -> None:
    if specification_of(problem).has_several:
        if not heuristic.sees_outputs:
            raise InputError(
                f"{heuristic.name} cannot solve {problem.name}, which has several objectives: it "
                "sees one number for each design. Use rtr, or give all but one of them limits."
            )
        if not fits_a_surrogate(as_design(problem).space):
            raise InputError(
                f"A trade-off can have {MOST_FOR_A_SURROGATE} variables and conditions. Keep one "
                "objective, and give the others limits."
            )
    if problem.noisy and not heuristic.sees_outputs:
        raise InputError(
            f"{heuristic.name} cannot solve the noisy problem {problem.name}: it trusts each "
            "single value, so it would take luck for a good design. Use rtr, which judges by means."
        )
    if is_random(problem) and not heuristic.sees_outputs:
        raise InputError(
            f"{heuristic.name} cannot solve {problem.name}, which has random variables: it looks "
            "only for a worst case, and cannot estimate a yield. Use rtr."
        )


def _suits_a_model(problem: Problem, budget: int) -> bool:
    inputs = problem.dimension
    is_held = (problem.lower == problem.upper) & (np.asarray(problem.radius) > 0)
    needs_model = bool(is_held.any())
    if not problem.is_plain:
        design = as_design(problem)
        inputs += len(design.conditions)
        needs_model |= design.space.radius is None or bool(design.specification.limits)
        needs_model |= inputs <= _FEW_NAMED and design.specification != Specification()
    if needs_model:
        return inputs <= MOST_FOR_A_SURROGATE or needs_mma(as_design(problem).space)
    return (
        inputs <= _FEW
        and max(_LEAST_FOR_RTR, _RTR_PER_VARIABLE * inputs) <= budget <= _SMALL_BUDGET
    )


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
