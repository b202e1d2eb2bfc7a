"""The course of a run of rtr: descents on a model from several starts, and checks of their ends."""

import math

import numpy as np

from heuristics.core.heuristic import SPENT, STILL_GAINING, DesignRun, Heuristic
from heuristics.rtr.descent import Descent
from heuristics.rtr.evidence import Evidence
from heuristics.rtr.parameters import PARAMETERS
from heuristics.rtr.parts import choose_parts
from heuristics.rtr.referee import Referee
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
    evidence, referee = Evidence(run.ledger, parameters["memory"]), Referee(run)
    chart, tried, fruitless = evidence.chart, set[bytes](), 0.0
    starts = Starts(run, chart)
    starts.scatter(int(parameters["scouts"] * (chart.inputs + 1)))
    start = chart.position(shortlist.best.design) if shortlist.best else starts.choose()
    while True:
        best, descent = shortlist.best, Descent(run, evidence, start, parameters["first_radius"])
        referee.descend(descent, is_new=True)
        is_cut_short = not referee.can_afford(2)
        if not (is_known := referee.is_known(descent)):
            is_hopeless = referee.is_hopeless(descent)
            referee.basins.append(descent.centre)
            if referee.has_parts and not is_hopeless:
                choose_parts(run, referee, descent, tried)
            elif not is_hopeless:
                referee.finish(descent)
                referee.basins[-1] = descent.centre
        if not (referee.has_answer or referee.has_parts):
            shortlist.examine_safest()

        # The more basins there are, the likelier is one more.
        fruitless = 0 if shortlist.best is not best else fruitless + (1 if is_known else _NEW_BASIN)
        if fruitless >= parameters["restarts"] * math.sqrt(len(referee.basins)):
            if referee.has_answer and not referee.has_parts:
                _polish(run, evidence, referee)
            return "More search brought nothing, so the run ended early."
        if not referee.can_afford(chart.size + 1):
            return (
                f"{SPENT} {STILL_GAINING}" if is_cut_short and shortlist.best is not best else None
            )
        starts.avoid(descent.centre)
        starts.scatter(chart.size + 1)
        start = starts.choose()


def _polish(run: DesignRun, evidence: Evidence, referee: Referee) -> None:
    """A kink, as of a penalty, ends a descent too soon. Another from there often gets further."""
    shortlist, chart, failures = run.shortlist, evidence.chart, 0
    while failures < _POLISHES and (best := shortlist.best) and referee.can_afford(chart.size + 1):
        radius = run.parameters["first_radius"]
        descent = Descent(run, evidence, chart.position(best.design), radius)
        referee.descend(descent)
        referee.finish(descent)
        failures = failures + 1 if shortlist.best is best else 0


RTR = Heuristic("rtr", PARAMETERS, _search, sees_outputs=True)
