"""Judging a descent: whether it is worth going on, and whether its design holds."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.progress import Pace, Progress
from heuristics.rtr.descent.reserves import reserves_for_interactions
from heuristics.rtr.descent.retreat import retreat
from heuristics.rtr.descent.trust_region import BACK_OFF, COARSE, Descent
from problems.native.compilation import Floats
from problems.worst.neighbourhood import Neighbourhood, is_outlier

# Radii, as shares of the ranges: to end a descent, and to look again.
FINE, SECOND_LOOK = 3e-4, 0.05
NO_VIOLATION = 1e-6  # by the model, as a share of the limits
_LEFT_TO_GAIN = 5  # scaled units, at the most, once the radius is coarse
_WORTHWHILE = 3e-4  # scaled units at the second look
_MOST_STEPS = 40  # of a descent, for each variable
_REPAIRS = 6
_FEW_OFFSETS = 6  # with more, the surrogate overlooks interactions
_WINDOW = 4  # evaluations for each input, or batches, over which a descent's pace is measured
# Gains in a window, as shares of the objective: too little to go on, and little enough to look
# elsewhere first. Each must also be small against the whole gain, as the objective may be offset.
_STALLED, _SLOW, _OF_THE_TOTAL = 1e-3, 0.02, 10
_LONG_DESCENT = 0.12  # of the budget
_WINDOWS_TO_CATCH_UP = 3
_OF_THE_RISE = 0.005  # from the nominal to the worst case: less may be an error of the model
_STUCK = 0.03  # of the violation, in a window
# Noise of so many scaled units hides what a smaller region could show: if declared, and if not.
BLURRED, _BLURRED_IF_EXACT = 0.15, 0.4
_MOST_RESERVE = 0.25  # of a limit's rise: a larger miss is a cliff, and no error of the model


class DescentControl:
    def __init__(self, run: DesignRun) -> None:
        self._record, self._shortlist, space = run.record, run.shortlist, run.record.space
        self._run = run
        self.has_parts = bool(space.is_from_catalogue.any())
        self.basins: list[Floats] = []  # where descents have ended
        self.window = _WINDOW * max(len(space.free) + int(space.is_wide.sum()) + 2, run.batch)
        self.is_racing = True  # whether a slow descent should give way to others
        self.kept = 0  # evaluations that a descent may not spend, unless it leads
        self.is_settled = False  # whether the last descent ended because it had no more to gain

    @property
    def has_answer(self) -> bool:
        return self._shortlist.best is not None and self._shortlist.best.holds

    def can_afford(self, evaluations: int, descent: Descent | None = None) -> bool:
        """There must be enough left to examine a design, and to repair it if much depends on it."""
        best, is_at_stake = self._shortlist.best, not self.has_answer
        if best is not None and descent is not None:
            cost = best.seen.standing.cost
            is_at_stake |= descent.scaled.standing.cost < cost - _SLOW * abs(cost)
        examinations = (1 + is_at_stake + self.has_parts) * self._shortlist.examination_cost
        return self._record.left > evaluations + examinations + self.kept * (not is_at_stake)

    def descend(self, descent: Descent, is_new: bool = False) -> None:
        """Until it has no more to gain, or heads for a basin that is known or poor."""
        record, finest = self._record, 10 * FINE if self.has_parts and is_new else FINE
        progress, blurred_steps = Progress(self.window), 0
        self.is_settled = True
        for _ in range(_MOST_STEPS * (len(descent.centre) + 1) * descent.is_movable.any()):
            if descent.radius <= finest or blurred_steps > 2:
                return
            if not self.can_afford(0 if descent.violation else 2, descent):
                break
            if self.has_parts and is_new and record.count - descent.first_row > record.left:
                break  # the parts need as much
            radius = descent.radius
            descent.advance()
            self._shortlist.favour(descent.design)
            if is_new and self.is_known(descent):
                return
            if descent.radius < COARSE and self.is_dominated(descent):
                return
            is_blurred = descent.blur > (BLURRED if record.is_noisy else _BLURRED_IF_EXACT)
            blurred_steps = blurred_steps + (descent.radius < 0.9 * radius) if is_blurred else 0
            progress.note(record.count, descent)
            if (pace := progress.pace) is None:
                continue
            if self._is_hopeless(pace):
                return
            is_slow = not pace.is_of_violation and _is_below(pace, _SLOW)
            if is_slow and self.should_give_way(descent):
                break
        self.is_settled = not descent.is_movable.any()

    def finish(self, descent: Descent) -> None:
        """Examining a design teaches the model much, so the descent then looks again."""
        while self.verify(descent) and self.can_afford(2) and (best := self._shortlist.best):
            if not self.is_settled or self._record.is_noisy or self.should_give_way(descent):
                return
            descent.radius, descent.back_off = SECOND_LOOK, BACK_OFF
            descent.reserves /= 2
            descent.reconsider()
            wanted = best.seen.standing.cost - _WORTHWHILE * descent.scaled.cost_unit
            self.descend(descent)
            if descent.scaled.standing.cost >= wanted or (descent.design == best.design).all():
                return

    def verify(self, descent: Descent) -> bool:
        """Back off until the design holds. Returns whether there is a new best."""
        shortlist, before = self._shortlist, self._shortlist.best
        if (broken := self._repair(descent)) is not None:
            if not self.has_answer and not self.has_parts:
                shortlist.examine_safest()
            retreat(self._run, broken)
        return self.has_answer and shortlist.best is not before

    def _repair(self, descent: Descent) -> Neighbourhood | None:
        """Examine, and step on the model. Returns the first design, if none came to hold."""
        shortlist, record, first = self._shortlist, self._record, None
        if len(record.space.uncertain) > _FEW_OFFSETS and not record.is_noisy:
            descent.reserves = np.maximum(descent.reserves, reserves_for_interactions(descent))
        for attempt in range(_REPAIRS):
            descent.radius = descent.radius if record.is_noisy else min(descent.radius, COARSE)
            descent.back_off = 4 * BACK_OFF * 2**attempt
            descent.reconsider()
            for _ in range(_REPAIRS):
                if descent.violation and record.left > shortlist.examination_cost:
                    descent.advance()
            if descent.violation and not record.is_noisy:
                descent.step_on_trust()
            if (descent.violation or self.has_answer) and not self.beats_best(descent):
                break
            design = shortened(descent, self._run.rng)
            candidate = shortlist.examine(design, suspects=descent.critical)
            seen = candidate.seen
            if candidate.holds and not is_outlier(record.excess())[seen.rows].any():
                is_gain = candidate is shortlist.best
                is_far = first is not None and _is_far_worse(seen, first)
                return first if is_far or not is_gain else None
            if len(seen.rows):
                descent.scenarios.pin(seen.critical_offsets)
                first = first or seen
            is_as_feared = seen.standing.violation >= descent.scaled.standing.violation > 0
            if not record.left or (descent.violation and is_as_feared):
                break
            if len(seen.rows) and len(seen.worst) == len(descent.reserves):
                rises = seen.worst - seen.excess[seen.centre]
                descent.reserves += np.nan_to_num((2 * seen.worst).clip(0, _MOST_RESERVE * rises))
            descent.radius = max(descent.radius, 10 * FINE * 2**attempt)
        return first

    def should_give_way(self, descent: Descent) -> bool:
        """Whether it has had its share, and the budget affords another that takes as long."""
        record = self._record
        spent = record.count - descent.first_row
        return self.is_racing and _LONG_DESCENT * record.budget.total < spent < record.left / 1.5

    def _is_hopeless(self, pace: Pace) -> bool:
        """Whether it has stalled, or is too slow to catch up with the best design."""
        if pace.is_of_violation:
            return pace.gain < _STUCK * pace.level
        best = self._shortlist.best
        if best is not None and best.holds:
            reachable = pace.level - _WINDOWS_TO_CATCH_UP * max(pace.gain, 0)
            cost = best.seen.standing.cost
            if reachable > cost + _SLOW * abs(cost):
                return True
        return _is_below(pace, _STALLED)

    def is_known(self, descent: Descent) -> bool:
        """While no parts hold, even a known basin has combinations that are worth a try."""
        is_near = any(map(descent.is_near, self.basins))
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
        if best is not None and best.holds:  # a gain must be worth an examination
            scaled = descent.scaled
            rise = scaled.rises[scaled.is_goal].max() * scaled.cost_unit
            least = min(_STALLED * abs(standing.cost), _OF_THE_RISE * rise)
            standing = standing._replace(cost=standing.cost + least)
        return best is None or standing < best.seen.standing


def _is_below(pace: Pace, share: float) -> bool:
    return pace.gain < share * min(abs(pace.level), _OF_THE_TOTAL * pace.total)


def _is_far_worse(seen: Neighbourhood, broken: Neighbourhood) -> bool:
    cost = broken.standing.cost
    return seen.standing.cost > cost + _SLOW * abs(cost)
