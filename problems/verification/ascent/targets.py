"""What the search makes high: each side of each output, with the elements of a list together."""

import itertools
import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record

_HUGE = 1e150  # so that differences and their squares stay finite
# Shares of the effort, where a limit without any margin has 1.
_FOR_THE_OBJECTIVE, _FOR_FAR_LIMITS, _FOR_OTHER_SIDES = 0.2, 0.15, 0.05


class Targets:
    """A height is an excess as a share of its limit, so a limit is broken above 0.

    With `every_side`, the highest and lowest values of all outputs are sought too.
    """

    def __init__(self, record: Record, every_side: bool) -> None:
        self._record, self.criteria = record, (criteria := record.criteria)
        keys = zip(criteria.output, criteria.sign.tolist(), criteria.is_limit.tolist(), strict=True)
        sides = [(key, len(list(group))) for key, group in itertools.groupby(keys)]
        whole = {key[:2] for key, size in sides if size == len(record.columns[key[0]])}
        others = [
            (name, sign)
            for name in (record.columns if every_side else ())
            for sign in (1.0, -1.0)
            if (name, sign) not in whole
        ]
        self._columns = np.array([k for name, _ in others for k in record.columns[name]], int)
        self._signs = np.array([sign for name, sign in others for _ in record.columns[name]])
        sides += [((name, sign, False), len(record.columns[name])) for name, sign in others]
        self.names = [key[0] for key, _ in sides]
        self.is_limit = np.array([key[2] for key, _ in sides])
        sizes = [size for _, size in sides]
        self.owners = np.repeat(np.arange(len(sides)), sizes)  # by column
        self._edges = np.cumsum([0, *sizes])
        self._is_goal = (
            np.append(criteria.is_goal, [False] * len(self._signs))[self._edges[:-1]] > 0
        )
        self.is_asked = self.is_limit | self._is_goal
        self.highest, self._lowest = np.full(len(sides), -math.inf), np.full(len(sides), math.inf)
        self._least_spreads = np.zeros(len(sides))
        self.worst = np.zeros((len(sides), len(record.space.uncertain)))  # offsets

    def table(self, rows: Ints) -> Floats:
        """By row and column. What has failed is minus infinity."""
        excess = self._record.excess(rows)
        if self._record.criteria is not self.criteria:  # a list has appeared, which ends the search
            excess = self.criteria.excess(self._record.values[rows])
        excess /= self.criteria.scale
        table = np.hstack([excess, self._record.values[np.ix_(rows, self._columns)]])
        table[:, excess.shape[1] :] *= self._signs
        has_failed = ~np.isfinite(table)
        table.clip(-_HUGE, _HUGE, out=table)[has_failed] = -math.inf
        return table

    def columns(self, target: int) -> slice:
        return slice(*self._edges[target : target + 2])

    def heights(self, table: Floats) -> Floats:
        """Of each target's highest element."""
        return np.maximum.reduceat(table, self._edges[:-1], axis=-1)

    def note(self, offsets: Floats, heights: Floats) -> None:
        is_higher = heights.max(axis=0) > self.highest
        self.worst[is_higher] = offsets[heights.argmax(axis=0)[is_higher]]
        self.highest = np.maximum(self.highest, heights.max(axis=0))
        known = np.where(np.isinf(heights), math.inf, heights)
        self._lowest = np.minimum(self._lowest, known.min(axis=0))

    def widen(self, highest: Floats, lowest: Floats) -> None:
        """The spreads are at least those that the gradients foretell."""
        self._least_spreads = np.nan_to_num(highest - lowest) / 2

    @property
    def spreads(self) -> Floats:
        return np.asarray(np.maximum(self.highest - self._lowest, self._least_spreads))

    def weights(self, highest: Floats | None = None) -> Floats:
        """The share of the effort that each target deserves, if these are their heights."""
        highest = self.highest if highest is None else highest
        margins = np.maximum(-highest, 0) / np.maximum(self.spreads, 1e-300)
        weights = np.where(self.is_limit, 1 / (1 + (2 * margins.clip(max=1e3)) ** 2), 0)
        weights = np.maximum(weights, np.where(self.is_limit, _FOR_FAR_LIMITS, _FOR_OTHER_SIDES))
        goal = np.where(self._is_goal, highest, -math.inf).argmax()
        weights[goal] = max(weights[goal], _FOR_THE_OBJECTIVE)
        weights[self._is_goal & ~self.is_limit] = _FOR_THE_OBJECTIVE
        weights[self.spreads == 0] = _FOR_OTHER_SIDES
        return np.where(np.isfinite(highest), weights, 0)

    def matter(self, highest: Floats | None = None) -> Ints:
        """The objective, and the limits whose margin is less than their spread."""
        weights = self.weights(highest)
        order = (-weights).argsort(kind="stable")
        return order[weights[order] >= _FOR_THE_OBJECTIVE]
