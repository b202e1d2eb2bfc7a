"""The jobs of a comparison: on each instance, make the missing runs and score their answers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from studies.comparison.entries import Comparison, Instance
from studies.comparison.forecast import RUN, Forecast
from studies.comparison.measures import SAMPLE, InterimScoring, Measure, Scoring
from studies.comparison.results import Answer, Results
from studies.execution.coordinator import Batch, Job
from studies.runs.work import Outcome

# Drawing samples costs as much as scoring some 15 designs. Larger groups would risk more in a kill.
LARGEST_GROUP = 200
# Enough to feed a cluster. With more under way, every instance would finish near the end.
_RUNS_ON_OFFER = 2000

_Slot = tuple[Results, int]  # a run, by its number


class Keeper(Protocol):
    """Stores what has just been added to the results. It must not keep workers waiting."""

    def keep_answer(self, results: Results, run: int) -> None: ...

    def keep_score(self, results: Results, measure: Measure, run: int) -> None: ...


@dataclass(frozen=True)
class _Group:
    measure: Measure
    slots: Sequence[_Slot]
    position: float  # from 0 to 1, among the groups of its measure


class Contest:
    """Completes results, which are given by instance and heuristic."""

    def __init__(
        self,
        comparison: Comparison,
        results: Sequence[Sequence[Results]],
        keeper: Keeper,
        on_progress: Callable[["Contest"], None],
    ) -> None:
        self.comparison, self.results = comparison, results
        self.forecast = Forecast()
        self.finished: list[Sequence[Results]] = []
        self._keeper, self._on_progress = keeper, on_progress
        for rivals in results:
            for stage, steps in self.steps_left(rivals).items():
                self.forecast.plan(stage, _instance_of(rivals).dimension, steps)

    def steps_left(self, rivals: Sequence[Results]) -> dict[str, int]:
        scores = {m.method: len(self._unscored(rivals, m)) for m in self._measures}
        return {RUN: len(self._unanswered(rivals)), **scores}

    def jobs(self) -> list[Job]:
        """Each takes the next instance when it is free. One runs while another scores."""
        waiting, runs = iter(self.results), len(self.results[0]) * self.comparison.runs
        count = min(len(self.results), max(2, math.ceil(_RUNS_ON_OFFER / runs)))
        return [self._work_through(waiting) for _ in range(count)]

    @property
    def _measures(self) -> tuple[Measure, Measure]:
        return self.comparison.sampled, self.comparison.searched

    def _work_through(self, waiting: Iterator[Sequence[Results]]) -> Job:
        for rivals in waiting:
            yield self._runs(rivals)
            yield self._scorings(rivals)
            if self.comparison.checkpoints:
                yield self._interim_scorings(rivals)
            self.finished.append(rivals)
            self._on_progress(self)

    def _unanswered(self, rivals: Sequence[Results]) -> list[_Slot]:
        runs = range(self.comparison.runs)
        return [(results, run) for results in rivals for run in runs if run not in results.answers]

    def _unscored(self, rivals: Sequence[Results], measure: Measure) -> list[_Slot]:
        return [
            (results, run)
            for results in rivals
            for run in self.comparison.runs_scored_by(measure)
            if (measure, run) not in results.scores
        ]

    def _runs(self, rivals: Sequence[Results]) -> Batch:
        slots = self._unanswered(rivals)

        def note(start: int, outcomes: Sequence[Outcome]) -> None:
            for index, outcome in enumerate(outcomes, start):
                self._note_answer(*slots[index], outcome)
            self._on_progress(self)

        return Batch([results.entry.run(run) for results, run in slots], on_outcomes=note)

    def _note_answer(self, results: Results, run: int, outcome: Outcome) -> None:
        self.forecast.record(RUN, results.entry.instance.dimension, 1, outcome.seconds)
        if outcome.error is None:
            x = np.array(outcome.numbers)
            results.answers[run] = Answer(x, outcome.seconds, outcome.evaluations)
            self._keeper.keep_answer(results, run)
        else:
            results.errors[run], results.seconds_to_fail[run] = outcome.error, outcome.seconds

    def _scorings(self, rivals: Sequence[Results]) -> Batch:
        instance = _instance_of(rivals)
        groups = [group for measure in self._measures for group in self._groups(rivals, measure)]
        # Searches hold the interpreter's lock, and samplings do not, so they take turns.
        groups.sort(key=lambda group: group.position)

        def note(start: int, outcomes: Sequence[Outcome]) -> None:
            for index, outcome in enumerate(outcomes, start):
                self._note_scores(instance, groups[index], outcome)
            self._on_progress(self)

        return Batch([_scoring(instance, group) for group in groups], on_outcomes=note)

    def untraced(self, rivals: Sequence[Results]) -> list[_Slot]:
        """The runs that lack a score at some checkpoint."""
        measures, runs = self.comparison.interim, range(self.comparison.runs)
        slots = ((results, run) for results in rivals for run in runs)
        return [
            (one, run) for one, run in slots if any((m, run) not in one.scores for m in measures)
        ]

    def _interim_scorings(self, rivals: Sequence[Results]) -> Batch:
        comparison, measures = self.comparison, self.comparison.interim
        slots = [(results, run) for results, run in self.untraced(rivals) if run in results.answers]
        given = comparison.checkpoints, measures[0].evaluations
        seed = _instance_of(rivals).scoring_seed(comparison.sampled, 0)

        def note(start: int, outcomes: Sequence[Outcome]) -> None:
            for (results, run), outcome in zip(slots[start:], outcomes, strict=False):
                violations = outcome.violations or [0.0] * len(outcome.numbers)
                for scored in zip(measures, outcome.numbers, violations, strict=False):
                    self._keep(results, run, *scored)
            self._on_progress(self)

        work = [InterimScoring(results.entry.run(run), *given, seed) for results, run in slots]
        return Batch(work, on_outcomes=note)

    def _keep(
        self, results: Results, run: int, measure: Measure, value: float, violation: float
    ) -> None:
        if math.isfinite(value):
            if violation:
                results.violations[measure, run] = violation
            results.scores[measure, run] = value
            self._keeper.keep_score(results, measure, run)

    def _groups(self, rivals: Sequence[Results], measure: Measure) -> list[_Group]:
        instance, unscored = _instance_of(rivals), self._unscored(rivals, measure)
        slots = [(results, run) for results, run in unscored if run in results.answers]
        self.forecast.plan(measure.method, instance.dimension, len(slots) - len(unscored))
        shares_samples = measure.method == SAMPLE and isinstance(instance.problem, str)
        count = math.ceil(len(slots) / LARGEST_GROUP) if shares_samples else len(slots)
        return [_Group(measure, slots[first::count], first / count) for first in range(count)]

    def _note_scores(self, instance: Instance, group: _Group, outcome: Outcome) -> None:
        measure, slots = group.measure, group.slots
        self.forecast.record(measure.method, instance.dimension, len(slots), outcome.seconds)
        values = outcome.numbers or [math.inf] * len(slots)
        violations = outcome.violations or [0.0] * len(slots)
        for (results, run), value, violation in zip(slots, values, violations, strict=True):
            self._keep(results, run, measure, value, violation)
            # In either order of the measures, a run gets the same error.
            if not math.isfinite(value) and (measure.method == SAMPLE or run not in results.errors):
                failure = f"{instance.name}: an evaluation near the answer gave no finite number"
                results.errors[run] = outcome.error or failure


def _instance_of(rivals: Sequence[Results]) -> Instance:
    return rivals[0].entry.instance


def _scoring(instance: Instance, group: _Group) -> Scoring:
    designs = np.array([results.answers[run].x for results, run in group.slots])
    seed = instance.scoring_seed(group.measure, group.slots[0][1])
    return Scoring(instance.problem, designs, group.measure, seed)
