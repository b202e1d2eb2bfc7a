"""Whether stored runs still belong to the user's code.

A model's fingerprint is what it gives at three points, and it is taken again before stored runs are
used. The runs themselves could not serve: on another processor they take other paths.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem
from problems.arrays import Floats
from problems.errors import DoubtError
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.evaluation.spot_check import negligible_among
from problems.evaluation.wiring import check_wiring
from problems.sizes import MAX_EVALUATIONS
from problems.statement.design import DesignProblem, as_design
from problems.workers.choice import open_backend
from studies.execution.coordinator import Batch, Job, coordinate
from studies.execution.executors import Executor
from studies.runs.work import Outcome

# By name, as JSON: for a problem what it gave, and for a heuristic a digest of its modules.
Fingerprints = dict[str, Any]
_POINTS = 3
_GOLDEN = (5**0.5 - 1) / 2
_SCATTERS = 30  # by which a noisy output may differ, of the largest in its three repeats


class OwnCode:
    """The user's problems and heuristics in some runs, and their `fingerprints` as far as known."""

    def __init__(
        self, problems: Iterable[Problem], heuristics: Iterable[Heuristic], stored: Fingerprints
    ) -> None:
        self._problems, self._stored = list(problems), stored
        self._imports = {one.name: one.imports for one in heuristics if one.source}
        self.fingerprints = stored | self._imports

    def refuse_changes(self, executor: Executor, advice: str) -> None:
        for name, digest in self._imports.items():
            if self._stored.get(name, digest) != digest:
                raise InputError(
                    f"The stored runs belong to another heuristic: a module that {name} imports "
                    f"has changed. {advice}"
                )
        coordinate([self._compare(advice)], executor)

    def take_missing(self, keep: Callable[[Fingerprints], None]) -> Job:
        """A job that runs beside the first runs, so that no worker waits for it."""
        keep(self.fingerprints)
        new = [Sounding(one, True) for one in self._problems if one.name not in self._stored]
        for sounding, outcome in zip(new, (yield Batch(new)), strict=True):
            if np.isfinite(outcome.numbers).any():
                self.fingerprints[sounding.problem_name] = _as_json(np.array(outcome.numbers))
        keep(self.fingerprints)

    def _compare(self, advice: str) -> Job:
        known = [Sounding(one, False) for one in self._problems if one.name in self._stored]
        for sounding, outcome in zip(known, (yield Batch(known)), strict=True):
            if _has_changed(self._stored[sounding.problem_name], np.array(outcome.numbers)):
                raise InputError(
                    f"The stored runs belong to another model: {sounding.problem_name} no longer "
                    f"gives the values that it gave, so it or a file that it uses has changed. "
                    f"{advice}"
                )


@dataclass(frozen=True)
class Sounding:
    """Its numbers are (repeat, point, figure). The first repeats each point and tests wiring."""

    problem: Problem
    is_first: bool

    obeys_timeout = True

    @property
    def problem_name(self) -> str:
        return self.problem.name

    @property
    def kind(self) -> tuple[str, str]:
        return "sounding", self.problem.name

    def carry_out(self) -> Outcome:
        started, problem = time.perf_counter(), as_design(self.problem)
        with contextlib.closing(open_backend(problem)) as backend:
            table = [_figures(problem, Evaluator(problem, backend, None, [0]))]
            if self.is_first:
                table.append(_figures(problem, Evaluator(problem, backend, None, [0])))
                record = Record(problem, Evaluator(problem, backend), MAX_EVALUATIONS)
                with _only_doubts():
                    check_wiring(record, problem.space.middle)
        return Outcome(0.0, time.perf_counter() - started, None, np.ravel(table).tolist())


def _figures(problem: DesignProblem, evaluator: Evaluator) -> Floats:
    """(point, figure): the least, the mean and the greatest of each output, or NaN."""
    space, names = problem.space, problem.specification.needed
    # Not from a generator, whose numbers may change with NumPy's version.
    shares = (_GOLDEN * np.outer(np.arange(1, _POINTS + 1), np.arange(1, len(space.names) + 1))) % 1
    shares = (shares + np.arange(_POINTS)[:, None]) / _POINTS
    low, high = space.scaled(space.lower), space.scaled(space.upper)
    designs = space.design_at(low + shares[:, : len(low)] * (high - low))
    points = space.as_given(space.place(designs, space.confine(2 * shares[:, space.uncertain] - 1)))
    figures = np.full((_POINTS, len(names), 3), math.nan)
    for rows, reading in evaluator.outcomes(points, np.arange(_POINTS)):
        if isinstance(reading, DoubtError):
            raise reading
        for k, name in enumerate(names):
            if not isinstance(reading, Exception) and name in reading:
                for row, values in zip(rows, reading[name], strict=True):
                    if len(known := np.extract(np.isfinite(values), values)):
                        figures[row, k] = known.min(), known.mean(), known.max()
    return figures.reshape(_POINTS, -1)


@contextlib.contextmanager
def _only_doubts() -> Iterator[None]:
    """A model that fails is reported by the runs on it."""
    try:
        yield
    except DoubtError:
        raise
    except Exception:
        return


def _as_json(numbers: Floats) -> dict[str, Any]:
    first, second = numbers.reshape(2, _POINTS, -1)
    slack = []
    for one, other in zip(first.T, second.T, strict=True):
        known = np.isfinite(one) & np.isfinite(other)
        scatter = abs(one - other)[known].max(initial=0)
        slack.append(_SCATTERS * scatter + negligible_among(one[known]) if known.any() else 0.0)
    values = np.ma.masked_array(first, ~np.isfinite(first + second))  # which JSON gets as null
    return {"values": values.tolist(), "slack": slack}


def _has_changed(stored: Mapping[str, Any], numbers: Floats) -> bool:
    """What failed then may have been mended since."""
    before = np.array(stored["values"], float)
    if numbers.size != before.size:
        return True
    is_same = abs(numbers.reshape(before.shape) - before) <= stored["slack"]
    return not (is_same | np.isnan(before)).all()
