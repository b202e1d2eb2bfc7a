"""The best step within the trust region, against the pool of scenarios, by SLSQP.

The maximum over the scenarios δₖ becomes a smooth program in the move d, a level t and slacks s:

    minimise t + penalty · Σ s    where    f(x + d + δₖ) ≤ t,    gⱼ(x + d + δₖ) ≤ sⱼ,    s ≥ 0

The constraints are the pairs of a scenario and a criterion that could bind, at most four for each
limit. A limit that is broken at the centre has a slack of its own, and all the others share one.

    unknowns   (variables + 1 + slacks,)   d in radii, then t, then s
    jacobian   (pairs, unknowns)
"""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from heuristics.rtr import constants
from heuristics.rtr.descent.scaled_model import ScaledModel
from problems.arrays import Floats

_MOST_PER_LIMIT = 4  # offsets
_MOST_ITERATIONS = 25
# SLSQP's first step is the gradient of the costs, which would be too short along a flat valley.
_COST_SCALE = 5.0


class Step(NamedTuple):
    position: Floats
    multipliers: Floats  # by criterion, what a scaled unit of it is worth there
    offsets: Floats  # the scenarios that could bind
    pulls: Floats  # the multipliers, by those scenarios and by criterion


def best_step(
    scaled: ScaledModel, centre: Floats, offsets: Floats, low: Floats, high: Floats, radius: float
) -> Step:
    """The unknowns are the move in radii, the objective, and slacks for the limits."""
    cube, size, is_goal = scaled.cube, len(centre), scaled.is_goal
    sites = cube.around(cube.design(centre), offsets)
    allowances = scaled.allowances(offsets)
    table, reach = scaled.predict(sites) + allowances, 2 * math.sqrt(size) + 2
    ranks = (-table).argsort(axis=0, kind="stable").argsort(axis=0)
    rows, criteria = np.nonzero(
        (scaled.gaps(table) < reach) & (is_goal | (ranks < _MOST_PER_LIMIT))
    )
    allowances = allowances[rows, criteria]
    used, rows = np.unique(rows, return_inverse=True)
    # A percentage makes a neighbour move more or less than its design.
    ends = cube.around(cube.design(np.array([low, high]))[:, None], offsets[used])
    pace = radius * (ends[1] - ends[0])[:, :size] / np.maximum(high - low, 1e-300)
    sites, worst = sites[used], table.max(axis=0)

    is_broken = ~is_goal & (worst > 0)
    slack_of = np.where(is_goal, 0, np.where(is_broken, 1 + is_broken.cumsum(), 1))
    beyond = np.where(is_goal, worst[is_goal].max(), np.maximum(worst - reach, 0))
    slacks = np.concatenate([[0, 0], (worst - beyond)[is_broken]])
    costs = np.concatenate([np.zeros(size), [1], np.ones(len(slacks) - 1)])
    # Slacks are measured in what they cost, which keeps SLSQP's first steps in proportion.
    stretch = math.sqrt(constants.PENALTY)
    costs[size + 1 :] *= stretch
    costs *= _COST_SCALE
    jacobian = np.zeros((len(rows), len(costs)))
    jacobian[np.arange(len(rows)), size + slack_of[criteria]] = np.where(
        is_goal[criteria], 1, 1 / stretch
    )
    lifts = jacobian[:, size:].copy()

    def room(unknowns: Floats) -> Floats:
        moved = sites.copy()
        moved[:, :size] += pace * unknowns[:size]
        values, gradients = scaled.with_gradients(moved, rows, criteria)
        jacobian[:, :size] = -gradients[:, :size] * pace[rows]
        return np.asarray(lifts @ unknowns[size:] + beyond[criteria] - allowances - values)

    box = np.column_stack([low - centre, high - centre]) / radius
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        solution = minimize(  # type: ignore[call-overload]
            lambda unknowns: costs @ unknowns,
            np.concatenate([np.zeros(size), slacks * stretch]),
            jac=lambda _: costs,
            method="SLSQP",
            bounds=np.vstack([box, [-np.inf, np.inf], [[0, np.inf]] * (len(slacks) - 1)]),
            constraints={"type": "ineq", "fun": room, "jac": lambda _: jacobian},
            options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-6},
        )
    position = (centre + radius * np.nan_to_num(solution.x[:size])).clip(low, high)
    multipliers = np.nan_to_num(solution["multipliers"] / _COST_SCALE).clip(0, constants.PENALTY)
    pulls = np.zeros((len(used), len(is_goal)))
    pulls[rows, criteria] = multipliers
    return Step(position, pulls.sum(axis=0), offsets[used], pulls)
