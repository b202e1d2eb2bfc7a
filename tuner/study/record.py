"""A stored study: its plan, its trials and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial
from pydantic import ValidationError

from problems import InputError
from tuner.errors import TuningError
from tuner.storage.outcome_log import GENERATION, Stage
from tuner.storage.store import Store
from tuner.storage.trial_rows import append_trials, count_trials, replace_values
from tuner.study.result import Result
from tuner.study.task import Task

FORMAT = 4
PLAN_KEY = "tuner:plan"
RESULT_KEY = "tuner:result"
IS_BEST_KEY = "tuner:export_is_best_trial"
FILES_KEY = "tuner:files"
_RECORDED_VERSIONS = ("robust-tuner", "numba", "numpy", "optuna")


@dataclass
class StudyRecord:
    storage: Store
    name: str
    study_id: int
    task: Task
    # None until the winner of all the task's generations has been chosen.
    result: Result | None

    def study(self) -> optuna.Study:
        return optuna.load_study(study_name=self.name, storage=self.storage)

    def trials(self) -> list[FrozenTrial]:
        return self.storage.get_all_trials(self.study_id, deepcopy=False)

    def count_trials(self) -> int:
        return count_trials(self.storage, self.study_id)

    def confirm(self) -> None:
        """Fail if the study, or part of it, has been taken away. A successor can have its id."""
        try:
            now = _read(self.storage, self.name)
        except (KeyError, InputError):
            now = None
        if (
            now is None
            or now.study_id != self.study_id
            or self.task.changes_from(now.task)
            or (self.result and now.count_trials() < self.result.generations * self.task.population)
            or (self.result and not now.last_result())
        ):
            raise TuningError(
                f"The study {self.name} was deleted or replaced during tuning, "
                "so its results are not stored."
            )

    def last_result(self) -> Result | None:
        """The stored result, even if the study has been extended since."""
        stored = self.storage.get_study_user_attrs(self.study_id).get(RESULT_KEY)
        return None if stored is None else Result.model_validate(stored)

    def append(self, trials: Sequence[FrozenTrial]) -> None:
        self.confirm()
        append_trials(self.storage, self.study_id, trials)

    def rescore(self, scores: Mapping[int, float]) -> None:
        self.confirm()
        replace_values(self.storage, self.study_id, scores)

    def finish(self, result: Result) -> None:
        self.confirm()
        self.storage.set_study_user_attr(self.study_id, IS_BEST_KEY, result.best_trial is None)
        self.storage.set_study_user_attr(
            self.study_id, RESULT_KEY, result.model_dump(exclude_defaults=True)
        )
        self.result = result

    def prune_outcomes(self, generations_done: int) -> None:
        self.storage.outcomes.prune(self.study_id, generations_done, self.result is not None)

    def stage_under_way(self, generations_done: int) -> tuple[Stage, int] | None:
        """The stage that has stored runs, if there is one, and their number."""
        if self.result is not None or not self.storage.outcomes.exists():
            return None
        breeding = generations_done < self.task.generations
        stages = self.storage.outcomes.read(self.study_id, generations_done)
        for stage, values in reversed(stages.items()):
            # The others date from a command with another number of generations.
            if (stage.kind == GENERATION) == breeding:
                return stage, len(values)
        return None


def read_records(storage: Store) -> list[StudyRecord]:
    """Return our studies by name. Those of other programs are left out."""
    studies = [study for study in storage.get_all_studies() if PLAN_KEY in study.user_attrs]
    return [_read(storage, name) for name in sorted(study.study_name for study in studies)]


def continued_task(storage: Store, name: str, task: Task) -> Task:
    """The task as it continues the study that is stored under this name. It may be refused."""
    study_id = _find(storage, name)
    if study_id is None:
        return task
    advice = "Use --name to start another study."
    attributes, trials = storage.get_study_user_attrs(study_id), count_trials(storage, study_id)
    if PLAN_KEY not in attributes:
        # A study with nothing in it is what a kill leaves just before the plan is written.
        directions = storage.get_study_directions(study_id)
        if attributes or trials or directions != [StudyDirection.MINIMIZE]:
            raise InputError(f"The study {name} belongs to another program. {advice}")
        return task
    stored = _read(storage, name).task
    task = task.continuing(stored)
    if changes := task.changes_from(stored):
        raise InputError(f"The study {name} has another plan: {'; '.join(changes)}. {advice}")
    if trials % task.population:
        raise InputError(f"Another program has added trials to the study {name}. {advice}")
    # Finished generations are never dropped.
    if (done := trials // task.population) > task.generations:
        return task.model_copy(update={"generations": done, "effort": stored.effort})
    return task


def open_record(storage: Store, name: str, task: Task) -> StudyRecord:
    """Create, resume or extend a study, with a task from `continued_task`."""
    study_id = _find(storage, name)
    if study_id is None:
        study_id = storage.create_new_study([StudyDirection.MINIMIZE], name)
    stored = storage.get_study_user_attrs(study_id).get(PLAN_KEY)
    if stored is None:
        storage.outcomes.clear_for(study_id)
    plan = {
        "format": FORMAT,
        "versions": stored["versions"] if stored else {p: version(p) for p in _RECORDED_VERSIONS},
        "task": task.model_dump(),
    }
    if stored is None or Task.model_validate(stored["task"]).model_dump() != plan["task"]:
        storage.set_study_user_attr(study_id, PLAN_KEY, plan)
    files = {key: str(path) for key, path in task.loaded.files.items()}
    if files and files != storage.get_study_user_attrs(study_id).get(FILES_KEY):
        storage.set_study_user_attr(study_id, FILES_KEY, files)  # a hint, for `tuner explain`
    record = _read(storage, name)
    record.task = record.task.model_copy(update={"loaded": task.loaded})
    return record


def _find(storage: Store, name: str) -> int | None:
    try:
        return storage.get_study_id_from_name(name)
    except KeyError:
        return None


def _read(storage: Store, name: str) -> StudyRecord:
    study_id = storage.get_study_id_from_name(name)
    try:
        task, result = _parse(name, storage.get_study_user_attrs(study_id))
    except (KeyError, TypeError, ValidationError):
        raise InputError(f"The stored plan or result of the study {name} is damaged.") from None
    return StudyRecord(storage, name, study_id, task, result)


def _parse(name: str, attributes: Mapping[str, Any]) -> tuple[Task, Result | None]:
    plan = attributes[PLAN_KEY]
    if plan["format"] > FORMAT:
        raise InputError(
            f"The study {name} has format {plan['format']}, and this version reads up to "
            f"{FORMAT}: upgrade robust-tuner."
        )
    task = Task.model_validate(plan["task"])
    if RESULT_KEY not in attributes:
        return task, None
    result = Result.model_validate(attributes[RESULT_KEY])
    return task, result if result.generations == task.generations else None
