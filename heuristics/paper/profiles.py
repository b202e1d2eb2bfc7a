"""The vector loops behind the empty-hypersphere search. Each runs over the history's slots."""

from heuristics.paper.history import FAR
from heuristics.paper.lanes import WIDTH, at_most, load, mean, minimum, multiply_add, spread, store
from heuristics.paper.lanes import smallest as smallest_lane
from problems.arrays import Ints, Singles
from problems.native.compilation import compiled


@compiled
def fill(
    profiles: Singles, base: Singles, coordinates: Singles, factors: Singles, count: int
) -> None:
    """Each profile becomes `base` plus the rows of `coordinates`, weighted by its `factors`.

    `factors` has an even number of rows, so that every load serves two profiles.
    """
    for start in range(0, count, WIDTH):  # outermost, so that these points stay in the cache
        for member in range(0, len(factors), 2):
            first_factors, second_factors = factors[member], factors[member + 1]
            first = second = load(base, start)
            for i in range(len(first_factors)):
                row = load(coordinates[i], start)
                first = multiply_add(spread(first_factors[i]), row, first)
                second = multiply_add(spread(second_factors[i]), row, second)
            store(profiles[member], start, first)
            store(profiles[member + 1], start, second)


@compiled
def smallest(profile: Singles, count: int) -> float:
    least = spread(FAR)
    for start in range(0, count, WIDTH):
        least = minimum(least, load(profile, start))
    return smallest_lane(least)


@compiled
def inherit(
    profile: Singles,
    parents: tuple[Singles, Singles],
    coordinates: Singles,
    rows: Ints,
    factors: Singles,
    count: int,
    hopeless: float,
) -> float:
    """Make `profile` its parents' mean plus weighted rows, and return its smallest entry.

    Gives up, with the profile unfinished, once an entry is `hopeless` or less.
    """
    least, limit = spread(FAR), spread(hopeless)
    for start in range(0, count, WIDTH):
        entries = mean(load(parents[0], start), load(parents[1], start))
        for k in range(len(rows)):
            entries = multiply_add(spread(factors[k]), load(coordinates[rows[k]], start), entries)
        store(profile, start, entries)
        least = minimum(least, entries)
        if hopeless > -FAR and at_most(least, limit):
            return -FAR
    return smallest_lane(least)
