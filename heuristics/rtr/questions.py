"""Which points are worth an evaluation: those where the model's doubt could change a decision."""

from functools import cached_property

import numpy as np

from heuristics.rtr.outlook import MARGIN, Outlook
from problems.native.compilation import Floats

_DEVIATIONS = 2.0  # by which the model may be wrong
_RANDOM_MOVES = 12


class Questions:
    """The points that could be evaluated around a position: its critical offsets come first."""

    def __init__(
        self, outlook: Outlook, position: Floats, critical: Floats, others: Floats
    ) -> None:
        self.asked: list[int] = []
        self._outlook, self._position, self._critical = outlook, position, critical
        chart = outlook.chart
        self._points = chart.space.place(chart.design(position), np.vstack([critical, others]))
        self._gaps = outlook.gaps(outlook.heights(chart.sites(self._points)))

    @property
    def points(self) -> Floats:
        return self._points[self.asked]

    def add_moves(self, reach: Floats, rng: np.random.Generator) -> None:
        """Also consider the edge of the trust region, at the critical offsets."""
        chart, size = self._outlook.chart, len(reach)
        random = rng.standard_normal((_RANDOM_MOVES, size)) / size**0.5
        moves = reach * np.vstack([np.eye(size), -np.eye(size), random.clip(-1, 1)])
        which = rng.permutation(len(moves)) % len(self._critical)
        designs = chart.design((self._position + moves).clip(0, 1))
        self._points = np.vstack([self._points, chart.space.place(designs, self._critical[which])])
        self._gaps = np.vstack([self._gaps, np.maximum(self._gaps[which] - 1, 0)])

    def ask(self, among_first: int | None, above: float, most: int) -> None:
        """Take the most doubtful, one after another, each as if the earlier ones were known."""
        outlook, noise = self._outlook, self._outlook.model.noise
        allowed = (self._gaps + MARGIN * outlook.rises) / _DEVIATIONS
        for _ in range(most):
            covariance = self._covariance
            deviations = np.sqrt(np.maximum(covariance.diagonal() - noise, 0))
            stakes = (deviations[:, None] * outlook.doubt - allowed).max(axis=1)
            stakes[self.asked] = -np.inf
            row = int(np.nan_to_num(stakes[:among_first], neginf=-np.inf).argmax())
            if stakes[row] <= above:
                return
            self.asked.append(row)
            covariance -= np.outer(
                covariance[row], covariance[row] / (abs(covariance[row, row]) + noise)
            )

    @cached_property
    def _covariance(self) -> Floats:
        return self._outlook.model.covariance(self._outlook.chart.sites(self._points))
