"""The course of a run of rtr: descents on a model from several starts, and checks of their ends."""

import functools
import math

import numpy as np

from heuristics.core.heuristic import SPENT, STILL_GAINING, DesignRun, Heuristic
from heuristics.rtr.descent.control import DescentControl
from heuristics.rtr.descent.multipliers import multipliers_at
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.model.training_set import TrainingSet
from heuristics.rtr.parameters import PARAMETERS
from heuristics.rtr.parts.search import choose_parts
from heuristics.rtr.starts import Starts
from problems.evaluation.blas import single_threaded

# Of `restarts`, a descent that ends in a new but poorer basin counts so much.
_NEW_BASIN = 0.25
_POLISHES = 3  # in a row that bring nothing


def _search(run: DesignRun) -> str | None:
    with single_threaded(), np.errstate(all="ignore"):
        return _descend_again_and_again(run)


def _descend_again_and_again(run: DesignRun) -> str | None:
    shortlist, parameters = run.shortlist, run.parameters
    training, control = TrainingSet(run.record, parameters["memory"]), DescentControl(run)
    cube, tried, fruitless = training.cube, set[bytes](), 0.0
    starts = Starts(run, cube)
    if not run.is_revision:
        starts.scatter(int(parameters["scouts"] * (cube.inputs + 1)))
    start = cube.position(shortlist.best.design) if shortlist.best else starts.choose()
    while True:
        best, descent = shortlist.best, Descent(run, training, start, parameters["first_radius"])
        run.findings.multipliers = functools.partial(multipliers_at, run, training)
        control.descend(descent, is_new=True)
        is_cut_short = not control.can_afford(2)
        if not (is_known := control.is_known(descent)):
            is_dominated = control.is_dominated(descent) and not cube.is_choice.any()
            control.basins.append(descent.centre)
            if control.has_parts and not is_dominated:
                choose_parts(run, control, descent, tried)
            elif not is_dominated:
                control.finish(descent)
                control.basins[-1] = descent.centre
        if not (control.has_answer or control.has_parts):
            shortlist.examine_safest()

        # The more basins there are, the likelier is one more.
        fruitless = 0 if shortlist.best is not best else fruitless + (1 if is_known else _NEW_BASIN)
        if run.is_revision and control.has_answer and shortlist.best is not best:
            return "The journal's search serves this question too, so the run ended early."
        if fruitless >= parameters["restarts"] * math.sqrt(len(control.basins)):
            if control.has_answer and not control.has_parts:
                _polish(run, training, control)
            return "More search brought nothing, so the run ended early."
        if not control.can_afford(cube.size + 1):
            return (
                f"{SPENT} {STILL_GAINING}" if is_cut_short and shortlist.best is not best else None
            )
        starts.avoid(descent.centre)
        starts.scatter(cube.size + 1)
        start = starts.choose()


def _polish(run: DesignRun, training: TrainingSet, control: DescentControl) -> None:
    """A kink, as of a penalty, ends a descent too soon. Another from there often gets further."""
    shortlist, cube, failures = run.shortlist, training.cube, 0
    while failures < _POLISHES and (best := shortlist.best) and control.can_afford(cube.size + 1):
        radius = run.parameters["first_radius"]
        descent = Descent(run, training, cube.position(best.design), radius)
        control.descend(descent)
        control.finish(descent)
        failures = failures + 1 if shortlist.best is best else 0


RTR = Heuristic("rtr", PARAMETERS, _search, sees_outputs=True)
