"""The course of a run of rtr: descents on a model from several starts, and checks of their ends."""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun, Heuristic
from heuristics.core.parameters import Parameter
from heuristics.rtr.descent import Descent
from heuristics.rtr.evidence import Evidence
from heuristics.rtr.parts import choose_parts
from heuristics.rtr.referee import Referee
from heuristics.rtr.starts import Starts
from problems.evaluation.blas import single_threaded

PARAMETERS = (
    Parameter(
        "scouts",
        2.0,
        (1, 6),
        limits=(0.5, 100),
        log=True,
        meaning="Points of the first sample, for each variable and condition.",
    ),
    Parameter(
        "first_radius",
        0.2,
        (0.05, 0.5),
        limits=(0.001, 1),
        log=True,
        meaning="The first trust region of a descent, as a share of each variable's range.",
    ),
    Parameter(
        "memory",
        12.0,
        (6, 20),
        limits=(2, 100),
        log=True,
        meaning="Points to which the model is fitted, for each variable and condition.",
    ),
    Parameter(
        "growth",
        1.8,
        (1.2, 3),
        limits=(1, 10),
        meaning="The factor by which the region grows after a good step.",
    ),
    Parameter(
        "patience",
        0.7,
        (0.4, 0.9),
        limits=(0.1, 0.95),
        meaning="The factor by which it shrinks after a poor step, while the model is in doubt.",
    ),
    Parameter(
        "certainty",
        0.2,
        (0.05, 1),
        limits=(0, 100),
        log=True,
        meaning="The doubt, as a share of a step's gain, that makes a point worth evaluating.",
    ),
    Parameter(
        "tolerated_doubt",
        0.15,
        (0.03, 1),
        limits=(0, 100),
        log=True,
        meaning="The doubt, as a share of the change in the region, that calls for more points.",
    ),
    Parameter(
        "spacing",
        0.2,
        (0.05, 0.4),
        limits=(0, 1),
        meaning="How far a start keeps from earlier descents, as a share of the diagonal.",
    ),
    Parameter(
        "restarts",
        12,
        limits=(0, 1_000_000),
        meaning="Fruitless descents in a row, times the root of the basins seen, end a run.",
    ),
)
# Of `restarts`, a descent that ends in a new but poorer basin counts so much.
_NEW_BASIN = 0.25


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
            return "More search brought nothing, so the run ended early."
        if not referee.can_afford(chart.size + 1):
            return None
        starts.avoid(descent.centre)
        starts.scatter(chart.size + 1)
        start = starts.choose()


RTR = Heuristic("rtr", PARAMETERS, _search, sees_outputs=True)
