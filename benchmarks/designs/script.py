"""What a SciPy user would write: find worst corners by differences, optimise, and repeat."""

import contextlib
import warnings

import numpy as np
from scipy.optimize import minimize

BACK_OFF = 2e-4  # of each limit, since the optimisers end a hair beyond it
ROUNDS = 4
LEVELS = np.linspace(-1, 1, 5)  # of a condition


class BudgetSpentError(Exception):
    pass


def answers(outputs, method, budgets, seed):
    """For each budget, the best design so far, and whether it held at its corners."""
    rng, space, known, seen = np.random.default_rng(seed), outputs.space, {}, []
    low, high = space.scaled(space.lower), space.scaled(space.upper)

    def design(unit):
        return space.unscaled(low + unit * (high - low))

    def at(unit, offsets):
        keys = [(unit.tobytes(), offset.tobytes()) for offset in offsets]
        if new := [row for row, key in enumerate(keys) if key not in known]:
            if len(known) + len(new) > max(budgets):
                raise BudgetSpentError
            table = outputs.at(design(unit), offsets[new])
            known.update(zip([keys[row] for row in new], table, strict=True))
        return np.array([known[key] for key in keys])

    def corners_at(unit, earlier):
        """Those of the cost and of the limits that are near, beside the earlier ones."""
        table = at(unit, np.vstack([np.zeros(outputs.size), 0.01 * np.eye(outputs.size)]))
        slopes = 100 * (table[1:] - table[0]).T
        is_near = table[0] + 2 * abs(slopes).sum(axis=1) > 0
        is_near[0] = True
        corners = space.furthest(np.where(slopes == 0, slopes[0], slopes)[is_near])
        for axis in np.flatnonzero(space.is_wide):  # the worst may lie inside a condition
            for k, column in enumerate(np.flatnonzero(is_near)):
                sweep = np.tile(corners[k], (len(LEVELS), 1))
                sweep[:, axis] = LEVELS
                corners[k] = sweep[at(unit, sweep.round(6))[:, column].argmax()]
        return np.unique(np.vstack([earlier, corners.round(6)]), axis=0)

    def note(unit, corners, is_checked):
        worst = at(unit, corners).max(axis=0)
        seen.append((len(known), not is_checked, worst[1:].max(initial=0), worst[0], design(unit)))

    def optimise(unit, corners):
        """The last unknown is the worst cost, in units of that at the start."""
        cost = at(unit, corners)[:, 0].max()
        scale = abs(cost) or 1

        def room(unknowns):
            table = at(unknowns[:-1], corners)
            note(unknowns[:-1], corners, is_checked=False)
            return np.append(unknowns[-1] - table[:, 0] / scale, -table[:, 1:] - BACK_OFF)

        return minimize(
            lambda unknowns: unknowns[-1],
            np.append(unit, cost / scale),
            method=method,
            bounds=[(0, 1)] * len(unit) + [(None, None)],
            constraints={"type": "ineq", "fun": room},
        ).x[:-1]

    with contextlib.suppress(BudgetSpentError), warnings.catch_warnings(action="ignore"):
        while True:
            unit, corners = rng.random(len(low)), np.empty((0, outputs.size))
            pool = corners_at(unit, corners)
            for _ in range(ROUNDS):
                unit = optimise(unit, pool)
                corners = corners_at(unit, corners)
                note(unit, corners, is_checked=True)
                if all((pool == corner).all(axis=1).any() for corner in corners):
                    break
                pool = corners
    best = [
        min((one for one in seen if one[0] <= size), key=lambda one: one[1:4]) for size in budgets
    ]
    return [(x, not is_unchecked and excess == 0) for _, is_unchecked, excess, _, x in best]
