"""A heuristic's search through the gate, which is the compiled buffer for a plain problem."""

import contextlib
import math
import threading
from dataclasses import replace

import numpy as np

from heuristics.choice.registry import HEURISTICS
from heuristics.choice.scaling import scaled
from heuristics.core.ending import Ending
from heuristics.core.gate import ALLOWED, BEST, USED, Gate, new_gate
from heuristics.core.heuristic import Heuristic, Run
from heuristics.run.gate_answer import answer_in, worst_around
from heuristics.run.result import Answer
from heuristics.run.session import Session
from heuristics.run.verification import Verification
from problems.arrays import Floats
from problems.evaluation.scatter import FOR_A_SEARCH, repeats_within
from problems.native.pointers import CARRY_ON, CONTEXT, COUNT, FIRST, STOP, PythonCallback
from problems.sizes import holding_history
from problems.statement.problem import Compiled, Problem, region_of
from problems.statement.shapes import Region
from problems.verification.conclusion import repeated
from problems.verification.estimate import Tracker
from problems.verification.search import SearchOverError, search
from problems.workers.backend import StoppedError

_NARROWEST = 3  # radii on each side of a design, for a search near it


class PlainSearch:
    _gate: Gate

    def __init__(self, problem: Problem, session: Session, heuristic: Heuristic) -> None:
        self.region, self.names, self.session = region_of(problem), problem.variables, session
        self._heuristic, self._fun, self._evaluator = heuristic, problem.fun, session.evaluator
        self._repeats = repeats_within(session.settings.budget) if session.settings.is_wary else 0
        self._verified: Answer | None = None  # the design whose verification is under way

    def search(
        self,
        budget: int,
        verify: int = 0,
        share: float = 1.0,
        around: tuple[Floats, float] | None = None,
        start: Floats | None = None,
    ) -> Answer:
        """Run the heuristic, and then search its answer's worst case with `verify` evaluations.

        `share` is the budget's ratio to the one that the parameters are for. `around` is a design
        and a share of the ranges, within which the search stays.
        """
        heuristic, session, settings = self._heuristic, self.session, self.session.settings
        region = self.region if around is None else _narrowed(self.region, *around)
        python, self._verified = self._open_gate(region, budget, start), None
        whole, end = self._gate, budget - verify
        whole.tally[ALLOWED] = end
        gate = whole._replace(
            points=whole.points[:end], values=whole.values[:end], estimates=whole.estimates[:end]
        )
        parameters = settings.parameters
        if share != 1 and heuristic.name in HEURISTICS:
            parameters = scaled(parameters, share)
        self._run = Run(gate, session.rng, parameters, settings.solver)
        try:
            ending = heuristic.search(self._run)
        finally:  # the objective's own error outranks any that followed from it
            python.reraise()
        answer = answer_in(gate, self.names, ending or Ending.SPENT)
        if settings.verify is None:
            return self._ascended(whole._replace(region=self.region), python, answer, verify)
        return self._searched(answer, verify, heuristic.is_compiled)

    def verified(self, answer: Answer, evaluations: int) -> Answer:
        """For an answer that no search of ours has just found."""
        if self.session.settings.verify is not None:
            return self._searched(answer, evaluations)
        history = answer.history
        python = self._open_gate(self.region, len(history.values) + evaluations)
        gate, used = self._gate, len(history.values)
        gate.points[:used], gate.values[:used], gate.tally[USED] = (
            history.points,
            history.values,
            used,
        )
        return self._ascended(gate, python, answer, evaluations)

    def _open_gate(self, region: Region, size: int, start: Floats | None = None) -> PythonCallback:
        """Returns what keeps the objective's exceptions."""
        with holding_history(size, len(region.lower)):
            gate = new_gate(region, size, self.session.settings.batch, start)
        self._request = gate.request.data  # a memoryview gives plain ints, quickly
        if isinstance(self._fun, Compiled) and self._evaluator.direct and not self.session.callback:
            native, python = self._fun.native(), PythonCallback(lambda: CARRY_ON)
            gets_signals = threading.current_thread() is threading.main_thread()
            self._request[CONTEXT], self._native = native.context, native  # which must stay alive
            heartbeat = python.address if gets_signals else 0
            self._gate = gate._replace(objective=native.address, heartbeat=heartbeat)
        else:
            python = PythonCallback(self._serve)
            self._gate = gate._replace(objective=python.address)
        return python

    def _ascended(
        self, gate: Gate, python: PythonCallback, answer: Answer, evaluations: int
    ) -> Answer:
        """The usual verification."""
        if self.session.is_stopped or answer.nominal == math.inf:
            return answer

        def show(present: Answer) -> bool:
            python.reraise()
            self._verified = present
            return not self.session.is_stopped

        gate.tally[ALLOWED] = gate.tally[USED] + evaluations
        try:
            verified = Verification(gate, answer, self.session.rng, show).run(self._repeats)
        finally:
            python.reraise()
        if answer.worst.value < math.inf:
            return _remarked(verified)
        return verified if verified.worst.value == math.inf else replace(verified, remarks=())

    def _searched(self, answer: Answer, evaluations: int, is_compiled: bool = False) -> Answer:
        """With the search of `problems.worst_case`, for a user who has set `verify`."""
        history, x, worst = answer.history, answer.design, answer.worst
        if not evaluations or self.session.is_stopped or worst.value == math.inf:
            return answer
        repeats = min(self._repeats, evaluations // 4)
        evaluations -= repeats
        all_points, all_values = [history.points], [history.values]

        def evaluate(points: Floats, values: Floats) -> None:
            if not self._pay(points, values, x, worst.value):
                raise SearchOverError
            all_points.append(points)
            all_values.append(values)

        tracker, known = Tracker(evaluate, x, evaluations), (worst.value, worst.point)
        with contextlib.suppress(SearchOverError):
            given = self.region, x, evaluations, self.session.rng, answer.nominal, known
            search(tracker, *given, is_compiled=is_compiled)
        history = replace(history, points=np.vstack(all_points), values=np.concatenate(all_values))
        worst = worst_around(self.region, self.names, x, answer.nominal, history)
        points, values = np.tile(worst.point, (repeats, 1)), np.empty(repeats)
        is_due = repeats and worst.value < math.inf and not self.session.is_stopped
        if is_due and self._pay(points, values, x, worst.value):
            all_points, all_values = [history.points, points], [history.values, values]
            history = replace(history, points=np.vstack(all_points), values=np.hstack(all_values))
            worst = repeated(worst, values, FOR_A_SEARCH)
        return _remarked(replace(answer, worst=worst, history=history))

    def _serve(self) -> int:
        gate, request = self._gate, self._request
        first, count = request[FIRST], request[COUNT]
        request[COUNT], end = 0, first + count
        best = fun = None
        if self._verified is not None:
            best, fun = self._verified.design, self._verified.worst.value
        elif self.session.callback is not None and gate.tally[USED]:
            row = self._run.answers[0]() if self._run.answers else None
            row = int(gate.tally[BEST]) if row is None else row
            best, fun = gate.points[row], gate.estimates[row]
        if not self._pay(gate.points[first:end], gate.values[first:end], best, fun or 0.0):
            return STOP
        request[COUNT] = count
        return CARRY_ON

    def _pay(self, points: Floats, values: Floats, best: Floats | None, fun: float) -> bool:
        """Report the best design, and evaluate. Returns whether the run goes on."""
        try:
            if best is not None:
                self.session.report(best, fun)
            self._evaluator.evaluate(points, values)
        except StoppedError:
            if best is None and not self._gate.tally[USED]:
                raise  # there is no answer yet
            self.session.is_stopped = True
        return not self.session.is_stopped


def _remarked(answer: Answer) -> Answer:
    if answer.worst.value < math.inf:
        return answer
    return answer.remarked("Verifying the answer met a failed evaluation near it.")


def _narrowed(region: Region, design: Floats, share: float) -> Region:
    if region.stay_inside:  # narrower bounds would clip the neighbours
        return region
    reach = np.maximum((region.upper - region.lower) * share, _NARROWEST * region.radius)
    lower, upper = (np.clip(design + side * reach, region.lower, region.upper) for side in (-1, 1))
    return region._replace(lower=lower, upper=upper)
