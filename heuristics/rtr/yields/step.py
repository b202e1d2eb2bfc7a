"""The best design within a trust region, by the model of failures."""

import functools
import warnings

import numpy as np
from scipy.optimize import minimize

from heuristics.rtr import constants
from heuristics.rtr.catalogue.combinations import grids_of, snapped
from heuristics.rtr.yields.failure_model import FailureModel
from heuristics.rtr.yields.items import evolved, ranked
from problems.arrays import Bools, Floats

_DIFFERENCE = 1e-4  # of the radius
_MOST_ITERATIONS = 20
_SIDE = 0.15  # of the difference that gives a price


def best_position(
    model: FailureModel, radius: float, allowed: float, rng: np.random.Generator
) -> Floats:
    """`allowed` is the logarithm of a share of bad units. Minus infinity minimises that."""
    is_listed = model.cube.space.is_from_catalogue
    relaxed = _solved(model, model.centre, radius, allowed, np.ones(len(is_listed), bool))
    if not is_listed.any():
        return relaxed
    # The continuous variables make up for what each combination of items lacks.
    pool = evolved(model, np.vstack([model.centre, relaxed]), radius, allowed, rng)
    starts = pool[np.sort(np.unique(pool[:, is_listed], axis=0, return_index=True)[1])[:3]]
    starts = np.vstack([model.centre, snapped(grids_of(model.cube), relaxed), starts])
    pool = np.array([_solved(model, one, radius, allowed, ~is_listed) for one in starts])
    return np.asarray(pool[ranked(np.array(model(pool)), allowed)[0]])


def price_of_yield(model: FailureModel, design: Floats) -> float:
    """How fast the lowest objective falls, as the logarithm of the allowed failures rises."""
    position, is_movable = model.cube.position(design), ~model.cube.space.is_from_catalogue
    here, radius = float(model(position[None])[0][0]), max(model.radius, constants.LOCAL)
    ends = [_solved(model, position, radius, here + side, is_movable) for side in (-_SIDE, _SIDE)]
    (fewer, more), (dearer, cheaper) = model(np.array(ends))
    return max(float(dearer - cheaper), 0) / max(float(more - fewer), _SIDE)


def _solved(
    model: FailureModel, start: Floats, radius: float, allowed: float, is_movable: Bools
) -> Floats:
    """First the fewest failures, as far as needed, and from there the lowest objective."""
    size = len(start)
    box = np.column_stack([np.maximum(-start / radius, -1), np.minimum((1 - start) / radius, 1)])

    @functools.lru_cache(2)
    def with_gradients(key: bytes) -> tuple[Floats, Floats]:
        position = start + radius * np.frombuffer(key)
        steps = _DIFFERENCE * np.where(position > 0.5, -1, 1)
        table = np.array(model(np.vstack([position, position + radius * np.diag(steps)])))
        table = np.nan_to_num(table, neginf=-1e3)
        return table[:, 0], (table[:, 1:] - table[:, :1]) / steps

    def solve(which: int, first: Floats, constraints: list[dict[str, object]]) -> Floats:
        unit = max(float(np.linalg.norm(with_gradients(first.tobytes())[1][which])), 1e-300)
        floor = allowed - 0.01 if which == 0 else -np.inf

        def objective(move: Floats) -> tuple[float, Floats]:
            values, gradients = with_gradients(move.tobytes())
            return max(values[which], floor) / unit, gradients[which] / unit * (
                values[which] > floor
            )

        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found = minimize(  # type: ignore[call-overload]
                objective,
                first,
                jac=True,
                method="SLSQP",
                bounds=box * is_movable[:, None],
                constraints=constraints,
                options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-7},
            )
        return np.asarray(np.nan_to_num(found.x))

    if not is_movable.any():
        return start
    move = solve(0, np.zeros(size), [])
    if with_gradients(move.tobytes())[0][0] <= allowed:
        room = {
            "type": "ineq",
            "fun": lambda move: allowed - with_gradients(move.tobytes())[0][0],
            "jac": lambda move: -with_gradients(move.tobytes())[1][0],
        }
        cheaper = solve(1, move, [room])
        move = cheaper if with_gradients(cheaper.tobytes())[0][0] <= allowed + 0.05 else move
    return (start + radius * move).clip(0, 1)
