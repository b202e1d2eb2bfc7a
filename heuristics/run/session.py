"""One run from start to end: the heuristic's search, and then the check of its answer."""

import contextlib
import dataclasses
import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.core.gate import BEST, USED, new_gate
from heuristics.core.heuristic import SPENT, Heuristic, Run
from heuristics.core.parameters import Value
from heuristics.run.answer import (
    FAILED_NEARBY,
    STOPPED,
    SUCCEEDED,
    answer,
    outputs_of,
    remark_on_progress,
    scipy_result,
)
from heuristics.run.resumption import Settings
from problems.definition.problem import Problem, region_of
from problems.definition.shapes import Region
from problems.evaluation.evaluator import Evaluator
from problems.inputs.sizes import holding_history
from problems.native.compilation import Floats
from problems.native.pointers import (
    CARRY_ON,
    CONTEXT,
    COUNT,
    FIRST,
    STOP,
    NativeObjective,
    PythonCallback,
)
from problems.worst.estimate import Tracker
from problems.worst.search import SearchOverError, search

Callback = Callable[[OptimizeResult], Any]
AS_STOPPED = {"success": False, "status": STOPPED, "message": "The callback stopped the run."}


def wishes_to_stop(callback: Callback, **state: Any) -> bool:
    try:
        wish = callback(scipy_result(**state))
    except StopIteration:
        return True
    return isinstance(wish, bool | np.bool_) and bool(wish)


class Session:
    def __init__(
        self, problem: Problem, settings: Settings, evaluator: Evaluator, callback: Callback | None
    ) -> None:
        self.region, self.settings = region_of(problem), settings
        self.is_stopped = False
        self._evaluator, self._callback = evaluator, callback
        self._rng, self._names = settings.generator(evaluator.calls), problem.variables

    def search(
        self,
        heuristic: Heuristic,
        parameters: Mapping[str, Value],
        region: Region,
        budget: int,
        verify: int,
        native: NativeObjective | None = None,
        start: Floats | None = None,
    ) -> OptimizeResult:
        """With `native`, the search calls that machine code instead of the evaluator."""
        with holding_history(budget, len(region.lower)):
            self._gate = new_gate(region, budget - verify, self.settings.batch, start)
        self._request = self._gate.request.data  # a memoryview gives plain ints, quickly
        if native is None:
            python = PythonCallback(self._serve)
            gate = self._gate._replace(objective=python.address)
        else:
            python = PythonCallback(lambda: CARRY_ON)
            gets_signals = threading.current_thread() is threading.main_thread()
            heartbeat = python.address if gets_signals else 0
            self._request[CONTEXT] = native.context
            gate = self._gate._replace(objective=native.address, heartbeat=heartbeat)
        run = Run(gate, self._rng, parameters, self.settings.solver)
        try:
            ending = heuristic.search(run)
        finally:  # the objective's own error outranks any that followed from it
            python.reraise()
        result = answer(gate, ending or SPENT)
        self.verify(result, verify, heuristic.is_compiled)
        return result

    def concluded(self, result: OptimizeResult) -> OptimizeResult:
        result["status"] = SUCCEEDED if result["success"] else FAILED_NEARBY
        result.update(outputs=outputs_of(result, self._names, self.region), maxcv=0.0)
        result.update(warnings=[], failure="")
        if result["message"] == SPENT:
            history = result["history"]
            remark = remark_on_progress(history.best_rows, history.best_values, result["nfev"])
            result["message"] = f"{SPENT} {remark}".strip()
        if self.is_stopped:
            result.update(AS_STOPPED)
        elif self._callback is not None:
            self._report(result["x"], result["fun"])
        return result

    def _serve(self) -> int:
        gate, request = self._gate, self._request
        first, count = request[FIRST], request[COUNT]
        request[COUNT] = 0
        if self._callback is not None and gate.tally[USED]:
            best = gate.tally[BEST]
            self.is_stopped = self._report(gate.points[best], gate.estimates[best])
            if self.is_stopped:
                return STOP
        end = first + count
        self._evaluator.evaluate(gate.points[first:end], gate.values[first:end])
        request[COUNT] = count
        return CARRY_ON

    def _report(self, x: Floats, fun: float) -> bool:
        """Whether the callback wants to stop."""
        assert self._callback is not None
        calls, failures = self._evaluator.calls, self._evaluator.failures
        state = {"x": x.copy(), "fun": float(fun), "maxcv": 0.0}
        return wishes_to_stop(self._callback, **state, nfev=calls, nfail=failures)

    def verify(self, result: OptimizeResult, evaluations: int, is_compiled: bool = False) -> None:
        """Search the answer's neighbourhood, and add what that finds to the result."""
        if not evaluations or self.is_stopped or not result["success"]:
            return
        history, x = result["history"], result["x"]
        all_points, all_values = [history.points], [history.values]

        def evaluate(points: Floats, values: Floats) -> None:
            if self._callback is not None and self._report(x, result["fun"]):
                self.is_stopped = True
                raise SearchOverError
            self._evaluator.evaluate(points, values)
            all_points.append(points)
            all_values.append(values)

        tracker = Tracker(evaluate, x, evaluations)
        nominal, seen = result["nominal"], (result["fun"], result["worst_point"])
        with contextlib.suppress(SearchOverError):
            search(
                tracker,
                self.region,
                x,
                evaluations,
                self._rng,
                nominal,
                seen,
                is_compiled=is_compiled,
            )
        values = np.concatenate(all_values)
        if tracker.value > result["fun"]:
            result.update(fun=tracker.value, worst_point=tracker.point)
        if tracker.value == np.inf:
            result["message"] += " Verifying the answer met a failed evaluation near it."
        result.update(
            nfev=len(values),
            nfail=int(np.isinf(values).sum()),
            success=tracker.value < np.inf,
            history=dataclasses.replace(history, points=np.concatenate(all_points), values=values),
        )
