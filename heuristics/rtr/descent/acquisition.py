"""Which points are worth an evaluation: where the surrogate's error could change a decision.

A value matters if it could be the worst case, or break a limit. With its posterior standard
deviation σ and the `gap` by which it falls short of that, a point's stake is

    max over the criteria of (σ − gap / 2)

The point with the highest stake is taken, and the covariance is conditioned on it for the next.

    points   (candidates, inputs)
    gaps     (candidates, criteria)
"""

from functools import cached_property

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.descent.scaled_model import ScaledModel
from problems.arrays import Floats
from problems.verification.examination import WIDE_BATCH

_RANDOM_MOVES = 12


class Acquisition:
    """The points that could be evaluated around a position: its critical offsets come first."""

    def __init__(
        self, scaled: ScaledModel, position: Floats, critical: Floats, others: Floats
    ) -> None:
        self.selected: list[int] = []
        self._scaled, self._position, self._critical = scaled, position, critical
        cube = scaled.cube
        self._points = self._placed(cube.design(position), np.vstack([critical, others]))
        self._gaps = scaled.gaps(scaled.predict(cube.sites(self._points)))

    @property
    def points(self) -> Floats:
        return self._points[self.selected]

    def others(self) -> Floats:
        return self._points[::-1]

    def add_moves(self, reach: Floats, rng: np.random.Generator, batch: int) -> None:
        """Also consider the edge of the trust region, at the critical offsets."""
        cube, size = self._scaled.cube, len(reach)
        random = rng.standard_normal((_RANDOM_MOVES, size)) / size**0.5
        if batch >= WIDE_BATCH:  # the next steps will be shorter, so some points lie further in
            inner = rng.uniform(-1, 1, (2 * batch, size)) * rng.random((2 * batch, 1)) ** 2
            random = np.vstack([random, inner])
        moves = reach * np.vstack([np.eye(size), -np.eye(size), random.clip(-1, 1)])
        which = rng.permutation(len(moves)) % len(self._critical)
        designs = cube.design((self._position + moves).clip(0, 1))
        self._points = np.vstack([self._points, self._placed(designs, self._critical[which])])
        self._gaps = np.vstack([self._gaps, np.maximum(self._gaps[which] - 1, 0)])

    def select(self, among_first: int | None, above: float, most: int) -> None:
        """Take up to `most` whose stake is `above` this, each as if the earlier were known."""
        scaled, noise = self._scaled, self._scaled.model.noise
        allowed = (self._gaps + constants.MARGIN_FLOOR * scaled.rises) / constants.DEVIATIONS
        for _ in range(most):
            covariance = self._covariance
            deviations = np.sqrt(np.maximum(covariance.diagonal() - scaled.model.jitter, 0))
            stakes = (deviations[:, None] * scaled.deviations - allowed).max(axis=1)
            stakes[self.selected] = -np.inf
            row = int(np.nan_to_num(stakes[:among_first], neginf=-np.inf).argmax())
            if stakes[row] <= above:
                return
            self.selected.append(row)
            covariance -= np.outer(
                covariance[row], covariance[row] / (abs(covariance[row, row]) + noise)
            )

    def _placed(self, designs: Floats, offsets: Floats) -> Floats:
        space = self._scaled.cube.space
        points = space.place(designs, offsets)
        return space.as_given(points) if space.discrete else points

    @cached_property
    def _covariance(self) -> Floats:
        return self._scaled.model.covariance(self._scaled.cube.sites(self._points))
