"""The end of a study: its final, its validation, and the set that is exported."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from optuna.trial import FrozenTrial, TrialState, create_trial

from studies.execution.coordinator import Batch
from studies.runs.work import Outcome, Value
from tuner.samplers.ranking import result_attributes
from tuner.samplers.scale import Table
from tuner.storage.outcome_log import FINAL, VALIDATION
from tuner.study import finalists, range_ends, stages, validation
from tuner.study.failures import broken_problem, stop_if_nothing_works
from tuner.study.record import StudyRecord
from tuner.study.result import Result, Validation
from tuner.study.scores import Fresh, Scoring, led_by
from tuner.study.size import FINAL_EFFORT
from tuner.study.space import distributions_holding
from tuner.study.stages import Measured, Tally

_T = TypeVar("_T")
Steps = Generator[Batch, list[Outcome], _T]
_AHEAD = "The winner is exported since its mean is better, and the defaults have not been tuned."


@dataclass
class _Match:
    """The study's best set against its rivals, on the same seeds."""

    trial: int
    parameters: dict[str, Value]
    seeds: str  # of its first look
    tables: Table  # by set, problem and run; the sets are this one, the shipped, and the first sets
    level: float = validation.LEVEL  # of significance, at the look that ended it


class Conclusion:
    def __init__(self, record: StudyRecord, trials: Sequence[FrozenTrial], tally: Tally) -> None:
        self._record, self._task, self._trials, self._tally = record, record.task, trials, tally
        self._generations = len(trials) // self._task.population
        self._scoring = Scoring(self._task, trials)
        self._problems = validation.tuning_sample(self._task).problems
        # Among many problems, the verdict has a pair of runs for each problem and seed.
        self._scale = None if self._task.is_family else self._scoring.scale(self._problems)
        self._dropped: list[Fresh] = []  # of winners that failed in the validation

    def steps(self) -> Steps[Result]:
        task = self._task
        chosen = finalists.choose_finalists(task, self._trials, self._scoring)
        winner = chosen[0]
        if not task.is_modelled:
            winner = yield from self._final(chosen)
        self._tally.enter("validating the winner")
        match = yield from self._played(winner)
        self._prefer_first_sets(match)
        result = Result(
            generations=self._generations,
            finalists=[trial.number for trial in chosen],
            trial=match.trial,
            parameters=match.parameters,
            shipped=task.shipped,
            validation=(yield from self._validation(match)),
            caveats=finalists.caveats(task, self._trials),
        )
        tuned, shipped = match.tables[:2]
        if not task.from_scratch and result.validation.verdict != "better":
            # A shipped set has won a study of its own. A user's defaults may be a guess.
            is_guess = task.heuristic_code is not None and result.validation.verdict == "unclear"
            if is_guess and validation.is_ahead(tuned, shipped, self._scale):
                result.caveats.insert(0, _AHEAD)
            else:
                result = result.keeping_shipped()
        exported = shipped if result.challenger else tuned
        result.range_ends = yield from self._ends_that_matter(result, exported, match.seeds)
        result.trial = self._rescore(result, match, exported)
        return result

    def _measure(
        self,
        sets: Sequence[Mapping[str, Value]],
        problems: Sequence[str],
        count: int,
        seeds: str = "",
        kind: str = VALIDATION,
    ) -> Steps[Measured]:
        return stages.measure(
            self._record, self._generations, kind, sets, problems, count, self._tally, purpose=seeds
        )

    def _final(self, chosen: Sequence[FrozenTrial]) -> Steps[FrozenTrial]:
        task, sets = self._task, [self._task.set_of(trial.params) for trial in chosen]
        self._tally.enter("re-running the finalists")
        final = yield from self._measure(sets, task.problems, FINAL_EFFORT * task.runs, kind=FINAL)
        yield from stop_if_nothing_works(task, self._trials, final, "the final")
        if not np.isfinite(final.means).any():
            return chosen[int(np.isfinite(final.values).sum(axis=(1, 2)).argmax())]
        return chosen[finalists.choose_winner(final.means, self._scoring.scale(task.problems))]

    def _played(self, winner: FrozenTrial) -> Steps[_Match]:
        """Look at more and more runs, until the winner is clearly better or worse."""
        task, looks, match = self._task, validation.looks(self._task), None
        for look in looks:
            sets = [task.set_of(winner.params), task.shipped, *task.first_sets]
            measured = yield from self._measure(sets, self._problems, look.runs, look.seeds)
            for column in np.flatnonzero(~np.isfinite(measured.values).any(axis=(0, 2)))[:1]:
                raise broken_problem(self._problems[column], next(filter(None, measured.errors)))
            if match is None or match.trial != winner.number:
                match = _Match(winner.number, sets[0], look.seeds, measured.values)
            else:
                match.tables = np.concatenate([match.tables, measured.values], axis=2)
            match.level, (tuned, shipped) = look.level, match.tables[:2]
            if look != looks[-1] and np.isfinite(shipped).all() and not np.isfinite(tuned).all():
                if (successor := self._successor(winner, tuned)) is None:
                    break
                winner = successor
            elif (
                np.array_equal(tuned, shipped)
                or validation.verdict_over(tuned, shipped, self._scale, look.level) != "unclear"
            ):
                break
        assert match is not None
        return match

    def _successor(self, winner: FrozenTrial, results: Table) -> FrozenTrial | None:
        """The next best set, in the light of the failures of a winner."""
        self._dropped.append(Fresh(winner.number, self._problems, results))
        spent = [self._task.set_of(self._trials[one.trial].params) for one in self._dropped]
        spent.append(self._task.shipped)
        ranked = self._scoring.ranking(self._dropped)
        return next((one for one in ranked if self._task.set_of(one.params) not in spent), None)

    def _prefer_first_sets(self, match: _Match) -> None:
        for k, values in enumerate(self._task.first_sets):
            number, table = k + (not self._task.from_scratch), match.tables[2 + k]
            verdict = validation.verdict_over(table, match.tables[0], self._scale)
            if number < len(self._trials) and verdict == "better":
                match.trial, match.parameters, match.tables[0] = number, values, table

    def _validation(self, match: _Match) -> Steps[Validation]:
        task, (tuned, shipped, *firsts) = self._task, match.tables
        found = Validation(
            runs=tuned.shape[1],
            verdict=validation.verdict_over(tuned, shipped, self._scale, match.level),
            problems=validation.comparisons(task, self._problems, tuned, shipped),
            first_sets=[validation.verdict_over(tuned, one, self._scale) for one in firsts],
        )
        problems, runs = validation.held_out_sample(task)
        if problems:
            measured = yield from self._measure([match.parameters, task.shipped], problems, runs)
            tuned, shipped = measured.values
            found.problems |= validation.comparisons(task, problems, tuned, shipped)
            found.held_out_runs = runs
            if task.named_held_out:
                found.held_out_verdict = validation.verdict_over(tuned, shipped, None)
        return found

    def _ends_that_matter(self, result: Result, exported: Table, seeds: str) -> Steps[list[str]]:
        """The model only names candidates. Runs on the validation's seeds must show the loss."""
        sets = range_ends.sets_to_try(self._task, self._scoring, result.parameters)
        if not sets or not np.isfinite(exported).all():
            return []
        problems, runs = validation.range_end_sample(self._task)
        moved = yield from self._measure(list(sets.values()), problems, runs, seeds)
        return [
            name
            for name, table in zip(sets, moved.values, strict=True)
            if validation.verdict_over(exported[:, :runs], table, self._scale) == "better"
        ]

    def _rescore(self, result: Result, match: _Match, exported: Table) -> int:
        """Store the estimates, which make the exported set the best trial. Return its number."""
        further = list(self._dropped)
        if self._is_trial(match.trial, match.parameters):
            further.append(Fresh(match.trial, self._problems, match.tables[0]))
        if self._is_trial(0, result.shipped):
            further.append(Fresh(0, self._problems, match.tables[1]))
        estimates = self._scoring.estimates(further)
        if self._is_trial(result.trial, result.parameters):
            self._record.rescore(led_by(result.trial, estimates))
            return result.trial
        number = len(self._trials)
        fresh = self._scoring.of_fresh(Fresh(number, self._problems, exported))
        score = min(estimates.values()) if np.isnan(fresh).all() else float(np.nanmean(fresh))
        self._record.add_outsider(self._outsider(result.parameters, exported, score))
        self._record.rescore(led_by(number, estimates | {number: score}))
        return number

    def _is_trial(self, number: int, values: Mapping[str, Value]) -> bool:
        trial = self._trials[number]
        return trial.state == TrialState.COMPLETE and self._task.set_of(trial.params) == values

    def _outsider(self, values: Mapping[str, Value], results: Table, score: float) -> FrozenTrial:
        """A last trial for an exported set that has none, as when a plan's ranges exclude it."""
        space = distributions_holding(self._task.space, values)
        params = {name: one for name, one in values.items() if name in space}
        means = dict(zip(self._problems, results.mean(axis=1), strict=True))
        trial = create_trial(
            value=score, params=params, distributions=space, user_attrs=result_attributes(means)
        )
        trial.number = len(self._trials)
        return trial
