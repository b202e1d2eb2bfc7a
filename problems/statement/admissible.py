"""Finding points that meet the constraints on the inputs, at no cost in evaluations."""

import numpy as np
import scipy.optimize

from problems.arrays import Floats
from problems.errors import InputError
from problems.statement.design import DesignProblem

_POPULATION, _GENERATIONS = 40, 300
_RETREATS = 20


def usual_design(problem: DesignProblem) -> Floats:
    """The user's start, or else the middle, or else any whose nominal meets the constraints."""
    space = problem.space

    def breach(scaled: Floats) -> float:
        reading = problem.margins_at(space.as_given(space.nominal(space.design_at(scaled))))
        return sum(float(np.maximum(-values, 0).sum()) for values in reading.values())

    design = space.middle if space.start is None else space.start
    if not breach(space.scaled(design)):
        return design
    rng, low, high = np.random.default_rng(0), space.scaled(space.lower), space.scaled(space.upper)
    found = scipy.optimize.differential_evolution(
        breach,
        scipy.optimize.Bounds(low, high),
        maxiter=_GENERATIONS,
        init=rng.uniform(low, high, (_POPULATION, len(design))),
        callback=lambda intermediate_result: bool(intermediate_result.fun == 0),  # type: ignore[arg-type]
        tol=0,
        polish=False,
        rng=rng,
    )
    design = space.design_at(found.x)
    if found.fun > 0:
        raise InputError(
            f"No design was found that meets the constraints, and the nearest was "
            f"{problem.in_words(design)}. Check their signs, or give a start that meets them."
        )
    return design


def admitted(problem: DesignProblem, points: Floats, rng: np.random.Generator) -> Floats:
    """Each point that breaks a constraint retreats towards one that does not."""
    space = problem.space
    points = space.as_given(points).copy()
    is_allowed = problem.least_margins(points) >= 0
    anchors = list(points[is_allowed]) or [space.nominal(usual_design(problem))]
    for row in np.flatnonzero(~is_allowed):
        anchor = anchors[rng.integers(len(anchors))]
        shares = np.append(rng.uniform(0.4, 1, _RETREATS).cumprod(), 0)
        for trial in space.as_given(anchor + shares[:, None] * (points[row] - anchor)):
            points[row] = trial
            if problem.least_margins(trial[None])[0] >= 0:
                break
        anchors.append(points[row])
    return points
