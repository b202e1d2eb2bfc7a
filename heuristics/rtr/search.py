"""The course of a run of rtr: descents on a model from several starts, and checks of their ends."""

import functools
import math

import numpy as np

from heuristics.core.heuristic import DesignRun, Heuristic
from heuristics.core.shortlist import Candidate
from heuristics.rtr.descent.agreement import Agreement
from heuristics.rtr.descent.averaging import settle
from heuristics.rtr.descent.clearance import clear_of_errors
from heuristics.rtr.descent.control import SECOND_LOOK, DescentControl
from heuristics.rtr.descent.kinks import has_kinks
from heuristics.rtr.descent.multipliers import multipliers_at
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.model.training_set import TrainingSet
from heuristics.rtr.parameters import PARAMETERS
from heuristics.rtr.parts.search import choose_parts
from heuristics.rtr.slopes.search import SlopeDescent, needs_slopes
from heuristics.rtr.starts import Starts
from problems.evaluation.blas import single_threaded
from problems.native.compilation import Floats
from problems.worst.examination import Effort

# Of `restarts`, a descent that ends in a new but poorer basin counts so much.
_NEW_BASIN = 0.25
_HASTE_WITH_NOISE = 3  # evaluations that are saved then go into verifying the limits
_NOTABLE = 0.005  # of the objective: a last descent that gained less has settled
_POLISHES = 3  # in a row that bring nothing
# Of the budget, what is kept for the best design.
_FOR_THE_LEADER = (0.4, 0.15)  # before its descent has settled, and after
_FOR_AVERAGING = (0.5, 0.65)  # with noise: without limits, and with them
_FOR_A_CLOSE_LOOK = 0.06  # of the budget, at the least


def _search(run: DesignRun) -> str | None:
    with single_threaded(), np.errstate(all="ignore"):
        if needs_slopes(run.record.space) and not run.record.is_noisy:
            return SlopeDescent(run).search()
        search = _Search(run)
        try:
            return search.run()
        finally:
            search.conclude()


class _Search:
    def __init__(self, run: DesignRun) -> None:
        self._run, self._shortlist, self._findings = run, run.shortlist, run.findings
        self._training = TrainingSet(run.record, run.parameters["memory"])
        self._control, self._cube = DescentControl(run), self._training.cube
        self._agreement = Agreement(run.findings)
        self._starts, self._tried = Starts(run, self._cube), set[bytes]()
        self._cut_short: Candidate | None = None  # a best design whose descent gave way to others

    def run(self) -> str | None:
        run, control = self._run, self._control
        if run.record.is_noisy:
            return self._run_with_noise()
        ending = self._explore(self._first_start())
        if control.has_answer and not control.has_parts and not run.is_revision:
            self._polish()
            if ending is None and control.can_afford(2 * control.window):
                ending = self._explore(self._starts.next(self._shortlist.best), is_last=True)
            clear_of_errors(run, self._training)
        return ending if control.can_afford(self._cube.size + 1) else None

    def _run_with_noise(self) -> str | None:
        run, record, shortlist = self._run, self._run.record, self._shortlist
        kept = _FOR_AVERAGING[bool(record.specification.limits)]
        with record.budget.reserving(int(kept * record.left)):
            self._explore(self._first_start())
        if (leader := shortlist.leader) is None:
            return None
        start = self._cube.position(leader.design)
        if not self._findings.is_settled:  # averaging moves too slowly to finish a descent
            self._control.is_racing = False
            with record.budget.reserving(int(_FOR_AVERAGING[0] * record.left)):
                descent = self._descent_from(start)
                self._control.descend(descent)
                self._findings.is_settled = self._control.is_settled
                start = descent.centre if self._control.beats_best(descent) else start
        settle(run, Descent(run, self._training, start, SECOND_LOOK))
        return None

    def conclude(self) -> None:
        if best := self._shortlist.best:
            self._agreement.conclude(self._cube.position(best.design), best.seen.standing.cost)

    def _first_start(self) -> Floats:
        run, best = self._run, self._shortlist.best
        if not run.is_revision:
            self._starts.scatter(int(run.parameters["scouts"] * (self._cube.inputs + 1)))
        return self._cube.position(best.design) if best else self._starts.choose()

    def _explore(self, start: Floats, is_last: bool = False) -> str | None:
        """Descend from one start after another. Returns why that ended early."""
        run, control, cube, shortlist = self._run, self._control, self._cube, self._shortlist
        starts, fruitless = self._starts, 0.0
        while True:
            best, descent = shortlist.best, self._descent_from(start)
            is_known = self._follow(descent)
            # The more basins there are, the likelier is one more.
            is_better = shortlist.best is not best
            fruitless = 0 if is_better else fruitless + (1 if is_known else _NEW_BASIN)
            if is_known and self._should_resume(descent):
                self._resume()
            if run.is_revision and control.has_answer and is_better:
                return "The journal's search serves this question too, so the run ended early."
            needs_repeats = run.record.is_noisy and bool(run.record.specification.limits)
            patience = run.parameters["restarts"] / (_HASTE_WITH_NOISE if needs_repeats else 1)
            if fruitless >= patience * math.sqrt(len(control.basins)):
                return "More descents brought nothing, so the search ended early."
            share = _FOR_THE_LEADER[bool(self._findings.is_settled)]
            is_open = control.has_answer and not (
                control.has_parts or run.record.is_noisy or is_last
            )
            control.kept = int(share * run.record.budget.total) if is_open else 0
            if not control.can_afford(cube.size + 1):
                return None
            starts.avoid(descent.centre)
            start = starts.next(shortlist.best if control.has_answer else None)

    def _follow(self, descent: Descent) -> bool:
        """Take a new descent to its end. Returns whether that lies in a known basin."""
        run, control, best = self._run, self._control, self._shortlist.best
        control.descend(descent, is_new=True)
        if self._starts.is_independent:
            self._agreement.note(descent)
        if not (is_known := control.is_known(descent)):
            is_dominated = control.is_dominated(descent) and not self._cube.is_choice.any()
            control.basins.append(descent.centre)
            if control.has_parts and not is_dominated:
                choose_parts(run, control, descent, self._tried)
                control.is_settled = control.can_afford(2)
            elif not is_dominated:
                control.finish(descent)
                control.basins[-1] = descent.centre
        if not (control.has_answer or control.has_parts):
            self._shortlist.examine_safest()
        if self._shortlist.best is not best or self._findings.is_settled is None:
            self._findings.is_settled = control.is_settled
            is_cut_short = not control.is_settled or control.should_give_way(descent)
            self._cut_short = self._shortlist.best if is_cut_short else None
        return is_known

    def _should_resume(self, descent: Descent) -> bool:
        """A descent that comes back to the best design shows that it has no rival to wait for."""
        best, control = self._shortlist.best, self._control
        if best is None or control.has_parts or self._run.record.is_noisy:
            return False
        is_back = descent.is_near(self._cube.position(best.design))
        return is_back and best.holds and best is self._cut_short

    def _resume(self) -> None:
        """Descend from the best design for as long as that gains."""
        control, shortlist = self._control, self._shortlist
        was_racing, control.is_racing, self._cut_short = control.is_racing, False, None
        while (best := shortlist.best) and control.can_afford(self._cube.size + 1):
            descent = self._descent_from(self._cube.position(best.design), SECOND_LOOK)
            control.descend(descent)
            control.finish(descent)
            control.basins.append(descent.centre)
            cost, now = best.seen.standing.cost, (shortlist.best or best).seen.standing.cost
            if now > cost - _NOTABLE * abs(cost):
                break
        control.is_racing, self._findings.is_settled = was_racing, control.is_settled

    def _polish(self) -> None:
        """A kink or a step ends a descent too soon. Another from there often gets further."""
        shortlist, control, failures = self._shortlist, self._control, 0
        control.kept, control.is_racing, checked = 0, False, None
        while failures < _POLISHES and (best := shortlist.best):
            if checked is None or (best is not checked and failures == _POLISHES - 1):
                self._look_closely(checked := best)
                failures = 0 if best is not shortlist.best else failures
            if not control.can_afford(self._cube.size + 1):
                return
            start, best = self._cube.position(best.design), shortlist.best or best
            descent = self._descent_from(start, None if failures else SECOND_LOOK)
            control.descend(descent)
            control.finish(descent)
            failures = failures + 1 if shortlist.best is best else 0
            cost, now = best.seen.standing.cost, descent.scaled.standing.cost
            self._findings.is_settled = control.is_settled or now > cost - _NOTABLE * abs(cost)

    def _look_closely(self, best: Candidate) -> None:
        """A fault that shows only in the run's last measurement could no longer be mended."""
        record, shortlist = self._run.record, self._shortlist
        least = int(_FOR_A_CLOSE_LOOK * record.budget.total)
        wanted = max(least, shortlist.spare_allowance * (best.effort is Effort.QUICK))
        shortlist.look_closely(best.design, wanted)
        is_number = record.specification.objective not in {None, *record.lists}
        if is_number and best.holds and self._training.hyperparameters.has_been_rough:
            self._findings.has_kinks |= has_kinks(self._run, self._cube, best.seen)

    def _descent_from(self, start: Floats, radius: float | None = None) -> Descent:
        run = self._run
        descent = Descent(run, self._training, start, radius or run.parameters["first_radius"])
        run.findings.multipliers = functools.partial(multipliers_at, run, self._training)
        return descent


RTR = Heuristic("rtr", PARAMETERS, _search, sees_outputs=True, once_fixed=("optimism",))
