"""One study as a job: it hands out batches of runs, and records what comes back.

Its only state is the list of finished generations, each of which is stored whole or not at all.
Everything else follows from that list and the task, which is why a killed study resumes exactly.
The outcome log merely saves making the same runs twice.
"""

import hashlib
import json
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial, TrialState, create_trial

from studies.analysis.statistics import mean_ranks
from studies.execution.coordinator import Batch, Job
from studies.runs.work import Outcome, Run, Value
from tuner.errors import TuningError
from tuner.samplers.ranking import result_attributes, result_of
from tuner.samplers.scale import Scale, Table
from tuner.samplers.thompson import RANDOM_TRIALS
from tuner.storage.outcome_log import FINAL, GENERATION, VALIDATION, Stage
from tuner.study import finalists
from tuner.study.note import update_note
from tuner.study.pages import publish
from tuner.study.proposals import propose
from tuner.study.record import StudyRecord
from tuner.study.result import Result
from tuner.study.size import FINAL_EFFORT
from tuner.study.space import complete, distributions
from tuner.study.task import LENGTH

SECONDS_BETWEEN_PAGES = 15.0
# A stage can take days, which must not be spent on a study that has been deleted.
SECONDS_BETWEEN_CONFIRMATIONS = 5.0


@dataclass
class Progress:
    """Where a study stands. Runs are counted from the start of this process."""

    study: str
    runs_planned: int
    stage: str = "starting"
    best_score: float | None = None
    runs_done: int = 0
    run_seconds: float = 0.0


@dataclass(frozen=True)
class _Measured:
    values: Table  # By set, problem and repeat.
    errors: list[str | None]  # The first error of each set.

    @property
    def means(self) -> Table:
        """By set and problem. A set that fails anywhere is last everywhere."""
        means = self.values.mean(axis=2)
        return np.where(np.isfinite(means).all(axis=1, keepdims=True), means, np.inf)

    def require_a_survivor(self, stage: str) -> None:
        if not np.isfinite(self.means).any():
            raise TuningError(f"Every parameter set failed in {stage}: {self.errors[0]}")


class TuningLoop:
    def __init__(self, record: StudyRecord, on_progress: Callable[[Progress], None]) -> None:
        self._record = record
        self._task = record.task
        self._trials = record.trials()
        self._stored = len(self._trials)
        self._published_at = -np.inf
        self._confirmed_at = time.monotonic()
        self._on_progress = on_progress
        self._progress = Progress(record.name, self._runs_left())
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
        self._enter("finished")

    @property
    def _generation(self) -> int:
        return len(self._trials) // self._task.population

    def _run_generation(self) -> Job:
        task, started = self._task, datetime.now()
        self._enter(f"generation {self._generation + 1} of {task.generations}")
        members = propose(task, self._trials)
        sets = [complete(task.space, member) for member in members]
        measured = yield from self._measure(sets, task.problems, GENERATION, task.runs)
        measured.require_a_survivor(self._progress.stage)
        trials = self._trials_of(members, measured)
        for number, trial in enumerate(trials, len(self._trials)):
            trial.number, trial.datetime_start = number, started
        self._trials += trials
        self._note_best(trials)

    def _trials_of(self, members: list[dict[str, Any]], measured: _Measured) -> list[FrozenTrial]:
        means, space = measured.means, distributions(self._task.space)
        scores = self._scale(*means).score(means)
        rows = zip(members, means, scores, mean_ranks(means), measured.errors, strict=True)
        return [
            create_trial(
                state=TrialState.FAIL if error else TrialState.COMPLETE,
                value=None if error else float(score),
                params=member,
                distributions=space,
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
        sets, winner = [complete(task.space, trial.params) for trial in chosen], 0
        if not task.is_modelled:
            self._enter("re-running the finalists")
            final = yield from self._measure(sets, task.problems, FINAL, FINAL_EFFORT * task.runs)
            final.require_a_survivor("the final")
            winner = finalists.choose_winner(final.means, scale)

        self._enter("validating the winner")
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
        if task.is_modelled:
            self._record.rescore(finalists.final_scores(task, self._trials, result.trial))
        return result

    def _measure(
        self, sets: Sequence[Mapping[str, Value]], problems: Sequence[str], kind: str, count: int
    ) -> Generator[Batch, list[Outcome], _Measured]:
        seeding = f"generation {self._generation}" if kind == GENERATION else kind
        runs = self._task.runs_of(sets, problems, seeding, count)
        plan = self._task.model_dump(exclude={*LENGTH, "planned"}, exclude_defaults=True)
        digest = _digest([plan, [dict(values) for values in sets], problems, seeding, count])
        stage = Stage(self._record.study_id, self._generation, kind, len(runs), digest)
        outcomes = yield from self._outcomes_of(runs, stage)
        values = np.reshape([outcome.value for outcome in outcomes], (len(sets), -1, count))
        errors: list[str | None] = [None] * len(sets)
        for index, outcome in enumerate(outcomes):
            owner = index // (len(problems) * count)
            errors[owner] = errors[owner] or outcome.error
        return _Measured(values, errors)

    def _outcomes_of(
        self, runs: Sequence[Run], stage: Stage
    ) -> Generator[Batch, list[Outcome], list[Outcome]]:
        """Make those of a stage's runs that no earlier command has finished."""
        log = self._record.storage.outcomes
        known = log.read(stage.study_id, stage.generations_done).get(stage, {})
        missing = [index for index in range(len(runs)) if index not in known]
        self._progress.runs_planned -= len(known)

        def note(start: int, outcomes: Sequence[Outcome]) -> None:
            # Failures are not kept: their cause may be mended by the time the study resumes.
            arrived = enumerate(outcomes, start)
            log.add(stage, {missing[at]: new.value for at, new in arrived if new.error is None})
            self._count(outcomes)
            if time.monotonic() - self._confirmed_at >= SECONDS_BETWEEN_CONFIRMATIONS:
                self._record.confirm()
                self._confirmed_at = time.monotonic()

        batch = Batch([runs[index] for index in missing], meanwhile=self._store, on_outcomes=note)
        made = dict(zip(missing, (yield batch), strict=True))
        return [made[at] if at in made else Outcome(known[at], 0.0) for at in range(len(runs))]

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
        """From the random sets, of which some may not be trials yet."""
        task = self._task
        count = max(task.population, RANDOM_TRIALS if task.is_modelled else 0)
        first = [
            [result_of(trial, name) for name in task.problems] for trial in self._trials[:count]
        ]
        return Scale.of(np.array([*first, *later][:count]))

    def _runs_left(self) -> int:
        task = self._task
        tuning = finalists.runs_on_each_problem(task, len(self._trials)) * len(task.problems)
        return tuning + 2 * len(task.held_out) * finalists.validation_runs(task)

    def _note_best(self, trials: Sequence[FrozenTrial]) -> None:
        if not self._task.is_modelled:  # the best of single runs says little
            scores = [self._progress.best_score, *(trial.value for trial in trials)]
            self._progress.best_score = min((s for s in scores if s is not None), default=None)

    def _enter(self, stage: str) -> None:
        self._progress.stage = stage
        self._on_progress(self._progress)

    def _count(self, outcomes: Sequence[Outcome]) -> None:
        self._progress.runs_done += len(outcomes)
        self._progress.run_seconds += sum(outcome.seconds for outcome in outcomes)
        self._on_progress(self._progress)


def _digest(description: object) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()
