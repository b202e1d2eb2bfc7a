"""Making the runs that explain a study."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from problems import InputError
from problems.names import listed, unknown
from studies.execution.coordinator import coordinate
from studies.execution.executors import open_executor
from tuner.explanation.explanation import Explanation
from tuner.explanation.own_files import loaded_for
from tuner.storage.database import Database
from tuner.study.record import StudyRecord, checked_code, read_records
from tuner.study.stages import Progress


def explain_study(
    database: Database,
    name: str | None,
    files: Sequence[Path],
    workers: int | None,
    scheduler: str | None,
    run_timeout: float | None,
    on_progress: Callable[[Progress], None],
) -> Explanation:
    folders = [Path.cwd(), database.folder]
    with database.reading() as storage:  # which, unlike writing, creates no database
        record = _named(read_records(storage), name, database)
        loaded = loaded_for(record, files, folders)
    task = record.task.model_copy(update={"loaded": loaded})
    with ExitStack() as stack:
        executor = open_executor(loaded.code, workers, scheduler, run_timeout, task.has_much_python)
        stack.enter_context(closing(executor))
        storage = stack.enter_context(database.writing())
        stack.enter_context(database.claim(record.name))
        record = _named(read_records(storage), record.name, database)
        record.task = record.task.model_copy(update={"loaded": loaded})
        checked_code(storage, record.name, record.task, executor)
        explanation = Explanation(record)
        coordinate([explanation.steps(on_progress)], executor)
    return explanation


def _named(records: Sequence[StudyRecord], name: str | None, database: Database) -> StudyRecord:
    known = {record.name: record for record in records}
    if not known:
        raise InputError(f"{database} holds no tuning studies.")
    if name is None and len(known) > 1:
        raise InputError(f"Name the study to explain. There are {listed(list(known))}.")
    if name is not None and name not in known:
        raise InputError(unknown(name, known, "study"))
    return records[0] if name is None else known[name]
