"""The genetic algorithm that looks for the point furthest from all high-cost points (lehMM).

The squared distance from a candidate c to a point h is ‖c‖² + (‖h‖² − 2 c·h). Each candidate keeps
the bracket for all h, as its profile. A profile is linear in c, so a midpoint child's is the mean
of its parents', and a mutation adds one row of the history. Only the first generation pays for
all coordinates.
"""

from typing import NamedTuple

import numpy as np

from heuristics.core.gate import USED, Gate, best_estimate
from heuristics.core.heuristic import Run
from heuristics.core.parameters import Parameter
from heuristics.paper.history import FAR, History, catch_up, single_rows
from heuristics.paper.lanes import WIDTH
from heuristics.paper.profiles import fill, inherit, smallest
from problems.arrays import Floats, Ints, Singles
from problems.native.compilation import compiled
from problems.statement.shapes import clip, dot

HYPERSPHERE_PARAMETERS = (
    Parameter(
        "ga_population",
        8,
        (4, 12),
        limits=(2, 1000),
        meaning="Candidates per generation in the search for the largest empty hypersphere.",
    ),
    Parameter(
        "ga_generations",
        6,
        (2, 8),
        limits=(1, 1000),
        meaning="Generations of that search, the random first one included.",
    ),
    Parameter(
        "ga_tournament",
        2,
        (1, 8),
        limits=(1, 1000),
        meaning="Candidates drawn, with replacement, to choose one parent.",
    ),
    Parameter(
        "ga_elites",
        1,
        (0, 3),
        limits=(0, 999),
        meaning="Best candidates kept unchanged; at most one less than the population.",
    ),
    Parameter(
        "ga_mutation_rate",
        0.1,
        (0.005, 1),
        limits=(0, 1),
        log=True,
        meaning="The chance that a coordinate of a child mutates.",
    ),
    Parameter(
        "ga_mutation_scale",
        0.3,
        (0.003, 1),
        limits=(0, 100),
        log=True,
        meaning="A mutation's standard deviation, as a share of the variable's range.",
    ),
)


class Hypersphere(NamedTuple):
    population: int
    generations: int
    tournament: int
    elites: int
    mutation_rate: float
    mutation_scale: float
    half_width: Floats  # of the box, in the history's coordinates
    candidates: Floats  # room for two generations
    profiles: Singles
    clearances: Floats  # the squared distance to the nearest high-cost point
    order: Ints  # the living candidates, best first, and then the free ones
    base: Singles  # the origin's profile; huge for points that are not high-cost
    mutated: Ints
    factors: Singles  # of the history's rows in a profile; one row per first candidate
    centre: Floats  # the result, in the problem's units


def new_hypersphere(run: Run, history: History) -> Hypersphere:
    """Settings and work space."""
    values = run.parameters
    population, region = int(values["ga_population"]), run.gate.region
    dimension, slots = len(region.lower), len(history.values)
    return Hypersphere(
        population=population,
        generations=int(values["ga_generations"]),
        tournament=int(values["ga_tournament"]),
        elites=min(int(values["ga_elites"]), population - 1),
        mutation_rate=float(values["ga_mutation_rate"]),
        mutation_scale=float(values["ga_mutation_scale"]),
        half_width=(region.upper - region.lower) / history.scale / 2,
        candidates=np.zeros((2 * population, dimension)),
        profiles=single_rows(2 * population, slots),
        clearances=np.empty(2 * population),
        order=np.empty(2 * population, dtype=np.int64),
        base=single_rows(1, slots)[0],
        mutated=np.zeros(dimension, dtype=np.int64),
        factors=np.zeros((population + population % 2, dimension), dtype=np.float32),
        centre=np.empty(dimension),
    )


@compiled
def find_centre(ga: Hypersphere, history: History, gate: Gate, rng: np.random.Generator) -> None:
    """Fill `ga.centre`. High-cost points are those worse than the best design's estimate."""
    count = _mark_high_cost(ga, history, gate)

    _first_generation(ga, history.coordinates, rng, count)
    record = -np.inf
    for generation in range(ga.generations):
        if generation > 0:
            # The last generation has no children, so only a new record matters there.
            needed = record if generation == ga.generations - 1 else -np.inf
            _next_generation(ga, history.coordinates, rng, count, needed)
        _rank(ga)
        leader = ga.order[0]
        if ga.clearances[leader] > record:  # without elites, the leader can get worse
            record = ga.clearances[leader]
            for i in range(len(ga.centre)):
                centre = history.middle[i] + ga.candidates[leader, i] * history.scale[i]
                ga.centre[i] = clip(centre, gate.region.lower[i], gate.region.upper[i])


@compiled
def _mark_high_cost(ga: Hypersphere, history: History, gate: Gate) -> int:
    """Fill `ga.base`, and return how many slots to look at: a whole number of vectors."""
    filled, threshold = catch_up(history, gate), best_estimate(gate)
    used = gate.tally[USED]
    in_this_lap = used % len(history.values)
    lap_start = used - in_this_lap
    _mark(ga.base, history.squares, gate.values[lap_start:used], threshold)
    earlier = gate.values[used - filled : lap_start]
    _mark(ga.base[in_this_lap:], history.squares[in_this_lap:], earlier, threshold)
    count = (filled + WIDTH - 1) // WIDTH * WIDTH
    for slot in range(filled, count):
        ga.base[slot] = FAR
    return count


@compiled
def _mark(base: Singles, squares: Singles, values: Floats, threshold: float) -> None:
    for slot in range(len(values)):
        square = squares[slot]
        base[slot] = square if values[slot] > threshold else np.float32(FAR)


@compiled
def _first_generation(
    ga: Hypersphere, coordinates: Singles, rng: np.random.Generator, count: int
) -> None:
    for member in range(len(ga.order)):
        ga.order[member] = member
    for member in range(ga.population):
        for i in range(len(ga.half_width)):
            ga.candidates[member, i] = (2 * rng.random() - 1) * ga.half_width[i]
            ga.factors[member, i] = -2 * ga.candidates[member, i]
    fill(ga.profiles, ga.base, coordinates, ga.factors, count)
    for member in range(ga.population):
        candidate = ga.candidates[member]
        ga.clearances[member] = smallest(ga.profiles[member], count) + dot(candidate, candidate)


@compiled
def _next_generation(
    ga: Hypersphere, coordinates: Singles, rng: np.random.Generator, count: int, needed: float
) -> None:
    for rank in range(ga.elites, ga.population):
        mother = _select(ga.order, ga.population, ga.tournament, rng)
        father = _select(ga.order, ga.population, ga.tournament, rng)
        child = ga.order[ga.population + rank]
        candidate, profile = ga.candidates[child], ga.profiles[child]
        for i in range(len(candidate)):
            candidate[i] = (ga.candidates[mother, i] + ga.candidates[father, i]) / 2
        rows = ga.mutated[: _mutate(ga, candidate, rng)]
        parents, square = (ga.profiles[mother], ga.profiles[father]), dot(candidate, candidate)
        ga.clearances[child] = square + inherit(
            profile, parents, coordinates, rows, ga.factors[0], count, needed - square
        )
    for rank in range(ga.elites, ga.population):
        free = ga.population + rank
        ga.order[rank], ga.order[free] = ga.order[free], ga.order[rank]


@compiled
def _select(order: Ints, population: int, tournament: int, rng: np.random.Generator) -> int:
    draw = 1.0
    for _ in range(tournament):
        draw = min(draw, rng.random())
    return int(order[int(draw * population)])


@compiled
def _mutate(ga: Hypersphere, candidate: Floats, rng: np.random.Generator) -> int:
    """Mutate, note which rows of the history the profile needs, and count them."""
    count = 0
    for i in range(len(ga.half_width)):
        if rng.random() < ga.mutation_rate:
            limit = ga.half_width[i]
            shift = rng.standard_normal() * ga.mutation_scale * 2 * limit
            moved = clip(candidate[i] + shift, -limit, limit)
            ga.mutated[count], ga.factors[0, count] = i, -2 * (moved - candidate[i])
            candidate[i] = moved
            count += 1
    return count


@compiled
def _rank(ga: Hypersphere) -> None:
    """A stable insertion sort of the living, widest clearance first."""
    order = ga.order
    for placed in range(1, ga.population):
        k = placed
        while k > 0 and ga.clearances[order[k]] > ga.clearances[order[k - 1]]:
            order[k], order[k - 1] = order[k - 1], order[k]
            k -= 1
