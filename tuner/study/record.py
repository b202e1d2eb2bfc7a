"""A stored study: its plan, its trials and its result."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial
from pydantic import ValidationError

from problems import InputError
from studies.execution.executors import Executor
from studies.execution.fingerprints import Fingerprints, OwnCode
from tuner.errors import TuningError
from tuner.storage.outcome_log import GENERATION, Stage
from tuner.storage.store import Store
from tuner.storage.trial_rows import OUTSIDER_KEY, append_trials, count_trials, replace_values
from tuner.study.result import Result
from tuner.study.task import Task
from tuner.study.upgrade import upgraded_plan

FORMAT = 5
PLAN_KEY = "tuner:plan"
RESULT_KEY = "tuner:result"
IS_BEST_KEY = "tuner:export_is_best_trial"
FILES_KEY = "tuner:files"
FINGERPRINTS_KEY = "tuner:fingerprints"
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
        """Those of the search, which come in whole generations."""
        trials = self.storage.get_all_trials(self.study_id, deepcopy=False)
        return [trial for trial in trials if OUTSIDER_KEY not in trial.user_attrs]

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

    def add_outsider(self, trial: FrozenTrial) -> None:
        """Store a trial that was no part of the search. It goes when the study is extended."""
        trial.user_attrs[OUTSIDER_KEY] = True
        self.append([trial])

    def rescore(self, scores: Mapping[int, float]) -> None:
        self.confirm()
        replace_values(self.storage, self.study_id, scores)

    def finish(self, result: Result) -> None:
        self.confirm()
        self.storage.set_study_user_attr(self.study_id, IS_BEST_KEY, True)
        self.storage.set_study_user_attr(
            self.study_id, RESULT_KEY, result.model_dump(exclude_defaults=True)
        )
        self.result = result

    def keep_fingerprints(self, fingerprints: Fingerprints) -> None:
        stored = self.storage.get_study_user_attrs(self.study_id).get(FINGERPRINTS_KEY, {})
        if fingerprints != stored:
            self.storage.set_study_user_attr(self.study_id, FINGERPRINTS_KEY, fingerprints)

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


def checked_code(storage: Store, name: str, task: Task, executor: Executor) -> OwnCode:
    """The task's own code. It is refused if the study has runs of other code."""
    study_id, stored = _find(storage, name), {}
    if study_id is not None and (
        count_trials(storage, study_id) or storage.outcomes.read(study_id, 0)
    ):
        stored = storage.get_study_user_attrs(study_id).get(FINGERPRINTS_KEY, {})
    code = OwnCode(task.loaded.problems.values(), filter(None, [task.loaded.heuristic]), stored)
    advice = f"Undo that to go on with the study {name}, or start another with --name."
    code.refuse_changes(executor, advice)
    return code


def open_record(storage: Store, name: str, task: Task, folder: Path) -> StudyRecord:
    """Create, resume or extend a study, with a task from `continued_task`.

    The paths of the user's files are stored as seen from `folder`.
    """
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
    files = {key: _seen_from(folder, path) for key, path in task.loaded.files.items()}
    if files and files != storage.get_study_user_attrs(study_id).get(FILES_KEY):
        storage.set_study_user_attr(study_id, FILES_KEY, files)
    record = _read(storage, name)
    record.task = record.task.model_copy(update={"loaded": task.loaded})
    return record


def _seen_from(folder: Path, path: Path) -> str:
    """A hint for `tuner explain`. A database is handed on, so it must not show the user's home."""
    shared = next((one for one in (folder, *folder.parents) if path.is_relative_to(one)), None)
    if shared is None or shared in Path.home().parents or shared == shared.parent:
        return path.name
    return Path(os.path.relpath(path, folder)).as_posix()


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
    task = Task.model_validate(upgraded_plan(plan))
    if RESULT_KEY not in attributes:
        return task, None
    result = Result.model_validate(attributes[RESULT_KEY])
    return task, result if result.generations == task.generations else None
