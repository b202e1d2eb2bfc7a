"""One study as a job: it hands out batches of runs, and records what comes back.

Its only state is the list of finished generations, each of which is stored whole or not at all.
Everything else follows from that list and the task, which is why a killed study resumes exactly.
The outcome log merely saves making the same runs twice.
"""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial, TrialState, create_trial

from studies.analysis.statistics import mean_ranks
from studies.execution.coordinator import Job
from tuner.samplers.ranking import result_attributes
from tuner.storage.outcome_log import GENERATION
from tuner.study import stages
from tuner.study.conclusion import Conclusion
from tuner.study.failures import stop_at_a_broken_problem, stop_if_nothing_works
from tuner.study.note import update_note
from tuner.study.pages import publish
from tuner.study.proposals import problems_of, propose
from tuner.study.record import StudyRecord
from tuner.study.scores import Scoring, as_measured
from tuner.study.space import distributions
from tuner.study.stages import Measured, Progress, Tally
from tuner.study.validation import most_validation_runs, search_runs

SECONDS_BETWEEN_PAGES = 15.0


class TuningLoop:
    def __init__(self, record: StudyRecord, on_progress: Callable[[Progress], None]) -> None:
        self._record = record
        self._task = record.task
        self._trials = as_measured(record.task, record.trials())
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
            self._store()
            result = yield from Conclusion(self._record, self._trials, self._tally).steps()
            self._record.finish(result)
        # Also when the study was finished already: a kill may have cut these last steps short.
        self._record.prune_outcomes(self._generation)
        publish(self._record, self._record.trials())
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
        own = problems_of(task, range(len(self._trials), len(self._trials) + len(sets)))
        problems = own if task.problems_per_trial else task.problems
        measured = yield from stages.measure(
            self._record,
            self._generation,
            GENERATION,
            sets,
            problems,
            task.runs,
            self._tally,
            self._store,
        )
        yield from stop_if_nothing_works(task, self._trials, measured, self._progress.stage)
        trials = self._trials_of(members, own, measured)
        for trial in trials:
            trial.datetime_start = started
        self._trials += trials
        self._note_best(trials)
        stop_at_a_broken_problem(task, self._trials)

    def _trials_of(
        self, members: list[dict[str, Any]], problems: list[list[str]], measured: Measured
    ) -> list[FrozenTrial]:
        task, means, space = self._task, measured.means, distributions(self._task.space)
        trials = [
            create_trial(
                state=TrialState.FAIL if error else TrialState.COMPLETE,
                value=None if error else 0.0,
                params=member,
                distributions={name: space[name] for name in member},
                user_attrs={
                    "generation": self._generation,
                    "mean_rank": 0.0,
                    **result_attributes(dict(zip(names, row, strict=True))),
                    **({"error": error} if error else {}),
                },
            )
            for member, names, row, error in zip(
                members, problems, means, measured.errors, strict=True
            )
        ]
        for number, trial in enumerate(trials, len(self._trials)):
            trial.number = number
        scores = Scoring(task, [*self._trials, *trials]).measured[-len(trials) :]
        if task.problems_per_trial:
            means = scores[:, None]
        for trial, score, rank in zip(trials, scores, mean_ranks(means), strict=True):
            trial.user_attrs["mean_rank"] = float(rank)
            if trial.state == TrialState.COMPLETE:
                trial.value = trial.user_attrs["measured_score"] = float(score)
        return trials

    def _store(self) -> None:
        if self._stored == len(self._trials):
            return
        self._record.append(self._trials[self._stored :])
        self._stored = len(self._trials)
        self._record.prune_outcomes(self._generation)
        if time.monotonic() - self._published_at >= SECONDS_BETWEEN_PAGES:
            publish(self._record, self._trials)
            self._published_at = time.monotonic()

    def _runs_left(self) -> int:
        return search_runs(self._task, len(self._trials)) + sum(most_validation_runs(self._task))

    def _note_best(self, trials: Sequence[FrozenTrial]) -> None:
        if not self._task.is_modelled:  # the best of single runs says little
            scores = [self._progress.best_score, *(trial.value for trial in trials)]
            self._progress.best_score = min((s for s in scores if s is not None), default=None)
