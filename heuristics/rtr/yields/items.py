"""The best catalogue items for a yield, by differential evolution on a model of the failures."""

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.catalogue.combinations import grids_of, snapped
from heuristics.rtr.yields.failure_model import FailureModel
from heuristics.rtr.yields.sampled_model import SampledModel
from problems.arrays import Floats

_PARENTS = 8


def ranked(table: Floats, allowed: float) -> np.typing.NDArray[np.intp]:
    """The order of a model's positions, with the best first."""
    logs, costs = table
    return np.lexsort((costs, np.maximum(logs, allowed + 0.01)))


def evolved(
    model: FailureModel | SampledModel,
    starts: Floats,
    radius: float,
    allowed: float,
    rng: np.random.Generator,
) -> Floats:
    """Positions within the radius or two items, with the best first."""
    cube, grids, count = model.cube, grids_of(model.cube), constants.YIELD_CHILDREN
    steps = np.array([np.diff(grids.get(axis, (0, 0))).mean() for axis in range(cube.size)])
    reach, known = np.maximum(radius, 2 * steps), dict[bytes, Floats]()
    children = starts
    for generation in range(constants.YIELD_GENERATIONS + 1):
        children = snapped(
            grids, children.clip(model.centre - reach, model.centre + reach).clip(0, 1)
        )
        if fresh := list(dict.fromkeys(key for key in map(bytes, children) if key not in known)):
            table = np.transpose(model(np.array([np.frombuffer(key) for key in fresh])))
            known.update(zip(fresh, table, strict=True))
        pool = np.array([np.frombuffer(key) for key in known])
        pool = pool[ranked(np.transpose(list(known.values())), allowed)]
        base, first, second = pool[rng.integers(min(len(pool), _PARENTS), size=(3, count))]
        children = base + rng.uniform(-2, 2, (count, 1)) * (first - second) * bool(generation)
        # Many outputs depend on ratios, which stay if all items move alike.
        children += (
            reach
            * rng.uniform(-1, 1, (count, 1)) ** 3
            * (rng.random((count, 1)) < 0.5)
            * (steps > 0)
        )
        children += steps * rng.standard_normal(children.shape) * (rng.random(children.shape) < 0.4)
    return pool
