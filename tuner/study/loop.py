"""One study as a job: it hands out batches of runs, and records what comes back.

Its only state is the list of finished generations, each of which is stored whole or not at all.
Everything else follows from that list and the task, which is why a killed study resumes exactly.
The outcome log merely saves making the same runs twice.
"""

import time
from collections.abc import Callable, Generator, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial, TrialState, create_trial

from studies.analysis.statistics import mean_ranks
from studies.execution.coordinator import Batch, Job
from studies.runs.work import Outcome, Value
from tuner.samplers.ranking import result_attributes
from tuner.samplers.scale import Scale, Table
from tuner.storage.outcome_log import FINAL, GENERATION, VALIDATION
from tuner.study import finalists, stages
from tuner.study.note import update_note
from tuner.study.pages import publish
from tuner.study.proposals import propose
from tuner.study.record import StudyRecord
from tuner.study.result import Result
from tuner.study.size import FINAL_EFFORT
from tuner.study.space import distributions
from tuner.study.stages import Measured, Progress, Tally

SECONDS_BETWEEN_PAGES = 15.0


class TuningLoop:
    def __init__(self, record: StudyRecord, on_progress: Callable[[Progress], None]) -> None:
        self._record = record
        self._task = record.task
        self._trials = record.trials()
        self._stored = len(self._trials)
        self._published_at = -np.inf
        self._progress = Progress(record.name, self._runs_left())
        self._tally = Tally(self._progress, on_progress)
        self._note_best(self._trials)

    def steps(self) -> Job:
        if self._record.result is None:
            if self._trials:  # while the stored result still tells which words in it are ours
                update_note(self._record)
            while self._generation < self._task.generations:
                yield from self._run_generation()
            self._record.finish((yield from self._conclude()))
        # Also when the study was finished already: a kill may have cut these last steps short.
        self._record.prune_outcomes(self._generation)
        publish(self._record, self._trials)
        self._progress.runs_planned = self._progress.runs_done
        self._tally.enter("finished")

    @property
    def _generation(self) -> int:
        return len(self._trials) // self._task.population

    def _run_generation(self) -> Job:
        task, started = self._task, datetime.now()
        self._tally.enter(f"generation {self._generation + 1} of {task.generations}")
        members = propose(task, self._trials)
        sets = [task.set_of(member) for member in members]
        measured = yield from self._measure(sets, task.problems, GENERATION, task.runs)
        measured.require_a_survivor(self._progress.stage)
        trials = self._trials_of(members, measured)
        for number, trial in enumerate(trials, len(self._trials)):
            trial.number, trial.datetime_start = number, started
        self._trials += trials
        self._note_best(trials)

    def _trials_of(self, members: list[dict[str, Any]], measured: Measured) -> list[FrozenTrial]:
        means, space = measured.means, distributions(self._task.space)
        scores = self._scale(*means).score(means)
        rows = zip(members, means, scores, mean_ranks(means), measured.errors, strict=True)
        return [
            create_trial(
                state=TrialState.FAIL if error else TrialState.COMPLETE,
                value=None if error else float(score),
                params=member,
                distributions={name: space[name] for name in member},
                user_attrs={
                    "generation": self._generation,
                    "mean_rank": float(rank),
                    **result_attributes(dict(zip(self._task.problems, row, strict=True))),
                    **({"error": error} if error else {}),
                },
            )
            for member, row, score, rank, error in rows
        ]

    def _conclude(self) -> Generator[Batch, list[Outcome], Result]:
        task, scale, shipped = self._task, self._scale(), self._task.shipped
        chosen = finalists.choose_finalists(task, self._trials)
        sets, winner = [task.set_of(trial.params) for trial in chosen], 0
        if not task.is_modelled:
            self._tally.enter("re-running the finalists")
            final = yield from self._measure(sets, task.problems, FINAL, FINAL_EFFORT * task.runs)
            final.require_a_survivor("the final")
            winner = finalists.choose_winner(final.means, scale)

        self._tally.enter("validating the winner")
        problems, count = task.problems + task.held_out, finalists.validation_runs(task)
        fresh = yield from self._measure([sets[winner], shipped], problems, VALIDATION, count)
        result = Result(
            generations=self._generation,
            finalists=[trial.number for trial in chosen],
            trial=chosen[winner].number,
            parameters=sets[winner],
            shipped=shipped,
            validation=finalists.validate(task, scale, fresh.values[0], fresh.values[1]),
            caveats=finalists.caveats(task, self._trials),
        )
        if not task.from_scratch and result.validation.verdict != "better":
            result = result.keeping_shipped()
        scores = {one.number: one.value for one in self._trials if one.value is not None}
        if task.is_modelled:
            tables = fresh.values[:, : len(task.problems)]
            validated = [(chosen[winner].number, tables[0])]
            if task.set_of(self._trials[0].params) == shipped and 0 in scores:
                validated.append((0, tables[1]))
            self._record.rescore(scores := finalists.final_scores(task, self._trials, validated))
        best = min(scores, key=scores.__getitem__)
        is_best = scores.get(result.trial) == scores[best]
        return result if is_best else result.model_copy(update={"best_trial": best})

    def _measure(
        self, sets: Sequence[Mapping[str, Value]], problems: Sequence[str], kind: str, count: int
    ) -> Generator[Batch, list[Outcome], Measured]:
        return stages.measure(
            self._record, self._generation, kind, sets, problems, count, self._tally, self._store
        )

    def _store(self) -> None:
        if self._stored == len(self._trials):
            return
        self._record.append(self._trials[self._stored :])
        self._stored = len(self._trials)
        self._record.prune_outcomes(self._generation)
        if time.monotonic() - self._published_at >= SECONDS_BETWEEN_PAGES:
            publish(self._record, self._trials)
            self._published_at = time.monotonic()

    def _scale(self, *later: Table) -> Scale:
        return finalists.scale_of(self._task, self._trials, *later)

    def _runs_left(self) -> int:
        task = self._task
        tuning = finalists.runs_on_each_problem(task, len(self._trials)) * len(task.problems)
        return tuning + 2 * len(task.held_out) * finalists.validation_runs(task)

    def _note_best(self, trials: Sequence[FrozenTrial]) -> None:
        if not self._task.is_modelled:  # the best of single runs says little
            scores = [self._progress.best_score, *(trial.value for trial in trials)]
            self._progress.best_score = min((s for s in scores if s is not None), default=None)
