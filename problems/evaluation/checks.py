"""Whether one evaluation can be believed: its outputs, their units, and which values count."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from problems.arrays import Floats
from problems.doubts import Doubt, stop_for
from problems.errors import DoubtError, MissingOutputError
from problems.names import listed
from problems.privacy import shareable
from problems.statement.design import DesignProblem
from problems.statement.readings import Reading, lack_of
from problems.statement.units import differ_in_scale

# Evaluations without an output, after which a run stops: if its text could not be read, and if the
# program failed. A model may work only in a small region, so the second grows with the budget.
_PATIENCE_IF_UNREADABLE, _PATIENCE_IF_FAILED, _SHARE_IF_FAILED = 20, 25, 1 / 3
_LEAST_HISTORY, _SETTLED = 5, 30  # rows; and its first gap, in spreads of its last rows
_NO_UNIT = re.compile(r"(?i)\W*(ok|okay|pass(ed)?|fail(ed)?|good|bad|safe|unsafe|high|low|)\W*")


class ModelChecks:
    def __init__(self, problem: DesignProblem, budget: int) -> None:
        self.warnings: list[str] = []
        self.last_failure = ""
        self.units: dict[str, tuple[str, str]] = {}  # by output, the first word after it, and where
        self._problem, self._specification = problem, problem.specification
        self._patience = max(_PATIENCE_IF_FAILED, _SHARE_IF_FAILED * budget)
        self._misses = self._unreadable = 0
        self._seen: set[str] = set()  # the outputs that the model has ever given

    def note_failure(self, cause: str) -> None:
        """The user hears of the first. No design with a failure in its neighbourhood holds."""
        self.last_failure = cause
        if not self.warnings:
            self.warnings.append(f"An evaluation failed. {shareable(cause)}")
            warnings.warn(self.warnings[0], stacklevel=2)

    def recall(self, readings: Sequence[Reading]) -> None:
        """Those of a journal's earlier legs."""
        for reading in readings:
            self._note(reading)

    def take(self, reading: Reading) -> None:
        """Raises for what is a mistake in the problem, and no failure of a design."""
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
        self.note_failure(lack)
        self._misses += bool(unseen) and self._problem.on_error == "raise"
        self._unreadable += bool(unseen & reading.unreadable)
        if self._unreadable >= _PATIENCE_IF_UNREADABLE or self._misses >= self._patience:
            count = max(self._misses, self._unreadable)
            raise MissingOutputError(
                f"None of {count} evaluations gave {listed(sorted(unseen))}. If the model works "
                f"only for some designs, give one as the start. The last time: {lack}"
            )

    def _note(self, reading: Reading) -> None:
        if not self._seen.issuperset(reading):
            self._seen |= {name for name, values in reading.items() if not np.isnan(values).all()}
        stop_for(self._changed_units(reading), self._problem.harmless)

    def _ask_what_to_take(self, reading: Reading) -> None:
        """Where the other choice of `take` would give another verdict or another objective."""
        for name in (reading.keys() & reading.passed_over.keys()) - set(self._problem.harmless):
            values, (low, high) = reading[name], reading.passed_over[name]
            if self._is_worse(name, np.array([low, high]), values.ravel(), 0):
                earlier = f"from {low:g} to {high:g}" if math.isfinite(high - low) else "no number"
                raise DoubtError(
                    f"The program gave {name} several times, and {earlier} before the "
                    f'last. In outputs.{name}, set take = "all" if each counts, or take = "last".'
                )
        for name in (reading.keys() & reading.histories) - set(self._problem.harmless):
            values = reading[name].ravel()
            if len(values) < _LEAST_HISTORY or self._specification.axis_of(name):
                continue
            first, last = values[: 2 + len(values) // 20], values[-2 - len(values) // 10 :]
            if self._is_worse(name, first, last, _SETTLED * np.ptp(last)):
                raise DoubtError(
                    f"The column {name} settles at {values[-1]:g} like a history of iterations. In "
                    f'outputs.{name}, set take = "last" for the final value, or take = "all".'
                )

    def _is_worse(self, name: str, others: Floats, taken: Floats, slack: float) -> bool:
        specification, limit = self._specification, self._specification.limits.get(name)
        is_higher, is_lower = others.max() > taken.max() + slack, others.min() < taken.min() - slack
        if name in specification.signs:
            return bool(is_higher if specification.signs[name] > 0 else is_lower)
        if limit is None:
            return False
        if limit.segments:  # it is not known to which element an earlier value belongs
            has_min, has_max = (any(one[k] is not None for one in limit.segments) for k in (0, 1))
            return bool((is_higher and has_max) or (is_lower and has_min))
        breaks_max = limit.max is not None and others.max() > limit.max
        breaks_min = limit.min is not None and others.min() < limit.min
        return bool((is_higher and breaks_max) or (is_lower and breaks_min))

    def _changed_units(self, reading: Reading) -> Iterator[Doubt]:
        for name, unit in reading.units.items():
            source = reading.sources.get(name, f"{unit} in the journal")
            first, its_source = self.units.setdefault(name, (unit, source))
            declared = self._specification.unit_of(name)
            if unit != first and not (_NO_UNIT.fullmatch(unit) and _NO_UNIT.fullmatch(first)):
                yield Doubt(
                    name,
                    f"The output {name} changes its unit, from `{its_source}` to `{source}`. "
                    "Nothing is converted, so let the program print it in one unit.",
                )
            elif unit and declared and differ_in_scale(unit, declared):
                yield Doubt(
                    name,
                    f"The output {name} has the unit {declared}, but the program printed "
                    f"`{source}`. Nothing is converted, so state the problem in that unit.",
                )
