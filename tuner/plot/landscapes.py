"""The nominal and the worst-case values of a problem with two variables, on a grid."""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, ndimage, spatial

from problems import Problem
from problems.arrays import Floats
from problems.statement.problem import region_of

NODES = 161


@dataclass(frozen=True)
class Landscapes:
    """Rows follow `y`, and columns `x`. NaN stands where a value failed or is unknown."""

    x: Floats
    y: Floats
    nominal: Floats
    worst: Floats


def extent(problem: Problem) -> tuple[Floats, Floats]:
    """The corners of the area in which neighbours can lie."""
    margin = 0 if problem.stay_inside else region_of(problem).radius
    return problem.lower - margin, problem.upper + margin


def evaluated(problem: Problem) -> Landscapes:
    nodes = _nodes(problem)
    return _landscapes(problem, nodes, problem(nodes.reshape(-1, 2)).reshape(NODES, NODES))


def interpolated(problem: Problem, points: Floats, values: Floats) -> Landscapes:
    """From evaluations already made, without a call of the objective."""
    nodes, (low, high) = _nodes(problem), extent(problem)
    known = np.where(np.isfinite(values), values, np.nan)
    try:
        between = interpolate.LinearNDInterpolator((points - low) / (high - low), known)
        nominal = np.asarray(between((nodes - low) / (high - low)), dtype=np.float64)
    except spatial.QhullError:  # fewer than three points, or all on one line
        nominal = np.full((NODES, NODES), np.nan)
    return _landscapes(problem, nodes, nominal)


def _nodes(problem: Problem) -> Floats:
    return np.stack(np.meshgrid(*np.linspace(*extent(problem), NODES).T), axis=-1)


def _landscapes(problem: Problem, nodes: Floats, nominal: Floats) -> Landscapes:
    nominal = np.where(np.isfinite(nominal), nominal, np.inf)
    worst = _worst(problem, nominal)
    worst[((nodes < problem.lower) | (nodes > problem.upper)).any(axis=-1)] = np.inf
    nominal, worst = (np.where(np.isfinite(grid), grid, np.nan) for grid in (nominal, worst))
    return Landscapes(nodes[0, :, 0], nodes[:, 0, 1], nominal, worst)


def _worst(problem: Problem, nominal: Floats) -> Floats:
    """The maximum over each node's neighbourhood, taken one row of that at a time."""
    low, high = extent(problem)
    across, up = region_of(problem).radius / (high - low) * (NODES - 1)
    worst, reach = nominal.copy(), int(min(up, NODES))
    for shift in range(-reach, reach + 1):
        share = 1.0 if problem.shape == "box" or shift == 0 else np.sqrt(1 - (shift / up) ** 2)
        rows = nominal[(np.arange(NODES) + shift).clip(0, NODES - 1)]
        width = 2 * int(min(across * share, NODES)) + 1
        worst = np.maximum(worst, ndimage.maximum_filter1d(rows, width, axis=1, mode="nearest"))
    return worst
