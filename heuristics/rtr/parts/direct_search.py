"""A search in which the model only proposes designs, and real evaluations decide between them."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import DescentControl
from heuristics.rtr.descent.step import PENALTY
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.model.scaled_model import distinct
from heuristics.rtr.parts.combinations import Combinations
from problems.native.compilation import Floats
from problems.worst.neighbourhood import Neighbourhood

_NARROWEST, _WIDEST = 0.01, 1.0  # windows, as shares of the ranges
_AFTER_A_GAIN, _AFTER_A_MISS, _WHEN_NOTHING_PROMISES = 1.3, 0.85, 2.0  # factors of the window
_MISSES_PER_VARIABLE, _MISSES_PER_NAME = 3, 0.25  # in a row
_DEVIATIONS = 2.0  # by which the model may be wrong
_MOST_OFFSETS = 8


class DirectSearch:
    def __init__(
        self, run: DesignRun, control: DescentControl, descent: Descent, tried: set[bytes]
    ) -> None:
        self._run, self._control, self._descent, self._tried = run, control, descent, tried
        self._cube = cube = descent.cube
        self._combinations = Combinations(descent, tried, np.ones(cube.size, bool), run.rng)
        self._patience = _MISSES_PER_VARIABLE * cube.size + _MISSES_PER_NAME * cube.is_bare.sum()
        self._leaders: list[Neighbourhood] = []  # each was the best when it was found
        self._others = np.empty((0, cube.size))

    def search(self, window: float) -> None:
        """An examination may show a leader to be worse than it seemed. The search then goes on."""
        shortlist, descent = self._run.shortlist, self._descent
        descent.back_off, self._window = 0, window
        while True:
            self._improve()
            if not self._leaders:
                return
            leader, best = self._leaders[-1], shortlist.best
            if best is not None and best.is_verified and leader.standing >= best.seen.standing:
                return
            if best is None or leader.standing.holds:
                shortlist.examine(leader.design)
            before = leader.standing
            fresh = [Neighbourhood(self._run.record, one.design) for one in self._leaders]
            self._leaders = sorted(fresh, key=lambda one: one.standing, reverse=True)
            now = self._leaders[-1]
            is_confirmed = (
                now.design is leader.design and now.standing.violation == before.violation
            )
            if is_confirmed or not self._run.record.left:
                return

    def _improve(self) -> None:
        run, descent, misses = self._run, self._descent, 0
        while misses < self._patience and self._control.can_afford(0):
            if self._leaders:
                descent.centre = self._cube.position(self._leaders[-1].design)
            descent.radius = min(self._window, 0.5)
            descent.reconsider()
            optimism = run.parameters["optimism"] if self._leaders else 0
            positions, merits = self._combinations.propose(descent.centre, self._window, optimism)
            scaled = descent.scaled
            here = scaled.at(descent.centre, descent.scenarios.offsets).max(axis=0)
            if len(merits) == 0 or (
                self._leaders and merits[0] >= scaled.merit(here, np.array(PENALTY))
            ):
                if self._window == _WIDEST:
                    return
                self._window = min(self._window * _WHEN_NOTHING_PROMISES, _WIDEST)
                continue
            self._others = positions[1:]
            has_gained = self._try(positions[0])
            misses = 0 if has_gained else misses + 1
            factor = _AFTER_A_GAIN if has_gained else _AFTER_A_MISS
            self._window = min(max(self._window * factor, _NARROWEST), _WIDEST)

    def _try(self, position: Floats) -> bool:
        """Evaluate its offsets, the likeliest to rule it out first, until one does."""
        run, record, space = self._run, self._run.record, self._cube.space
        self._tried.add(self._combinations.key(position))
        design, offsets = space.allowed(self._cube.design(position)), self._offsets(position)
        design = space.shortened(design, space.last_digits(design))
        for first in range(0, len(offsets), run.batch):
            points = space.place(design, offsets[first : first + run.batch])
            spares = space.place(space.allowed(self._cube.design(self._others))[:, None], offsets)
            spares = spares.transpose(1, 0, 2).reshape(-1, points.shape[1])
            record.evaluate(record.filled_up(points, run.batch, spares))
            seen = Neighbourhood(record, design)
            if self._leaders and seen.standing >= self._leaders[-1].standing:
                return False
        self._leaders.append(seen)
        run.shortlist.favour(design)
        return True

    def _offsets(self, position: Floats) -> Floats:
        scaled, scenarios = self._descent.scaled, self._descent.scenarios
        table = scenarios.renew(scaled, position)
        doubts = _DEVIATIONS * scaled.doubts(position, scenarios.offsets)
        is_worst = table == table.max(axis=0)
        matters = (scaled.gaps(table) - np.where(is_worst, doubts, doubts / 4)).min(axis=1) <= 0
        chances = np.where(is_worst, table / (doubts + 1e-9), -np.inf).max(axis=1)
        order = (-chances).argsort(kind="stable")
        offsets = scenarios.offsets[order[matters[order]]][:_MOST_OFFSETS]
        if self._leaders:  # the model may smooth away what has really been worst
            offsets = np.vstack([offsets, self._leaders[-1].critical_offsets])
        return distinct(offsets)
