"""A space-filling sample, which keeps away from what is known."""

import numpy as np

from heuristics.rtr.descent.scenarios import Scenarios
from heuristics.rtr.whole.model import WholeModel
from problems.arrays import Floats
from problems.statement.admissible import admitted
from problems.surrogates.kernels import squared_distances

_CANDIDATES = 6  # for each point


def spread_points(model: WholeModel, count: int, rng: np.random.Generator) -> Floats:
    """Of a few random candidates the one furthest from all others, as in Mitchell's algorithm."""
    cube, space, size = model.cube, model.cube.space, _CANDIDATES * count
    designs = space.allowed(cube.design(rng.random((size, cube.size))))
    points = space.place(designs, Scenarios(space, rng).random_offsets(size))
    points = admitted(model.record.problem, points, rng)
    sites, chosen = cube.sites(points), []
    gaps = squared_distances(sites, cube.sites(model.points)).min(axis=1, initial=np.inf)
    for first in range(0, size, _CANDIDATES):
        chosen.append(first + int(gaps[first : first + _CANDIDATES].argmax()))
        gaps = np.minimum(gaps, ((sites - sites[chosen[-1]]) ** 2).sum(axis=1))
    return points[chosen]
