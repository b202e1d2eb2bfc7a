"""The scheduler of descents, which explores from new starts and refines the best design."""

import math

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Candidate
from heuristics.rtr import constants
from heuristics.rtr.advice.agreement import Agreement
from heuristics.rtr.advice.kinks import has_kinks
from heuristics.rtr.catalogue.combinations import grids_of, snapped
from heuristics.rtr.catalogue.search import CatalogueSearch
from heuristics.rtr.descent.control import Control, window_of
from heuristics.rtr.descent.digits import shortened
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.starts import Starts
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.arrays import Floats
from problems.statement.specification import Criteria
from problems.verification.examination import Effort, usual_allowance


class Scheduler:
    def __init__(self, run: DesignRun, training: TrainingSet, is_final: bool = True) -> None:
        """`is_final` is whether its best design will be the answer, and not only a start."""
        self._run, self._training, self._cube = run, training, training.cube
        self._incumbents, self._is_listed = run.incumbents, run.record.space.is_from_catalogue
        self._starts, self._agreement = Starts(run, self._cube), Agreement(run.findings)
        self._basins, self._tried, self._budget = list[Floats](), set[bytes](), run.record.left
        self._explorations = 0.0  # that have brought nothing since the last gain
        self._refinements = 0  # likewise
        self._usual_cost = 0.0  # of an exploration
        self._is_final = self._seeks_kinks = is_final

    def run(self) -> Ending | None:
        """Returns why it ended early."""
        try:
            return self._schedule()
        finally:
            if best := self._incumbents.best:
                self._agreement.conclude(self._cube.position(best.design), best.seen.standing.cost)

    def _schedule(self) -> Ending | None:
        run, incumbents = self._run, self._incumbents
        start = self._starts.first()
        if run.is_informed:  # such a start is nearly an answer, which is secured first
            self._polish(Descent(run, self._training, start, constants.LOCAL))
        self._explore(start)
        while run.record.left > incumbents.observed_cost + self._cube.size + 3:
            if self._knows_enough():
                return Ending.NO_NEW_OPTIMUM
            # The more basins there are, the likelier is one more.
            patience = run.parameters["restarts"] * math.sqrt(len(self._basins))
            is_done = self._explorations >= patience
            is_short = run.record.left < self._reserve + self._usual_cost
            if (best := incumbents.best) and self._reserve and (is_done or is_short):
                self._refine(best)
            elif is_done:
                run.findings.is_settled = True
                return Ending.NO_NEW_OPTIMUM
            else:
                self._explore(self._starts.next())
        return None

    def _knows_enough(self) -> bool:
        """Whether what was known before the run, and has been confirmed, leaves nothing to seek."""
        run, best = self._run, self._run.incumbents.best
        if not (run.is_informed and run.findings.is_settled and best and best.holds):
            return False
        return not self._starts.has_hope(best.seen.standing.cost)

    def _polish(self, descent: Descent) -> None:
        if (self._is_listed & ~self._cube.is_choice).any() and not self._is_listed.all():
            self._place_items(descent)
        descent.hold(self._is_listed)
        control = Control(self._run, descent, constants.SLOW)
        control.converge()
        control.verify()

    def _place_items(self, descent: Descent) -> None:
        """The model of the whole space is too coarse to tell a whole number from the next."""
        record, start = self._run.record, descent.centre
        with record.budget.lending(int(constants.FOR_PLACING_ITEMS * record.left)):
            for _ in range(constants.PLACING_STEPS):
                descent.advance()
        descent.move(snapped(grids_of(self._cube), descent.centre.copy()), constants.LOCAL)
        descent.hold(self._is_listed)
        descent.restore()
        if descent.violation:  # rounding has left no room within the limits
            descent.move(start)

    @property
    def _reserve(self) -> int:
        """The evaluations that are kept for refining the best design."""
        share = constants.FOR_REFINING[bool(self._run.findings.is_settled)]
        wanted = int(share * self._budget) + self._close_look
        return wanted if self._refinements < constants.REFINEMENTS else 0

    @property
    def _close_look(self) -> int:
        """The evaluations for a thorough examination of the best design, if it needs one."""
        best, candidates = self._incumbents.best, self._incumbents.candidates
        record = self._run.record
        is_at_stake = record.specification.limits and self._is_final
        if not is_at_stake or (best and best.effort is not Effort.QUICK):
            return 0
        # One long search that finds no fault speaks for similar designs too.
        is_first = not any(one.holds and one.effort is Effort.THOROUGH for one in candidates)
        least = int(constants.CLOSE_LOOK * record.budget.total)
        wanted = max(least, self._incumbents.spare_allowance) if is_first else least
        return min(wanted, usual_allowance(record.space))

    def _explore(self, start: Floats) -> None:
        run, incumbents = self._run, self._incumbents
        before, spent = incumbents.best, run.record.count
        descent = Descent(run, self._training, start, run.parameters["first_radius"])
        # While no combination holds, even a known basin has some that are worth a try.
        basins = tuple(self._basins)
        if self._is_listed.any() and not incumbents.has_answer:
            basins = ()
        reserve = 0 if run.is_informed and not self._basins else self._reserve
        control = Control(run, descent, constants.SLOW, basins, reserve)
        self._complete(descent, control)
        if self._starts.is_independent:
            self._agreement.note(descent)
        if not (is_known := control.is_in_known_basin):
            self._basins.append(descent.centre)
        self._starts.avoid(descent.centre)
        run.findings.finished += control.is_settled
        self._explorations += 1 if is_known else constants.NEW_BASIN
        cost = max(run.record.count - spent, window_of(run))
        self._usual_cost = (self._usual_cost + cost) / 2 if self._usual_cost else cost
        if incumbents.best is not before or run.findings.is_settled is None:
            self._explorations, self._refinements = 0, 0
            run.findings.is_settled = control.is_settled

    def _complete(self, descent: Descent, control: Control) -> None:
        """Descend to a verified design, unless the way leads to a known or poor basin."""
        record, has_items = self._run.record, bool(self._is_listed.any())
        with record.budget.reserving(record.left // 2 * has_items):
            control.converge(constants.COARSE if has_items else constants.FINEST)
        if control.is_in_known_basin or (control.is_dominated and not self._cube.is_choice.any()):
            return
        if has_items:
            CatalogueSearch(self._run, descent, self._tried).search()
        else:
            control.verify()

    def _refine(self, best: Candidate) -> None:
        """Examine it closely while a fault can still be mended, and then descend from it."""
        run, incumbents = self._run, self._incumbents
        if best.holds and self._close_look:
            incumbents.look_closely(best.design, self._close_look)
        if best.holds and self._training.hyperparameters.has_been_rough and self._seeks_kinks:
            run.findings.has_kinks, self._seeks_kinks = has_kinks(run, self._cube, best.seen), False
        # A kink or a step ends a descent too soon, and a wider region may see past it.
        radius = run.parameters["first_radius"] if self._refinements else constants.LOCAL
        standing, start = best.seen.standing, self._cube.position(best.design)
        is_miss = standing.violation > 0 and self._refinements > 0 and not self._is_listed.all()
        criteria = self._for_a_miss(best) if is_miss else None
        descent = Descent(run, self._training, start, radius, criteria=criteria)
        descent.hold(self._is_listed)
        descent.learn(best.seen)
        control = Control(run, descent, constants.STALLED)
        if is_miss:  # the widest margin is the nearest miss, and may even hold
            control.converge()
            incumbents.examine(shortened(descent, run.rng), suspects=descent.critical)
        elif self._is_listed.all() or (self._is_listed.any() and self._refinements):
            CatalogueSearch(run, descent, self._tried).search()
        else:
            control.converge()
            control.verify()
        now = (incumbents.best or best).seen.standing
        has_gained = now._replace(cost=now.cost + constants.STALLED * abs(now.cost)) < standing
        self._refinements = 0 if has_gained and now.holds else self._refinements + 1
        if has_gained or control.is_settled:
            run.findings.is_settled = control.is_settled

    def _for_a_miss(self, miss: Candidate) -> Criteria:
        """First the largest miss is minimised. Then the limits that miss by less are to hold."""
        criteria, effects = self._run.record.criteria, self._incumbents.tolerance_effects
        is_goal = criteria.is_limit
        if self._refinements > 1 and len(miss.seen.worst) == len(effects):
            misses = np.where(is_goal, miss.seen.worst / effects, -np.inf)
            is_goal = misses >= min(misses.max() / 2, misses.max())
        return criteria._replace(is_goal=is_goal, scale=effects)
