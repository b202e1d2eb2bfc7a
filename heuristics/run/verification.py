"""Verifying the answer to a plain problem, and moving it away from a failure that this finds."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from heuristics.core.ascent import ascend, least_evaluations, new_ascent
from heuristics.core.gate import ALLOWED, USED, Gate, evaluate, remaining
from heuristics.run.gate_answer import worst_around
from heuristics.run.result import Answer, RunHistory
from problems.arrays import Floats
from problems.evaluation.scatter import FOR_A_SEARCH, repeats_within
from problems.statement.shapes import Region, to_surface
from problems.statement.specification import ONLY_OUTPUT
from problems.surrogates.boundaries import widest_gap
from problems.verification.conclusion import repeated
from problems.verification.outputs import only_output
from problems.verification.result import WorstCase

_USUAL_SHARE, _LARGEST_SHARE = 0.05, 0.2  # of the budget
_ENOUGH = 2000  # evaluations, in few dimensions
_EACH, _BESIDES = 7, 60  # for each tolerance: two probes and five steps
_NEAREST = 200  # evaluations, from which the edge of a failing region is told
_BISECTIONS = 4
_CLEARANCE = 0.1  # in radii, between a failure and the design that is moved away from it


def usual_verification(budget: int, region: Region) -> int:
    """The evaluations that a run keeps for it, with the repeats."""
    size, repeats = region.perturbed, repeats_within(budget)
    wanted = max(min(int(_USUAL_SHARE * budget), _ENOUGH), _EACH * size + _BESIDES) if size else 0
    least = least_evaluations(size) + repeats
    if 2 * least > budget + 1:
        return 0  # it could not succeed
    # The first probes go one way only, so it takes a second round to get past a kink.
    affordable = max(int(_LARGEST_SHARE * budget), min(2 * least, budget // 3))
    return max(min(wanted + repeats, affordable), least)


class Verification:
    """It spends what the gate allows. `show` hears of the design, and says if the run goes on."""

    def __init__(
        self, gate: Gate, answer: Answer, rng: np.random.Generator, show: Callable[[Answer], bool]
    ) -> None:
        self._gate, self._region, self._answer, self._rng = gate, gate.region, answer, rng
        self._names, self._show = list(answer.worst.outputs[ONLY_OUTPUT].at), show

    def run(self, repeats: int) -> Answer:
        gate, least = self._gate, least_evaluations(self._region.perturbed)
        is_enough = remaining(gate) >= least + repeats
        if is_enough and least:
            gate.tally[ALLOWED] -= repeats
            self._ascend()
            while (
                self._has_failed and remaining(gate) > 2 * least + _BISECTIONS and self._retreat()
            ):
                self._ascend()
            if self._show(self._answer):
                gate.tally[ALLOWED] += repeats
        worst = replace(self._answer.worst, is_verified=is_enough)
        if is_enough and not self._has_failed:
            again = self._evaluate(np.tile(worst.point, (repeats, 1)))
            worst = repeated(worst, again, FOR_A_SEARCH)
        return replace(self._answer, worst=worst, history=self._history())

    @property
    def _has_failed(self) -> bool:
        return math.isinf(self._answer.worst.value)

    def _ascend(self) -> None:
        gate, answer = self._gate, self._answer
        if self._has_failed or not self._show(answer):
            return
        first = int(gate.tally[USED])
        ascend(gate, self._rng, new_ascent(gate, answer.design, answer.nominal, self._hints()))
        values, worst = gate.values[first : gate.tally[USED]], answer.worst
        if len(values):
            row, value, point = int(values.argmax()), worst.value, worst.point
            if values[row] > value:
                value, point = float(values[row]), gate.points[first + row].copy()
            lowest = np.array(min(values.min(), worst.outputs[ONLY_OUTPUT].lowest))
            outputs = only_output(self._names, answer.nominal, lowest, value, point)
            self._answer = replace(answer, worst=WorstCase(value, point, 0, outputs))

    def _hints(self) -> Floats:
        """The way to the worst neighbour so far, and the way to the nearest failures."""
        hints = self._offsets(self._answer.worst.point[None])
        if self._gate.values[: self._gate.tally[USED]].max() == math.inf:
            return np.vstack([hints, self._towards_failures()])
        return hints

    def _towards_failures(self) -> Floats:
        """The normal of a plane between them and the working points, and the nearest of them."""
        history = self._history()
        offsets, has_failed = self._offsets(history.points), history.values == math.inf
        order = np.linalg.norm(offsets, axis=1).argsort(kind="stable")
        failed, working = order[has_failed[order]][:_NEAREST], order[~has_failed[order]][:_NEAREST]
        rows = np.append(working, failed)
        gap = widest_gap(offsets[rows], has_failed[rows])
        normal = offsets[failed].mean(axis=0) if gap is None else gap.normal
        return np.array([normal, offsets[failed[0]]])

    def _retreat(self) -> bool:
        """Move straight away from the failure, until it lies outside. Says if that worked."""
        answer, region = self._answer, self._region
        offset, working, failing = self._offsets(answer.worst.point), 0.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (working + failing) / 2
            values = self._evaluate((answer.design + middle * offset * region.radius)[None])
            if (values < math.inf).all():
                working = middle
            else:
                failing = middle
        way = to_surface(offset[None], region.is_box)[0]
        step = (1 + _CLEARANCE) * way - working * offset
        design = (answer.design - step * region.radius).clip(region.lower, region.upper)
        nominal = self._evaluate(design[None])
        if not len(nominal) or nominal[0] == math.inf or (design == answer.design).all():
            return False
        history = self._history()
        worst = worst_around(region, self._names, design, float(nominal[0]), history)
        history = replace(
            history,
            best_rows=np.append(history.best_rows, len(history.values) - 1),
            best_points=np.vstack([history.best_points, design]),
            best_values=np.append(history.best_values, worst.value),
        )
        self._answer = replace(
            answer, design=design, nominal=float(nominal[0]), worst=worst, history=history
        )
        return True

    def _offsets(self, points: Floats) -> Floats:
        radius = self._region.radius
        return np.asarray((points - self._answer.design) / np.where(radius > 0, radius, math.inf))

    def _evaluate(self, points: Floats) -> Floats:
        """As many of them as the gate allows."""
        gate = self._gate
        first, count = int(gate.tally[USED]), min(len(points), remaining(gate))
        gate.points[first : first + count] = points[:count]
        return gate.values[first : first + evaluate(gate, count)]

    def _history(self) -> RunHistory:
        gate, used = self._gate, self._gate.tally[USED]
        return replace(self._answer.history, points=gate.points[:used], values=gate.values[:used])
