"""The loop of one descent: step until nothing more is gained, verify, and go on if that fails."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.descent.bisection import bisect
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.progress import Progress
from heuristics.rtr.descent.trust_region import Descent
from problems.arrays import Floats
from problems.verification.neighbourhood import Neighbourhood, is_outlier


class Control:
    """`least_gain` is the share of the objective that a window of evaluations must gain.

    The descent ends where it comes to one of the `basins`, or cannot beat the best design or the
    cost of a `rival`. It leaves `reserve` evaluations unless it leads, and needs no radius below
    the `finest`.
    """

    def __init__(
        self,
        run: DesignRun,
        descent: Descent,
        least_gain: float,
        basins: tuple[Floats, ...] = (),
        reserve: int = 0,
        rival: float = np.inf,
        finest: float = constants.FINEST,
    ) -> None:
        self._finest = finest
        self._run, self._descent, self._least_gain = run, descent, least_gain
        self._basins, self._reserve, self._rival = basins, reserve, rival
        self._progress, self._first = Progress(window_of(run)), run.record.count
        self.is_settled = True  # whether it ended because it had no more to gain

    @property
    def is_in_known_basin(self) -> bool:
        descent = self._descent
        reach = np.clip(descent.radius, constants.SAME_BASIN / 4, constants.SAME_BASIN)
        return any(abs(basin - descent.centre).max() < reach for basin in self._basins)

    @property
    def is_dominated(self) -> bool:
        scaled = self._descent.scaled
        return scaled.standing.cost - constants.LEFT_TO_GAIN * scaled.cost_unit > self._best_cost

    @property
    def beats_best(self) -> bool:
        """By the surrogate, and by enough to be worth an examination."""
        best, scaled = self._run.incumbents.best, self._descent.scaled
        if best is None:
            return True
        if best.holds and 4 * self._run.record.left < 3 * self._run.incumbents.observed_cost:
            return False  # a hasty examination must not displace a sound design
        rise = scaled.rises[scaled.is_goal].max() * scaled.cost_unit
        least = min(constants.WORTH_EXAMINING * abs(scaled.standing.cost), constants.SLOW * rise)
        standing = self._descent.standing
        if self._descent.violation <= constants.NEARLY_HOLDS:
            standing = standing._replace(violation=0.0)
        if standing.holds and not best.holds:
            return True
        return standing._replace(cost=standing.cost + least) < best.seen.standing

    def converge(self, finest: float = 0.0) -> None:
        """Step until there is no more to gain, or the way leads to a known or poor basin."""
        run, descent, blurred_steps = self._run, self._descent, 0
        self.is_settled = True
        for _ in range(40 * (len(descent.centre) + 1) * descent.is_movable.any()):
            is_fine = descent.radius <= constants.FINE and not self._is_steep
            if is_fine or descent.radius <= max(finest, self._finest) or blurred_steps > 2:
                return
            if not self._can_afford_a_step:
                self.is_settled = False
                return
            radius = descent.radius
            descent.advance()
            run.incumbents.favour(descent.design)
            is_blurred = descent.blur > constants.BLURRED[run.record.is_noisy]
            blurred_steps = blurred_steps + (descent.radius < 0.9 * radius) if is_blurred else 0
            self._progress.note(run.record.count, descent)
            if self.is_in_known_basin or self.is_dominated or self._is_too_slow():
                return

    def verify(self, is_content: bool = False) -> None:
        """Examine the design, learn from that and go on, until it holds and no longer gains.

        If it `is_content`, the first design that holds will do.
        """
        run, descent, last, broken = self._run, self._descent, np.inf, list[Neighbourhood]()
        while len(broken) < constants.REPAIRS:
            self._restore()
            if not self.beats_best:
                break
            design = shortened(descent, run.rng)
            seen = self._screened(design)
            is_stuck = descent.violation > constants.NEARLY_HOLDS
            is_last = is_stuck or not self._can_afford_a_step
            if seen.standing.holds or (is_last and not run.incumbents.has_answer):
                seen = run.incumbents.examine(design, suspects=descent.critical).seen
            is_sound = seen.standing.holds and not is_outlier(run.record.excess())[seen.rows].any()
            if not len(seen.rows) or (is_stuck and not is_sound):
                break
            cost = seen.standing.cost
            if not is_sound:
                broken.append(seen)
                if is_last:
                    break
            elif is_content or run.record.is_noisy or cost + self._least_gain * abs(cost) >= last:
                break
            else:  # an examination measures gradients, which may show a way on
                last, self._progress = cost, Progress(window_of(run))
            descent.learn(seen)
            descent.move(
                radius=constants.LOCAL if is_sound else max(descent.radius, constants.FINE)
            )
            self.converge()
        nearest = min(broken, key=lambda one: one.standing, default=None)
        if nearest and notably_above(nearest.standing.cost) < self._best_cost:
            bisect(run, nearest)
            self.is_settled &= not run.incumbents.has_answer  # the surrogate has been misled

    def _restore(self) -> None:
        """Shorter steps have smaller errors, so they end within the margins."""
        descent = self._descent
        for radius in constants.COARSE / 2 ** np.arange(4):
            if descent.violation and self._can_afford_a_step:
                descent.move(radius=min(descent.radius, radius))
                descent.advance()
        descent.restore()

    @property
    def _is_steep(self) -> bool:
        """Whether the objective changes notably even across this region."""
        scaled = self._descent.scaled
        return scaled.cost_unit > self._least_gain / 4 * abs(scaled.standing.cost)

    def _screened(self, design: Floats) -> Neighbourhood:
        """The critical scenarios show most faults, for a part of an examination's cost."""
        record = self._run.record
        spare = record.left - self._run.incumbents.examination_cost
        offsets = np.vstack([0 * self._descent.critical[:1], self._descent.binding])
        self._descent.evaluate_at(design, offsets[: max(spare, 1)])
        return self._run.incumbents.around(design)

    @property
    def _best_cost(self) -> float:
        best = self._run.incumbents.best
        return min(self._rival, best.seen.standing.cost if best and best.holds else np.inf)

    @property
    def _can_afford_a_step(self) -> bool:
        """There must be enough left to examine the design, and again after a repair if it leads."""
        cost, examination = self._descent.scaled.standing.cost, self._run.incumbents.observed_cost
        leads = notably_above(cost) < self._best_cost
        return self._run.record.left > 2 + examination + (examination if leads else self._reserve)

    @property
    def _may_give_way(self) -> bool:
        """Whether another descent would fit into the budget, or examinations need what is left."""
        record, examination = self._run.record, self._run.incumbents.observed_cost
        another = record.count - self._first + 2 * examination + self._reserve
        return not constants.LAST_EXAMINATIONS * examination < record.left < another

    def _is_too_slow(self) -> bool:
        """To be worth the evaluations, or to catch up with the best design."""
        if (pace := self._progress.pace) is None:
            return False
        if pace.is_of_violation:
            return pace.gain < constants.SLOW * pace.level
        reachable = pace.level - constants.WINDOWS_TO_CATCH_UP * max(pace.gain, 0)
        if reachable - constants.SLOW * abs(reachable) > self._best_cost:
            return True
        # The objective may have a large constant part, so the whole gain counts too.
        size = min(abs(pace.level), 10 * pace.total)
        self.is_settled = pace.gain < constants.STALLED * size
        is_slow = pace.gain < self._least_gain * size and (self.is_settled or self._may_give_way)
        self.is_settled |= not is_slow
        return is_slow


def notably_above(cost: float) -> float:
    return cost + constants.SLOW * abs(cost)


def window_of(run: DesignRun) -> int:
    space = run.record.space
    return constants.WINDOW * max(len(space.free) + int(space.is_wide.sum()) + 2, run.batch)
