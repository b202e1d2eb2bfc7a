"""The course of a run for a yield.

The worst case over a ball of normals is the first-order reliability method, so the usual search
finds the place. But limits share the failures, and surfaces curve. So each later round estimates
the real yield of a design, and steps by that, as in Du and Chen's sequential optimisation and
reliability assessment.
"""

import dataclasses
import functools
import math

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun, Findings
from heuristics.core.incumbents import Incumbents
from heuristics.rtr import constants
from heuristics.rtr.scheduler import Scheduler
from heuristics.rtr.surrogate.training_set import TrainingSet
from heuristics.rtr.surrogate.unit_cube import UnitCube
from heuristics.rtr.yields.failure_model import FailureModel
from heuristics.rtr.yields.items import evolved, ranked
from heuristics.rtr.yields.sampled_model import SampledModel
from heuristics.rtr.yields.step import best_position, price_of_yield
from problems.arrays import Floats
from problems.statement.digits import shortened
from problems.verification.examination import usual_allowance
from problems.verification.measures import WorstValue
from problems.verification.yields.reliability import Reliability


def search_for_yield(run: DesignRun) -> Ending | None:
    record, space = run.record, run.record.space
    training = TrainingSet(record, run.parameters["memory"], UnitCube(space, prefers_logs=True))
    design = _best_for_the_ball(run, training) if run.lead is None else run.lead
    allowance = max(record.left // constants.YIELD_ROUNDS, 3 * len(space.uncertain) + 6)
    if space.is_from_catalogue.all():
        ending = _try_items(run, training, design, allowance)
        run.findings.is_settled = ending is not None
        return ending
    return _descend(run, training.cube, design, allowance)


def _try_items(
    run: DesignRun, training: TrainingSet, design: Floats, allowance: int
) -> Ending | None:
    """An item that is nearly good enough by the surrogate is worth an estimate."""
    record, incumbents, cube, tried = run.record, run.incumbents, training.cube, set[bytes]()
    while record.left:
        entry = incumbents.examine(design, allowance)
        tried.add(design.tobytes())
        if not (units := entry.seen.reliability) or units.sample is None:
            return None
        limit = 1 - (record.specification.min_yield or 0)
        if units.failures.estimate < limit < units.failures.high and record.left > allowance:
            units = incumbents.examine(design, allowance).seen.reliability or units
        best = incumbents.best if incumbents.has_answer else None
        allowed = (
            math.log(limit) if best and record.specification.objective else _allowed(run, units)
        )
        model = SampledModel(run, training, units)
        starts = cube.position(np.array([one.design for one in incumbents.candidates]))
        pool = evolved(model, starts, constants.WIDEST / 2, allowed, run.rng)
        for design in record.space.allowed(cube.design(pool)):
            if best and (design == best.design).all():
                return Ending.YIELD_SETTLED
            if design.tobytes() not in tried:
                break
        else:
            return Ending.YIELD_SETTLED
        incumbents.favour(design)
    return None


def _descend(run: DesignRun, cube: UnitCube, design: Floats, allowance: int) -> Ending | None:
    record, incumbents, space = run.record, run.incumbents, run.record.space
    model, foretold = None, math.nan
    radius, last_move, tried = constants.YIELD_RADIUS, np.zeros(cube.size), set[bytes]()
    while record.left:
        entry = incumbents.examine(design, allowance)
        tried.add(design.tobytes())
        if (units := entry.seen.reliability) is None or units.sample is None:
            return None
        if model is None and (
            units.sample.surface.boundaries or record.has_failed(units.rows).any()
        ):
            radius = constants.COARSE / 2  # a jump does not say how far off it is
        # The units that fail move with the design, so a step errs on the hopeful side.
        miss = float(np.nan_to_num(math.log(max(units.failures.estimate, 1e-300)) - foretold))
        allowed, position = _allowed(run, units), None
        with record.budget.reserving(incumbents.observed_cost * 2 // 3):
            is_short = model is not None and record.left <= model.cost + incumbents.observed_cost
            if model is None or not is_short:
                model = FailureModel(run, cube, units, radius, allowance)
                run.findings.price_of_yield = functools.partial(price_of_yield, model)
                allowed, radius = allowed - np.clip(miss / 2, 0, 1), model.radius
            else:  # the last one must serve again
                allowed -= np.clip(miss, -1, 3)
                radius += float(abs(last_move).max())
            position = _step(run, model, radius, allowed)
        if position is None or model is None:
            return None
        if _design_at(cube, position).tobytes() in tried:  # the best may lie between the two
            position = (position + model.centre) / 2
        design, ((foretold,), (cost,)) = _design_at(cube, position), model(position[None])
        incumbents.favour(design)
        if record.specification.objective is not None:
            run.findings.promised_cost = cost
        if design.tobytes() in tried and (incumbents.has_answer or radius == constants.FINE):
            run.findings.is_settled = run.findings.is_settled or not is_short
            return None if is_short else Ending.YIELD_SETTLED
        move, length = position - model.centre, float(abs(position - model.centre).max())
        run.findings.is_settled = length <= 0.9 * radius
        is_optimal = run.findings.is_settled or radius == constants.FINE
        if is_optimal and entry.holds and not is_short and _gains_nothing(run, model, position):
            # A closer look comes now, while there is time to mend what it shows.
            incumbents.examine_fully(entry.design, min(usual_allowance(space), record.left // 2))
            run.findings.is_settled, design = entry.holds, entry.design
            if entry.holds:
                return Ending.YIELD_SETTLED
        if not run.findings.is_settled and move @ last_move >= 0:
            radius = min(
                constants.YIELD_GROWTH[abs(miss) < constants.BAND] * radius, constants.WIDEST / 2
            )
        else:
            radius = max(min(radius, length) / 2, constants.FINE)
        last_move = move
    return None


def _design_at(cube: UnitCube, position: Floats) -> Floats:
    return shortened(cube.space, cube.design(position), 0.1)


def _gains_nothing(run: DesignRun, model: FailureModel, position: Floats) -> bool:
    logs, costs = model(np.vstack([model.centre, position]))
    if run.record.specification.objective is None:
        return bool(logs[0] - logs[1] < constants.SLOW)
    # The objective may have a large constant part, so the costs of earlier designs count too.
    span = np.ptp([one.seen.standing.cost for one in run.incumbents.candidates])
    return bool(costs[0] - costs[1] < min(constants.STALLED * abs(costs[0]), span / 10))


def _best_for_the_ball(run: DesignRun, training: TrainingSet) -> Floats:
    record, space = run.record, run.record.space
    incumbents = Incumbents(WorstValue(record), run.rng, run.batch, looks_early=False)
    own = dataclasses.replace(run, incumbents=incumbents, findings=Findings())
    share = int(constants.FOR_THE_BALL * record.left)
    with record.budget.lending(share + incumbents.examination_cost):
        if space.start is not None:
            incumbents.examine(space.start)
        Scheduler(own, training, is_final=False).run()
    run.findings.descents, run.findings.agreeing = own.findings.descents, own.findings.agreeing
    leader = incumbents.best or incumbents.leader or run.incumbents.leader
    return space.middle if leader is None else leader.design


def _allowed(run: DesignRun, units: Reliability) -> float:
    """The logarithm of the failures at which the interval's end would just be allowed."""
    specification, (estimate, _, high) = run.record.specification, units.failures
    if specification.objective is None:
        return -math.inf
    is_late = run.record.left < 3 * run.incumbents.observed_cost
    width = math.log(max(high, 1e-300) / max(estimate, 1e-300))
    width = min(width, constants.WIDEST_INTERVALS[is_late])
    margin = constants.YIELD_MARGINS[is_late and not run.incumbents.has_answer]
    return math.log(1 - (specification.min_yield or 0.5)) - width - margin


def _step(run: DesignRun, model: FailureModel, radius: float, allowed: float) -> Floats:
    """A trial costs far less than an estimate, so trials go on until the model foretells one."""
    position = best_position(model, radius, allowed, run.rng)
    # The margin of a design that fails is worth a longer step than the objective is.
    while model(position[None])[0][0] > allowed + 0.1 > -math.inf and radius < constants.LOCAL:
        position = best_position(model, radius := 3 * radius, allowed, run.rng)
    with run.record.budget.lending(run.record.left):
        for _ in range(constants.TRIALS):
            if model.is_sure_of(position):
                return position
            foretold = model(position[None])[0][0]
            if not model.measure(position[None]):
                radius /= 2
            elif not abs(model(position[None])[0][0] - foretold) > constants.YIELD_MARGINS[0] / 2:
                return position
            position = best_position(model, radius, allowed, run.rng)
    pool = np.vstack([model.measured, position])
    return np.asarray(pool[ranked(np.array(model(pool)), allowed)[0]])
