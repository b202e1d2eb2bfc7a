"""The end of a study: its final, its validation, and the set that is exported."""

from collections.abc import Callable, Generator, Mapping, Sequence

import numpy as np
from optuna.trial import FrozenTrial

from studies.execution.coordinator import Batch
from studies.runs.work import Outcome, Value
from tuner.samplers.scale import Table
from tuner.storage.outcome_log import FINAL, VALIDATION
from tuner.study import finalists, range_ends, validation
from tuner.study.failures import broken_problem, stop_if_nothing_works
from tuner.study.record import StudyRecord
from tuner.study.result import Result, Validation
from tuner.study.size import FINAL_EFFORT
from tuner.study.stages import Measured, Tally

Sets = Sequence[Mapping[str, Value]]
Measure = Callable[[Sets, Sequence[str], str, int], Generator[Batch, list[Outcome], Measured]]


class Conclusion:
    def __init__(
        self, record: StudyRecord, trials: Sequence[FrozenTrial], measure: Measure, tally: Tally
    ) -> None:
        self._record, self._task, self._trials = record, record.task, trials
        self._measure, self._tally = measure, tally
        # Among many problems, the verdict has a pair of runs for each problem and seed.
        self._scale = None if self._task.is_family else finalists.scale_of(self._task, trials)

    def steps(self) -> Generator[Batch, list[Outcome], Result]:
        task, shipped = self._task, self._task.shipped
        chosen = finalists.choose_finalists(task, self._trials)
        winner = chosen[0] if task.is_modelled else (yield from self._final(chosen))
        self._tally.enter("validating the winner")
        number, parameters, tables, found = yield from self._validated(winner)
        result = Result(
            generations=len(self._trials) // task.population,
            finalists=[trial.number for trial in chosen],
            trial=number,
            parameters=parameters,
            shipped=shipped,
            validation=found,
            caveats=finalists.caveats(task, self._trials),
        )
        if not task.from_scratch and found.verdict != "better":
            result = result.keeping_shipped()
        ends = yield from self._ends_that_matter(result, tables[1 if result.challenger else 0])
        scores = self._rescored(number, tables)
        best = min(scores, key=scores.__getitem__)
        is_best = scores.get(result.trial) == scores[best]
        return result.model_copy(
            update={"best_trial": None if is_best else best, "range_ends": ends}
        )

    def _final(self, chosen: Sequence[FrozenTrial]) -> Generator[Batch, list[Outcome], FrozenTrial]:
        task, sets = self._task, [self._task.set_of(trial.params) for trial in chosen]
        self._tally.enter("re-running the finalists")
        final = yield from self._measure(sets, task.problems, FINAL, FINAL_EFFORT * task.runs)
        yield from stop_if_nothing_works(task, self._trials, final, "the final")
        if not np.isfinite(final.means).any():
            return chosen[int(np.isfinite(final.values).sum(axis=(1, 2)).argmax())]
        return chosen[finalists.choose_winner(final.means, finalists.scale_of(task, self._trials))]

    def _validated(
        self, winner: FrozenTrial
    ) -> Generator[Batch, list[Outcome], tuple[int, dict[str, Value], Table, Validation]]:
        """The best trial and its set, its results and the shipped set's, and their comparison."""
        task, number, best = self._task, winner.number, self._task.set_of(winner.params)
        own, held = validation.tuning_sample(task), validation.held_out_sample(task)
        is_joint = own.runs == held.runs and not task.first_sets
        sets, size = [best, task.shipped, *task.first_sets], len(own.problems)
        problems = own.problems + held.problems * is_joint
        measured = yield from self._measure(sets, problems, VALIDATION, own.runs)
        fresh = measured.values
        for k in np.flatnonzero(~np.isfinite(fresh[:, :size]).any(axis=(0, 2)))[:1]:
            raise broken_problem(problems[k], next(filter(None, measured.errors)))
        tables, others = fresh[:, :size].copy(), fresh[:2, size:]
        for k, values in enumerate(task.first_sets):
            is_tried = (trial := k + (not task.from_scratch)) < len(self._trials)
            if (
                is_tried
                and validation.verdict_over(tables[2 + k], tables[0], self._scale) == "better"
            ):
                number, best, tables[0] = trial, values, tables[2 + k]
        if held.problems and not is_joint:
            sets = [best, task.shipped]
            others = (yield from self._measure(sets, held.problems, VALIDATION, held.runs)).values
        verdicts = [validation.verdict_over(tables[0], one, self._scale) for one in tables[1:]]
        found = Validation(
            runs=own.runs,
            verdict=verdicts[0],
            problems=validation.comparisons(task, own.problems, tables[0], tables[1])
            | validation.comparisons(task, held.problems, others[0], others[1]),
            first_sets=verdicts[1:],
        )
        if task.named_held_out:
            found.held_out_runs = held.runs
            found.held_out_verdict = validation.verdict_over(others[0], others[1], None)
        return number, best, tables[:2], found

    def _ends_that_matter(
        self, result: Result, exported: Table
    ) -> Generator[Batch, list[Outcome], list[str]]:
        """The model only names candidates. Runs on the validation's seeds must show the loss."""
        sets = range_ends.sets_to_try(self._task, self._trials, result.parameters)
        if not sets or not np.isfinite(exported).all():
            return []
        problems, runs = validation.range_end_sample(self._task)
        moved = yield from self._measure(list(sets.values()), problems, VALIDATION, runs)
        return [
            name
            for name, table in zip(sets, moved.values, strict=True)
            if validation.verdict_over(exported[:, :runs], table, self._scale) == "better"
        ]

    def _rescored(self, winner: int, tables: Table) -> dict[int, float]:
        task, trials = self._task, self._trials
        scores = {one.number: one.value for one in trials if one.value is not None}
        if task.is_modelled:
            validated = [(winner, tables[0])]
            if task.set_of(trials[0].params) == task.shipped and 0 in scores:
                validated.append((0, tables[1]))
            self._record.rescore(scores := finalists.final_scores(task, trials, validated))
        return scores
