"""A hill climber in the unit ball or cube. It spends most on the moves that have lately paid."""

import math
from collections.abc import Callable

import numpy as np

from problems.arrays import Floats
from problems.statement.shapes import project

# Takes one offset per row, and returns their values.
Probe = Callable[[Floats], Floats]
_DIFFERENCE = 1e-4  # in radii; large enough for a simulator that prints seven digits


class Climber:
    def __init__(
        self, probe: Probe, is_box: bool, rng: np.random.Generator, start: Floats, value: float
    ) -> None:
        self.offset, self.value = start, value
        self._probe, self._is_box, self._rng = probe, is_box, rng
        self._step = 0.3
        self._spent = 0
        self._slope_taken_at = -math.inf
        self._moves = [self._follow_slope, self._shake, self._redraw_one, self._turn_pair]
        self._payoffs = np.zeros(len(self._moves))
        self._costs = np.zeros(len(self._moves))

    def climb(self, evaluations: int, batch: int) -> None:
        end = self._spent + evaluations
        while self._spent < end:
            shares = 0.1 + self._payoffs / (self._payoffs.sum() or 1)
            lag = self._costs.copy()
            if self.value == self._slope_taken_at or end - self._spent < len(self.offset) + 4:
                lag[0] = math.inf
            move = int(lag.argmin())
            value, spent = self.value, self._spent
            self._moves[move](batch)
            cost = self._spent - spent
            self._payoffs[move] += 0.3 * ((self.value - value) / cost - self._payoffs[move])
            # Stride scheduling: a move's turn comes sooner the larger its share.
            self._costs = np.maximum(self._costs, lag[move])
            self._costs[move] += cost / shares[move]

    def _try(self, offsets: Floats) -> Floats:
        offsets = project(offsets, self._is_box)
        values = self._probe(offsets)
        self._spent += len(offsets)
        best = values.argmax()
        if values[best] >= self.value:  # equals too, to drift across plateaus
            self.offset, self.value = offsets[best], float(values[best])
        return values

    def _follow_slope(self, _: int) -> None:
        """Finite differences towards the inside, and then a line search."""
        self._slope_taken_at = self.value
        here, value = self.offset, self.value
        shifts = np.where(here > 0, -_DIFFERENCE, _DIFFERENCE)
        slope = np.empty(len(here))
        for rows in np.array_split(np.arange(len(here)), 1 + len(here) // 200):
            offsets = np.tile(here, (len(rows), 1))
            offsets[np.arange(len(rows)), rows] += shifts[rows]
            slope[rows] = (self._try(offsets) - value) / shifts[rows]
        # A difference that fell off a cliff says nothing about the slope.
        slope[abs(slope) > 1000 * np.median(abs(slope)) + 0.1 * abs(value) / _DIFFERENCE] = 0
        if slope.any():
            direction = slope / abs(slope).max()
            direction /= abs(direction).mean() if self._is_box else np.linalg.norm(direction)
            lengths = np.array([[30], [2], [0.4], [0.08]]) * self._rng.uniform(0.3, 1)
            self._try(here + lengths * direction)

    def _shake(self, batch: int) -> None:
        """Move all coordinates, by a step that grows with success."""
        size = len(self.offset)
        noise = self._rng.standard_normal((batch, size))
        before = self.value
        values = self._try(self.offset + noise * self._step / (1 if self._is_box else size**0.5))
        success = np.count_nonzero(values > before) / batch
        self._step = min(1.0, self._step * math.exp(min(batch / 3, 2) * (success - 0.2)))
        if self._step < 1e-4:
            self._step = 0.5

    def _redraw_one(self, batch: int) -> None:
        """Shift, mirror or redraw one coordinate. In a ball, the others make room."""
        rng, rows = self._rng, np.arange(batch)
        offsets = np.tile(self.offset, (batch, 1))
        columns = rng.integers(len(self.offset), size=batch)
        old, kind = self.offset[columns], rng.random(batch)
        shift = rng.choice([-1, 1], batch) * 10 ** rng.uniform(-2, 0.2, batch)
        new = np.where(kind < 0.5, old + shift, np.where(kind < 0.85, shift, -old)).clip(-1, 1)
        if not self._is_box:
            others = np.maximum(self.offset @ self.offset - old**2, 1e-12)
            room = np.sqrt((1 - new**2) / others)
            offsets *= np.where(rng.random(batch) < 0.7, room, np.minimum(room, 1))[:, None]
        offsets[rows, columns] = new
        self._try(offsets)

    def _turn_pair(self, batch: int) -> None:
        """Trade length between two coordinates. The rest stay put, so cliffs stay crossed."""
        rng, rows, size = self._rng, np.arange(batch), len(self.offset)
        if size == 1:
            self._redraw_one(batch)
            return
        weights = abs(self.offset) + 1e-9
        first = rng.choice(size, batch, p=weights / weights.sum())
        second = (first + rng.integers(1, size, batch)) % size
        angle = rng.choice([-np.pi, np.pi], batch) * 10 ** rng.uniform(-2, 0, batch)
        pair = (self.offset[first] + 1j * self.offset[second]) * np.exp(1j * angle)
        offsets = np.tile(self.offset, (batch, 1))
        offsets[rows, first], offsets[rows, second] = pair.real, pair.imag
        self._try(offsets)
