"""Whether a model can be believed, judged from evaluations that are made anyway."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from problems.design.problem import DesignProblem
from problems.design.readings import Reading, lack_of
from problems.design.units import differ_in_scale
from problems.errors import MissingOutputError, ReturnError
from problems.inputs.names import listed
from problems.native.compilation import Floats, Ints
from problems.programs.program import ExternalProgram

# Evaluations without an output, after which a run stops: if its text could not be read, and if the
# program failed. A model may work only in a small region, so the second grows with the budget.
_PATIENCE_IF_UNREADABLE, _PATIENCE_IF_FAILED, _SHARE_IF_FAILED = 20, 25, 1 / 3
_MOST_WARNINGS = 20
_MOST_COMPARED = 2000  # evaluations
_EARLY_PAIRS, _TELLING_REPEATS = 3, 12
_LEAST_HISTORY, _SETTLED = 5, 30  # rows; and its first gap, in spreads of its last rows
_WRONG_SCALE = 100  # between a limit and every value of its output


class ModelChecks:
    def __init__(self, problem: DesignProblem, budget: int) -> None:
        self.warnings = list(problem.warnings)
        self.last_failure = ""
        self._problem, self._specification = problem, problem.specification
        self._is_program = isinstance(problem.fun, ExternalProgram)
        self._patience = max(_PATIENCE_IF_FAILED, _SHARE_IF_FAILED * budget)
        self._units: dict[str, tuple[str, str]] = {}
        self._misses = self._unreadable = 0
        self._seen: set[str] = set()  # the outputs that the model has ever given
        self._topics: set[str] = set()

    def warn(self, text: str, topic: str = "") -> None:
        """Once for each topic."""
        if (topic or text) not in self._topics and len(self.warnings) < _MOST_WARNINGS:
            self._topics.add(topic or text)
            self.warnings.append(text)
            warnings.warn(text, stacklevel=2)

    def recall(self, readings: Sequence[Reading]) -> None:
        """Those of a journal's earlier legs."""
        for reading in readings:
            self._note(reading)

    def take(self, reading: Reading) -> None:
        """Raises for what is a mistake in the problem, and no failure of a design."""
        for text in reading.warnings:
            self.warn(text, re.sub(r"[-+\d.e]+", "", text))  # a log's numbers vary
        self._note(reading)
        self._ask_what_to_take(reading)
        lack = lack_of(reading, self._specification)
        if lack is None or not (reading or reading.remark):
            return
        self.last_failure = lack
        unseen = set(self._specification.required) - self._seen
        is_working = bool(reading.remark) or any(np.isfinite(one).any() for one in reading.values())
        if is_working and unseen - reading.mentioned - reading.keys():
            raise MissingOutputError(lack)
        if not reading.remark:
            return
        self.warn(
            f"An evaluation failed. {lack.partition(' Its output ended with:')[0]}", "failure"
        )
        self._misses += bool(unseen) and self._problem.on_error == "raise"
        self._unreadable += bool(unseen & reading.unreadable)
        if self._unreadable >= _PATIENCE_IF_UNREADABLE or self._misses >= self._patience:
            count = max(self._misses, self._unreadable)
            raise MissingOutputError(
                f"None of {count} evaluations gave {listed(sorted(unseen))}. If the model works "
                f"only for some designs, give one as the start. The last time: {lack}"
            )

    def review(
        self,
        points: Floats,
        values: Floats,
        columns: Mapping[str, range],
        worst: Floats,
        is_early: bool,
    ) -> None:
        """Of the evaluations that did not fail. `worst` has the values at the worst points."""
        points, values = points[-_MOST_COMPARED:], values[-_MOST_COMPARED:]
        names = self._problem.space.names
        advice = " Is its placeholder in the right place?" if self._is_program else ""
        if not is_early:
            for name in idle_inputs(names, points, values, 1, worst):
                self.warn(f"The input {name} changed no output.{advice}")
        elif self._is_program:  # it may yet prove wrong, so the result does not keep it
            for name in set(idle_inputs(names, points, values, _EARLY_PAIRS)) - self._topics:
                self._topics.add(name)
                warnings.warn(f"The input {name} has had no effect so far.{advice}", stacklevel=2)
        if self._problem.noisy and _only_repeats_itself(points, values):
            self.warn(
                "The problem is stated to be noisy, but each repeat gave the same outputs, so "
                "these are no means. Does the model use a fixed seed of its own?"
            )
        if self._is_program and len(points) > 2:
            for name in self._specification.needed:
                for text in self._oddities(name, values[:, columns[name]]):
                    self.warn(text, f"{name}: {text[:20]}")

    def _note(self, reading: Reading) -> None:
        if not self._seen.issuperset(reading):
            self._seen |= {name for name, values in reading.items() if not np.isnan(values).all()}
        for name, unit in reading.units.items():
            self._check_unit(name, unit, reading.sources.get(name, f"{unit} in the journal"))

    def _ask_what_to_take(self, reading: Reading) -> None:
        """Where the other choice of `take` would give another verdict or another objective."""
        for name in reading.keys() & reading.passed_over.keys():
            values, (low, high) = reading[name], reading.passed_over[name]
            if self._is_worse(name, np.array([low, high]), values.ravel(), 0):
                self.warn(
                    f"The program gave {name} several times, from {low:g} to {high:g} before the "
                    f'last, and only the last counts. In outputs.{name}, set take = "all" if each '
                    'counts, or take = "last".',
                    f"take of {name}",
                )
        for name in reading.keys() & reading.histories:
            values = reading[name].ravel()
            if len(values) < _LEAST_HISTORY or self._specification.axis_of(name):
                continue
            first, last = values[: 2 + len(values) // 20], values[-2 - len(values) // 10 :]
            if self._is_worse(name, first, last, _SETTLED * np.ptp(last)):
                self.warn(
                    f"The column {name} settles at {values[-1]:g} like a history of iterations, "
                    f'but all its rows count. In outputs.{name}, set take = "last" for the final '
                    'value, or take = "all".',
                    f"take of {name}",
                )

    def _is_worse(self, name: str, others: Floats, taken: Floats, slack: float) -> bool:
        specification, limit = self._specification, self._specification.limits.get(name)
        is_higher, is_lower = others.max() > taken.max() + slack, others.min() < taken.min() - slack
        if name == specification.objective:
            return bool(is_lower if specification.is_maximised else is_higher)
        if limit is None:
            return False
        breaks_max = limit.max is not None and others.max() > limit.max
        breaks_min = limit.min is not None and others.min() < limit.min
        return bool((is_higher and breaks_max) or (is_lower and breaks_min))

    def _oddities(self, name: str, table: Floats) -> Iterator[str]:
        limit = self._specification.limits.get(name)
        if (table == table[0]).all() and np.isfinite(table).all():
            yield f"No input changed the output {name}. Is it read from the right place?"
        if limit is None or limit.segments:
            return
        ends = [abs(end) for end in (limit.min, limit.max) if end]
        sizes = abs(table).max(axis=1)
        if (
            ends
            and 0 < sizes.max() < np.inf
            and not (
                sizes.max() * _WRONG_SCALE > min(ends) and sizes.min() < _WRONG_SCALE * max(ends)
            )
        ):
            yield (
                f"The output {name} is always about {np.median(sizes):.2g} in size, and its limit "
                f"is {limit}. Do both have the same unit?"
            )
        if limit.min is None and (limit.max or 0) > 0 and table.max() <= 0 > table.min():
            yield (
                f"The output {name} is never positive, and its limit is {limit}. Is its sign right?"
            )

    def _check_unit(self, name: str, unit: str, source: str) -> None:
        declared = self._specification.unit_of(name)
        first, its_source = self._units.setdefault(name, (unit, source))
        if differ_in_scale(unit, first):
            raise ReturnError(
                f"The output {name} changes its unit, from `{its_source}` to `{source}`. Nothing "
                "is converted, so let the program print it in one unit."
            )
        if unit and declared and differ_in_scale(unit, declared):
            raise ReturnError(
                f"The output {name} has the unit {declared}, but the program printed `{source}`. "
                "Nothing is converted, so state the problem in the unit that it prints."
            )
        if unit != first:
            self.warn(
                f"The word after {name} changes, from `{its_source}` to `{source}`. If that is a "
                "unit, the values cannot be compared.",
                f"unit of {name}",
            )


def _only_repeats_itself(points: Floats, values: Floats) -> bool:
    """An output that mostly has one value may count rare events, so its repeats tell nothing."""
    firsts = np.unique(points, axis=0, return_index=True)[1]
    if len(points) - len(firsts) < _TELLING_REPEATS:
        return False
    ties = (values[firsts] == np.median(values[firsts], axis=0)).mean(axis=0)
    outcomes = np.unique(np.hstack([points, np.nan_to_num(values)]), axis=0)
    return len(outcomes) == len(firsts) and not ((ties > 0.5) & (ties < 1)).any()


def idle_inputs(
    names: Sequence[str],
    points: Floats,
    values: Floats,
    least_pairs: int,
    worst: Iterable[Floats] = (),
) -> list[str]:
    """Those that left all outputs as they were, in every pair of points that differ only there.

    An input may matter only at some corners, so it must have been varied at the `worst` values.
    """
    return [
        name
        for name, pairs in zip(names, pairs_along_axes(points), strict=True)
        if len(pairs) >= least_pairs
        and np.array_equal(values[pairs[:, 0]], values[pairs[:, 1]], equal_nan=True)
        and {row.tobytes() for row in worst} <= {row.tobytes() for row in values[pairs[:, 0]]}
    ]


def pairs_along_axes(points: Floats) -> Iterator[Ints]:
    """For each column, pairs of rows that differ in it alone."""
    bits, rng = (points + 0.0).view(np.uint64), np.random.default_rng(0)
    factors = rng.integers(2**63, size=points.shape[1], dtype=np.uint64) | np.uint64(1)
    terms = (bits ^ (bits >> np.uint64(32))) * factors
    others = terms.sum(axis=1)[:, None] - terms  # a hash of all the other columns
    for i in range(points.shape[1]):
        order = others[:, i].argsort(kind="stable")
        first, second = order[:-1], order[1:]
        is_pair = (others[first, i] == others[second, i]) & (points[first, i] != points[second, i])
        yield np.column_stack([first[is_pair], second[is_pair]])
