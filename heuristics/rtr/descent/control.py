"""Judging a descent: whether it is worth going on, and whether its design holds."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import BACK_OFF, Descent
from problems.native.compilation import Floats
from problems.worst.outputs import is_outlier

# Radii, as shares of the ranges: to judge a basin, to end a descent, and to look again.
COARSE, FINE, SECOND_LOOK = 0.02, 3e-4, 0.05
NO_VIOLATION = 1e-6  # by the model, as a share of the limits
_SAME_BASIN = 0.04
_LEFT_TO_GAIN = 5  # scaled units, at the most, once the radius is coarse
_WORTHWHILE = 3e-4  # scaled units at the second look
_MOST_STEPS = 40  # of a descent, for each variable
_REPAIRS = 6


class DescentControl:
    def __init__(self, run: DesignRun) -> None:
        self._record, self._shortlist, space = run.record, run.shortlist, run.record.space
        self._rng = run.rng
        self.has_parts = bool(np.isin(space.free, list(space.catalogues)).any())
        self.basins: list[Floats] = []  # where descents have ended

    @property
    def has_answer(self) -> bool:
        return self._shortlist.best is not None and self._shortlist.best.holds

    def can_afford(self, evaluations: int) -> bool:
        """There must be enough left to examine a design, and to repair it if none holds yet."""
        examinations = (1 if self.has_answer else 2) + self.has_parts
        return self._record.left > evaluations + examinations * self._shortlist.examination_cost

    def descend(self, descent: Descent, is_new: bool = False) -> None:
        """Until the radius is fine, or the descent heads for a basin that is known or poor."""
        finest = 10 * FINE if self.has_parts and is_new else FINE
        for _ in range(_MOST_STEPS * (len(descent.centre) + 1) * descent.is_movable.any()):
            if descent.radius <= finest or not self.can_afford(0 if descent.violation else 2):
                return
            descent.advance()
            self._shortlist.favour(descent.design)
            if is_new and self.is_known(descent):
                return
            if descent.radius < COARSE and self.is_dominated(descent):
                return

    def finish(self, descent: Descent) -> None:
        """Examining a design teaches the model much, so the descent then looks again."""
        while self.verify(descent) and self.can_afford(2) and (best := self._shortlist.best):
            descent.radius, descent.back_off = SECOND_LOOK, BACK_OFF
            descent.reconsider()
            wanted = best.seen.standing.cost - _WORTHWHILE * descent.scaled.cost_unit
            self.descend(descent)
            if descent.scaled.standing.cost >= wanted or (descent.design == best.design).all():
                return

    def verify(self, descent: Descent) -> bool:
        """Back off until the design holds. Returns whether it is the new best."""
        shortlist, record, before = self._shortlist, self._record, self._shortlist.best
        for attempt in range(_REPAIRS):
            descent.radius = min(descent.radius, COARSE)
            descent.back_off = 4 * BACK_OFF * 2**attempt
            descent.reconsider()
            for _ in range(_REPAIRS):
                if descent.violation and record.left > shortlist.examination_cost:
                    descent.advance()
            if descent.violation and not self.beats_best(descent):
                return False
            design = shortened(descent, self._rng)
            candidate = shortlist.examine(design, suspects=descent.critical)
            holds = candidate.holds and not is_outlier(record.excess())[candidate.seen.rows].any()
            if holds or descent.violation:
                return holds and candidate is shortlist.best and candidate is not before
            descent.radius = max(descent.radius, 10 * FINE * 2**attempt)
        return False

    def is_known(self, descent: Descent) -> bool:
        """While no parts hold, even a known basin has combinations that are worth a try."""
        reach = np.clip(descent.radius, _SAME_BASIN / 4, _SAME_BASIN)
        is_near = any(abs(basin - descent.centre).max() < reach for basin in self.basins)
        return is_near and (self.has_answer or not self.has_parts)

    def is_dominated(self, descent: Descent) -> bool:
        scaled, best = descent.scaled, self._shortlist.best
        if best is None or not best.holds:
            return False
        return scaled.standing.cost - _LEFT_TO_GAIN * scaled.cost_unit > best.seen.standing.cost

    def beats_best(self, descent: Descent) -> bool:
        best, standing = self._shortlist.best, descent.scaled.standing
        if standing.violation < NO_VIOLATION:
            standing = standing._replace(violation=0.0)
        return best is None or standing < best.seen.standing
