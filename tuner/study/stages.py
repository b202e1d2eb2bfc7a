"""One stage of a study's runs. Each is stored as it finishes, so that none is made twice."""

import hashlib
import json
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from studies.execution.coordinator import Batch
from studies.runs.work import Outcome, Value
from tuner.samplers.scale import Table
from tuner.storage.outcome_log import GENERATION, Stage
from tuner.study.record import StudyRecord
from tuner.study.task import LENGTH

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


class Tally:
    def __init__(self, progress: Progress, on_progress: Callable[[Progress], None]) -> None:
        self.progress, self._on_progress = progress, on_progress
        self.confirmed_at = time.monotonic()

    def enter(self, stage: str) -> None:
        self.progress.stage = stage
        self._on_progress(self.progress)

    def count(self, outcomes: Sequence[Outcome]) -> None:
        self.progress.runs_done += len(outcomes)
        self.progress.run_seconds += sum(outcome.seconds for outcome in outcomes)
        self._on_progress(self.progress)


@dataclass(frozen=True)
class Measured:
    values: Table  # By set, problem and repeat.
    errors: list[str | None]  # The first error of each set.

    @property
    def means(self) -> Table:
        """By set and problem. A set that fails anywhere is last everywhere."""
        means = self.values.mean(axis=2)
        return np.where(np.isfinite(means).all(axis=1, keepdims=True), means, np.inf)


def measure(
    record: StudyRecord,
    generations_done: int,
    kind: str,
    sets: Sequence[Mapping[str, Value]],
    problems: Sequence[str] | Sequence[list[str]],
    count: int,
    tally: Tally,
    meanwhile: Callable[[], None] = lambda: None,
    purpose: str = "",
) -> Generator[Batch, list[Outcome], Measured]:
    """Run each set `count` times on each problem, but for what an earlier command has finished.

    Each set may have its own list of problems. Another `purpose` gives other seeds.
    """
    seedings = [kind + purpose] * len(sets)
    if kind == GENERATION:
        first = generations_done * record.task.population
        seedings = [record.task.seeding_of(first + slot) for slot in range(len(sets))]
    shared, log = [one for one in problems if isinstance(one, str)], record.storage.outcomes
    runs = [
        run
        for k, values in enumerate(sets)
        for run in record.task.runs_of([values], shared or problems[k], seedings[k], count)
    ]
    plan = record.task.model_dump(exclude={*LENGTH, "planned"}, exclude_defaults=True)
    digest = _digest([plan, [dict(values) for values in sets], problems, seedings[0], count])
    stage = Stage(record.study_id, generations_done, kind, len(runs), digest)
    known = log.read(stage.study_id, stage.generations_done).get(stage, {})
    missing = [index for index in range(len(runs)) if index not in known]
    tally.progress.runs_planned -= len(known)

    def note(start: int, outcomes: Sequence[Outcome]) -> None:
        # Failures are not kept: their cause may be mended by the time the study resumes.
        arrived = enumerate(outcomes, start)
        log.add(stage, {missing[at]: new.value for at, new in arrived if new.error is None})
        tally.count(outcomes)
        if time.monotonic() - tally.confirmed_at >= SECONDS_BETWEEN_CONFIRMATIONS:
            record.confirm()
            tally.confirmed_at = time.monotonic()

    batch = Batch([runs[index] for index in missing], meanwhile=meanwhile, on_outcomes=note)
    made = dict(zip(missing, (yield batch), strict=True))
    values = [made[at].value if at in made else known[at] for at in range(len(runs))]
    errors: list[str | None] = [None] * len(sets)
    for index, outcome in made.items():
        owner = index * len(sets) // len(runs)
        errors[owner] = errors[owner] or outcome.error
    return Measured(np.reshape(values, (len(sets), -1, count)), errors)


def _digest(description: object) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()
