"""The four robust swarms (the paper's Algorithms 2 to 4): one loop with two switches."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.gate import (
    BEST,
    LARGEST,
    USED,
    Gate,
    best_estimate,
    copy,
    draw_start,
    evaluate,
    remaining,
)
from heuristics.core.heuristic import Heuristic, Run
from heuristics.core.inner_search import INNER_SAMPLES, NEVER_STOP, NOT_EVALUATED, inner_search
from heuristics.core.parameters import Parameter
from heuristics.paper.descent_direction import DESCENT_PARAMETERS, Descent, find_step, new_descent
from heuristics.paper.empty_hypersphere import (
    HYPERSPHERE_PARAMETERS,
    Hypersphere,
    find_centre,
    new_hypersphere,
)
from heuristics.paper.history import History, neighbours, new_history
from problems.arrays import Floats, Ints
from problems.native.compilation import compiled, kernel
from problems.statement.shapes import Region

_SWARM = (
    INNER_SAMPLES,
    Parameter("particles", 15, (2, 200), limits=(1, 10_000), log=True, meaning="Swarm size (N)."),
    Parameter(
        "inertia", 0.6, (0, 1), limits=(0, 100), meaning="The share of its velocity kept (ω)."
    ),
    Parameter(
        "cognitive", 1.4, (0, 4), limits=(0, 100), meaning="Pull to the particle's own best (C₁)."
    ),
    Parameter("social", 1.4, (0, 4), limits=(0, 100), meaning="Pull to the swarm's best (C₂)."),
)
_DESCENT = (
    *DESCENT_PARAMETERS,
    Parameter(
        "descent",
        1.0,
        (0.05, 50),
        limits=(0, 1000),
        log=True,
        meaning="Weight of the descent step in the velocity (C₃).",
    ),
)
_RELOCATION = (
    *HYPERSPHERE_PARAMETERS,
    Parameter(
        "dormancy_limit",
        5,
        (1, 1000),
        limits=(0, 10_000),
        log=True,
        meaning="Moves without an evaluation that a particle may make before it is relocated.",
    ),
    Parameter(
        "placement_limit", 2, limits=(1, 1000), meaning="Places tried in one relocation, at most."
    ),
)
INITIAL_SPEED = 0.01  # as a share of the variable's range
IDLE_LIMIT = 200


class Swarm(NamedTuple):
    stops_early: bool
    samples: int
    inertia: float
    cognitive: float
    social: float
    descent: float
    dormancy_limit: int
    placement_limit: int
    positions: Floats
    velocities: Floats
    best_positions: Floats
    best_estimates: Floats
    dormancy: Ints


def _search(run: Run, fly: Callable[..., None], with_dd: bool, with_leh: bool) -> Ending | None:
    values, history = run.parameters, new_history(run.gate)
    particles = values["particles"]
    positions, velocities, best_positions = np.zeros((3, particles, len(history.middle)))
    swarm = Swarm(
        stops_early=with_leh,
        samples=values["inner_samples"],
        inertia=values["inertia"],
        cognitive=values["cognitive"],
        social=values["social"],
        descent=values["descent"] if with_dd else 0.0,
        dormancy_limit=values["dormancy_limit"] if with_leh else 0,
        placement_limit=values["placement_limit"] if with_leh else 0,
        positions=positions,
        velocities=velocities,
        best_positions=best_positions,
        best_estimates=np.empty(particles),
        dormancy=np.zeros(particles, dtype=np.int64),
    )
    ga = new_hypersphere(run, history) if with_leh else None
    with new_descent(run, history) if with_dd else contextlib.nullcontext() as descent:
        fly(swarm, run.gate, history, descent, ga, run.rng)
    if remaining(run.gate):
        return Ending.SWARM_OUTSIDE
    return None


@compiled
def _fly(
    swarm: Swarm,
    gate: Gate,
    history: History,
    descent: Descent | None,
    ga: Hypersphere | None,
    rng: np.random.Generator,
) -> None:
    """The switches are `descent` and `ga`. What is None is not even compiled."""
    for particle in range(len(swarm.positions)):
        draw_start(gate, rng, swarm.positions[particle])
        _reset(swarm, gate.region, rng, particle)
        _visit(swarm, gate, rng, particle, NOT_EVALUATED)

    idle = 0
    while idle < IDLE_LIMIT or ga is not None:  # relocation always ends idleness
        used = gate.tally[USED]
        for particle in range(len(swarm.positions)):
            if remaining(gate) == 0:
                return
            position = swarm.positions[particle]
            if descent is not None:
                _descent_term(descent, history, gate, position)
            _move(swarm, gate.points[gate.tally[BEST]], descent, rng, particle)
            deserves_visit = _in_box(gate.region, position)  # the invisible boundary
            if ga is not None and deserves_visit:  # the history check
                own_best = swarm.best_estimates[particle]
                deserves_visit = neighbours(history, gate, position, own_best, 1) == 0
            if deserves_visit:
                _visit(swarm, gate, rng, particle, NOT_EVALUATED)
            elif ga is not None:
                swarm.dormancy[particle] += 1
                if swarm.dormancy[particle] > swarm.dormancy_limit:
                    row = _find_place(ga, history, gate, rng, swarm.placement_limit)
                    copy(gate.points[row], position)
                    _reset(swarm, gate.region, rng, particle)
                    _visit(swarm, gate, rng, particle, row)
        idle = idle + 1 if gate.tally[USED] == used else 0


@compiled
def _reset(swarm: Swarm, region: Region, rng: np.random.Generator, particle: int) -> None:
    for i in range(len(region.lower)):
        width = region.upper[i] - region.lower[i]
        swarm.velocities[particle, i] = rng.random() * INITIAL_SPEED * width
    copy(swarm.positions[particle], swarm.best_positions[particle])
    swarm.best_estimates[particle] = LARGEST
    swarm.dormancy[particle] = 0


@compiled
def _visit(
    swarm: Swarm, gate: Gate, rng: np.random.Generator, particle: int, known_row: int
) -> None:
    position, own_best = swarm.positions[particle], swarm.best_estimates[particle]
    stop_above = own_best if swarm.stops_early else NEVER_STOP
    worst = inner_search(gate, rng, position, swarm.samples, stop_above, known_row)
    if worst < own_best:
        swarm.best_estimates[particle] = worst
        copy(position, swarm.best_positions[particle])


@compiled
def _move(
    swarm: Swarm, leader: Floats, descent: Descent | None, rng: np.random.Generator, particle: int
) -> None:
    """(Vel1) or (Vel2), and then (Move)."""
    position, velocity = swarm.positions[particle], swarm.velocities[particle]
    own_best = swarm.best_positions[particle]
    for i in range(len(position)):
        speed = swarm.inertia * velocity[i]
        speed += swarm.cognitive * rng.random() * (own_best[i] - position[i])
        speed += swarm.social * rng.random() * (leader[i] - position[i])
        if descent is not None:
            speed += swarm.descent * rng.random() * descent.step[i]
        velocity[i] = speed
        position[i] += speed


@compiled
def _descent_term(descent: Descent, history: History, gate: Gate, position: Floats) -> None:
    """Fill `descent.step`: away from high-cost points, back towards the box, or zero."""
    region = gate.region
    if not _in_box(region, position):
        for i in range(len(position)):
            inwards = int(position[i] <= region.lower[i]) - int(position[i] >= region.upper[i])
            descent.step[i] = inwards * region.radius[i]
    elif not find_step(descent, history, gate, position, False):
        for i in range(len(position)):
            descent.step[i] = 0.0


@compiled
def _in_box(region: Region, position: Floats) -> bool:
    inside = 0
    for i in range(len(position)):  # NaN, from a swarm that blew up, counts as outside
        inside += (region.lower[i] <= position[i]) & (position[i] <= region.upper[i])
    return inside == len(position)


@compiled
def _find_place(
    ga: Hypersphere, history: History, gate: Gate, rng: np.random.Generator, tries: int
) -> int:
    """The row of the first empty place whose value beats the best estimate, else of the last."""
    while tries > 0 and remaining(gate) > 0:
        first, count = gate.tally[USED], min(tries, gate.batch, remaining(gate))
        for row in range(first, first + count):
            find_centre(ga, history, gate, rng)
            copy(ga.centre, gate.points[row])
        for row in range(first, first + evaluate(gate, count)):
            if gate.values[row] < best_estimate(gate):
                return row
        tries -= count
    return int(gate.tally[USED] - 1)


def _swarm(name: str, with_dd: bool, with_leh: bool) -> Heuristic:
    parameters = _SWARM + (_DESCENT if with_dd else ()) + (_RELOCATION if with_leh else ())

    def fly(swarm: Any, gate: Any, history: Any, descent: Any, ga: Any, rng: Any) -> None:
        _fly(swarm, gate, history, descent, ga, rng)

    fly.__name__ = name.replace("-", "_")  # a cache file each, so that processes cannot mix them up
    search = functools.partial(_search, fly=kernel(fly), with_dd=with_dd, with_leh=with_leh)
    return Heuristic(name, parameters, search, is_compiled=True)


RPSO = _swarm("rpso", with_dd=False, with_leh=False)
RPSO_DD = _swarm("rpso-dd", with_dd=True, with_leh=False)
RPSO_LEH = _swarm("rpso-leh", with_dd=False, with_leh=True)
RPSO_LEH_DD = _swarm("rpso-leh-dd", with_dd=True, with_leh=True)
