"""Finding a study's own heuristic and problem files again. It stores only what identifies them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from heuristics.choice.registry import find
from heuristics.core.heuristic import Heuristic
from problems import InputError, Problem, load
from problems.models.identity import code_digest
from studies.plans.selection import identity_of
from tuner.study.record import FILES_KEY, StudyRecord
from tuner.study.task import Loaded

Found = TypeVar("Found")


def loaded_for(record: StudyRecord, given: Sequence[Path], folders: Sequence[Path]) -> Loaded:
    """The `given` files come first, then those that were tuned, then namesakes in `folders`."""
    task, hints = (
        record.task,
        record.storage.get_study_user_attrs(record.study_id).get(FILES_KEY, {}),
    )
    given = [
        file
        for path in given
        for file in (sorted(path.glob("*.toml")) if path.is_dir() else [path])
    ]
    for path in given:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")

    def candidates(name: str, file: str) -> list[Path]:
        named = [path for path in given if path.suffix == Path(file).suffix]
        named.sort(key=lambda path: path.name != file)  # so that one of many is found at once
        hinted = [folders[-1] / hints[name]] if name in hints else []
        return [
            path for path in (*named, *hinted, *(one / file for one in folders)) if path.is_file()
        ]

    heuristic = None
    if task.heuristic_code is not None:
        file, _, function = task.heuristic.rpartition(":")

        if not file:
            raise InputError(
                f"{task.heuristic} was given as a function, and only one in a file can run again. "
                f"Tune it as FILE.py:{function} to explain it."
            )

        def own_heuristic(path: Path) -> Heuristic | None:
            found = find(f"{path}:{function}")
            return found if code_digest(found.source) == task.heuristic_code else None

        heuristic = _first(task.heuristic, candidates(task.heuristic, file), own_heuristic)
    problems = {}
    for name, identity in task.problem_files.items():
        if name not in task.problems:  # held out
            continue

        def own_problem(path: Path, identity: object = identity) -> Problem | None:
            return found if identity_of(found := load(path)) == identity else None

        problems[name] = _first(name, candidates(name, f"{name}.toml"), own_problem)
    return Loaded(heuristic, problems)


def _first(name: str, paths: Sequence[Path], opened: Callable[[Path], Found | None]) -> Found:
    for path in paths:
        if (found := opened(path)) is not None:
            return found
    if not paths:
        raise InputError(
            f"The study needs the file of {name}, but it was not found. Name it with --file."
        )
    raise InputError(
        f"The study needs the file of {name}, but {paths[-1]} is not as it was when the study ran, "
        "or its model is not. Undo the change, or name an unchanged copy with --file."
    )
