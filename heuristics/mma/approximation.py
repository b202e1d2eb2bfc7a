"""A convex approximation of each criterion that adds up the effects of the variables.

As in Svanberg's method of moving asymptotes, the gradients at the last two designs give each
variable a curvature. On a logarithmic scale, a derivative that kept its sign is taken to change
exponentially, as that of a power law does. Any other changes linearly.
"""

import numpy as np
from scipy.optimize import minimize

from problems.arrays import Bools, Floats

_FIRST_RATE, _RATES = 2.0, (0.05, 25.0)  # at which a slope changes, over a variable's whole range
_BEND_RANGE = 2.0
_LEAST_MOVE = 1e-4  # of the range: a shorter one says nothing of curvature
_ROUNDS, _ITERATIONS = 12, 150  # of the method of multipliers, and in each
_FIRST_PENALTY, _MOST_MULTIPLIER = 5.0, 1e3


class Approximation:
    """Only the gradients that are not 0 are kept, since most limits depend on few variables."""

    def __init__(
        self, gradients: Floats, earlier: tuple[Floats, Floats] | None, is_log: Bools
    ) -> None:
        """`gradients` are by criterion and variable. `earlier` has the last, and the move since."""
        self._shape = gradients.shape
        self._criteria, self._variables = np.nonzero(gradients)
        self._gradients = gradients[self._criteria, self._variables]
        rates, self._bends = (
            np.full(len(self._gradients), _FIRST_RATE),
            np.zeros(len(self._gradients)),
        )
        if earlier is not None and earlier[0].shape == gradients.shape:
            before, moves = earlier[0][self._criteria, self._variables], earlier[1][self._variables]
            has_moved, ratios = abs(moves) > _LEAST_MOVE, before / self._gradients
            is_steady = has_moved & (ratios > 0)
            rates = np.where(is_steady, -np.log(ratios) / moves * np.sign(self._gradients), rates)
            # Interactions disturb one variable's own estimate, so that of all bounds it.
            changes, count = self._gradients - before, len(gradients)
            sums = (np.bincount(self._criteria, one * moves, count) for one in (changes, moves))
            usual = np.nan_to_num(np.divide(*sums)).clip(0)[self._criteria]
            own = np.where(has_moved, changes / moves, usual)
            is_parabola = (ratios < 0) | ~is_log[self._variables]
            self._bends = is_parabola * own.clip(usual / _BEND_RANGE, usual * _BEND_RANGE)
            rates = np.where(is_parabola, 0, rates)
        self._rates = np.sign(self._gradients) * rates.clip(*_RATES)
        self.stiffness = np.ones(len(gradients))  # by criterion, a factor of its curvature

    def __call__(self, move: Floats) -> Floats:
        """The change of each criterion."""
        return np.bincount(self._criteria, self._terms(move)[0], self._shape[0]).astype(float)

    def curved_part(self, move: Floats) -> Floats:
        straight = self._gradients * move[self._variables]
        return self(move) - np.bincount(self._criteria, straight, self._shape[0])

    def best_move(self, values: Floats, is_goal: Bools, low: Floats, high: Floats) -> Floats:
        """By an augmented Lagrangian. The last unknown bounds the elements of the objective."""
        sizes = np.bincount(self._criteria, abs(self._gradients), self._shape[0])
        sizes = np.maximum(np.where(is_goal, sizes[is_goal].max(), sizes), 1e-300)
        values = values - np.where(is_goal, values[is_goal].max(), 0)
        count, multipliers, penalty = len(low), np.zeros(len(values)), _FIRST_PENALTY

        def excess_at(unknowns: Floats) -> tuple[Floats, Floats]:
            changes, gradients = self._terms(unknowns[:-1])
            excess = (values + np.bincount(self._criteria, changes, len(values))) / sizes
            return excess - is_goal * unknowns[-1] / count**0.5, gradients

        def lagrangian(unknowns: Floats) -> tuple[float, Floats]:
            excess, gradients = excess_at(unknowns)
            pulls = np.maximum(multipliers + penalty * excess, 0)
            gradient = np.bincount(
                self._variables, (pulls / sizes)[self._criteria] * gradients, count
            )
            value = unknowns[-1] / count**0.5 + pulls @ pulls / (2 * penalty)
            of_bound = (1 - pulls[is_goal].sum()) / count**0.5
            return count * float(value), count * np.append(gradient, of_bound)

        unknowns, bounds = np.zeros(count + 1), [*zip(low, high, strict=True), (None, None)]
        for _ in range(_ROUNDS):
            unknowns = minimize(
                lagrangian,
                unknowns,
                jac=True,
                method="L-BFGS-B",
                bounds=bounds,
                options={"maxiter": _ITERATIONS, "ftol": 1e-13, "gtol": 1e-7},
            ).x
            multipliers = (multipliers + penalty * excess_at(unknowns)[0]).clip(0, _MOST_MULTIPLIER)
            penalty *= 2
        return np.asarray(unknowns[:-1])

    def _terms(self, move: Floats) -> tuple[Floats, Floats]:
        """For each pair of a criterion and a variable, the change and its slope."""
        moves, stiffness = move[self._variables], self.stiffness[self._criteria]
        growth = np.expm1(self._rates * moves)
        curved = self._gradients * (growth / self._rates - moves) + self._bends * moves**2 / 2
        steepening = self._gradients * growth + self._bends * moves
        return (
            self._gradients * moves + stiffness * curved,
            self._gradients + stiffness * steepening,
        )
