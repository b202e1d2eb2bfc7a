"""A step away from a design's high-cost neighbours (the paper's Section 2.2 and Algorithm 3)."""

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heuristics.core.gate import Gate
from heuristics.core.heuristic import Run
from heuristics.core.parameters import Parameter
from heuristics.paper.cone_program import solved_by
from heuristics.paper.history import History, neighbours
from heuristics.paper.nearest_point import Hull, forget, new_hull, solve
from problems.arrays import Floats, Ints
from problems.native.compilation import compiled
from problems.statement.shapes import clearing_step, clip, dot, holds, measure

DESCENT_PARAMETERS = (
    Parameter(
        "sigma",
        0.3,
        (0.01, 1),
        limits=(0, 1),
        meaning="A neighbour is high-cost within this share of the neighbourhood's spread of "
        "values below the worst (σ).",
    ),
    Parameter(
        "sigma_limit",
        0.1,
        (0, 1),
        limits=(0, 1),
        meaning="The lowest share of `sigma` that is tried when there is no descent direction.",
    ),
    Parameter(
        "min_step",
        0.05,
        (0.001, 2),
        limits=(0, 100),
        log=True,
        meaning="The shortest descent step, in radii.",
    ),
    Parameter(
        "step_rule",
        "clear-all",
        choices=("clear-all", "clear-first"),
        meaning="Step until all high-cost points have left the neighbourhood, or the first has.",
    ),
    Parameter(
        "sigma_steps",
        3,
        limits=(1, 100),
        meaning="Equal steps from `sigma` down to its limit (σ_no).",
    ),
)
LOOK_AHEAD_ROUNDS = 3
# A direction rests on the latest neighbours only: this many inner searches' worth, and a few more.
# A converged search has thousands, which take many times longer and give much the same answers.
RECENT_SEARCHES, RECENT_POINTS = 8, 32
# A cleared point must lie beyond the surface, not on it, where rounding would decide.
OVERSTEP = 1 + 1e-6
# Nearer to the design than this, in radii, a point has no direction.
CENTRE = 1e-9


class Descent(NamedTuple):
    sigma: float
    sigma_limit: float
    sigma_steps: int
    min_step: float
    clear_all: bool
    most_neighbours: int
    hull: Hull
    rows: Ints  # the evaluation behind each vector of the hull
    direction: Floats
    offset: Floats
    step: Floats  # the result, in the problem's units
    target: Floats


@contextlib.contextmanager
def new_descent(run: Run, history: History) -> Iterator[Descent]:
    """Settings and work space."""
    values = run.parameters
    dimension, capacity = len(history.middle), len(history.values)
    with solved_by(new_hull(dimension, capacity), run.solver, run.gate) as hull:
        yield Descent(
            float(values["sigma"]),
            float(values["sigma_limit"]),
            int(values["sigma_steps"]),
            float(values["min_step"]),
            values["step_rule"] == "clear-all",
            RECENT_SEARCHES * values["inner_samples"] + RECENT_POINTS,
            hull,
            np.empty(capacity, dtype=np.int64),
            *np.zeros((4, dimension)),
        )


@compiled
def find_step(
    descent: Descent, history: History, gate: Gate, design: Floats, look_ahead: bool
) -> bool:
    """Fill `descent.step`, with the largest σ that leaves a direction. False if none does."""
    level = descent.sigma_steps
    while level >= 0:
        level, count, threshold = _widest_direction(descent, history, gate, design, level)
        if level < 0:
            break
        _scale_step(descent, gate, design, count)
        if not look_ahead or _avoid_ahead(descent, history, gate, design, count, threshold):
            return True
        level -= 1
    return False


@compiled
def _widest_direction(
    descent: Descent, history: History, gate: Gate, design: Floats, top_level: int
) -> tuple[int, int, float]:
    """The highest level of σ with a direction (or −1), its count of vectors, and its threshold.

    The paper shrinks σ until there is a direction. Growing it until there is none ends at the same
    level, since a larger set never has more directions, and it spares the largest sets.
    """
    found = history.found[: neighbours(history, gate, design, -math.inf, descent.most_neighbours)]
    worst, least = -math.inf, math.inf
    for row in found:
        worst, least = max(worst, gate.values[row]), min(least, gate.values[row])
    # Beside a failed evaluation, only failed ones are high-cost.
    spread = worst - least if worst < math.inf else 0.0

    forget(descent.hull)
    best = (-1, 0, 0.0)
    count, taken_down_to = 0, math.nan
    for level in range(top_level + 1):
        share = descent.sigma_limit + (1 - descent.sigma_limit) * level / descent.sigma_steps
        threshold = worst - descent.sigma * share * spread
        solved = count
        for row in found:
            if gate.values[row] >= threshold and not gate.values[row] >= taken_down_to:
                measure(gate.region, design, gate.points[row], descent.offset)
                count = _add_vector(descent, gate, row, count)
        taken_down_to = threshold
        if count > solved and not solve(descent.hull, count, descent.direction):
            forget(descent.hull)  # it rests on vectors that the look-ahead will overwrite
            break
        if count > 0:
            best = (level, count, threshold)
    return best


@compiled
def _add_vector(descent: Descent, gate: Gate, row: int, count: int) -> int:
    """Give the hull the unit vector along `descent.offset`, and return the new count."""
    vector, region = descent.hull.vectors[count], gate.region
    for i in range(len(vector)):
        # A held variable cannot move away from anything.
        vector[i] = descent.offset[i] if region.upper[i] > region.lower[i] else 0.0
    length = math.sqrt(dot(vector, vector))
    if length < CENTRE:
        return count
    inverse = 1 / length
    for i in range(len(vector)):
        vector[i] *= inverse
    descent.rows[count] = row
    return count + 1


@compiled
def _scale_step(descent: Descent, gate: Gate, design: Floats, count: int) -> None:
    """(Rho): the step along the direction that clears the first `count` high-cost points."""
    length = 0.0 if descent.clear_all else math.inf
    for row in descent.rows[:count]:
        measure(gate.region, design, gate.points[row], descent.offset)
        clearing = clearing_step(gate.region, descent.offset, descent.direction)
        length = max(length, clearing) if descent.clear_all else min(length, clearing)
    length = max(length * OVERSTEP, descent.min_step)
    for i in range(len(design)):
        descent.step[i] = length * descent.direction[i] * gate.region.radius[i]


@compiled
def _avoid_ahead(
    descent: Descent, history: History, gate: Gate, design: Floats, inside: int, threshold: float
) -> bool:
    """Turn away from known high-cost points that the step would bring into the neighbourhood."""
    region, count, above = gate.region, inside, np.nextafter(threshold, -math.inf)
    for _ in range(LOOK_AHEAD_ROUNDS):
        for i in range(len(design)):
            descent.target[i] = clip(design[i] + descent.step[i], region.lower[i], region.upper[i])
        before = count
        ahead = neighbours(history, gate, descent.target, above, descent.most_neighbours)
        for row in history.found[:ahead]:
            if not _among(descent.rows[inside:before], row):
                measure(region, design, gate.points[row], descent.offset)
                if not holds(region, descent.offset):
                    count = _add_vector(descent, gate, row, count)
        if count == before:
            break
        if not solve(descent.hull, count, descent.direction):
            return False
        _scale_step(descent, gate, design, inside)
    return True


@compiled
def _among(rows: Ints, wanted: int) -> bool:
    matches = 0
    for row in rows:
        matches += row == wanted
    return matches > 0
