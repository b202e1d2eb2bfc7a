"""An explanation as one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from studies.pages import write_page
from tuner.explanation import figures
from tuner.explanation.explanation import Explanation
from tuner.study.record import StudyRecord
from tuner.study.space import distributions
from tuner.study.task import Task


def write_explanation(path: Path, explanation: Explanation, others: Sequence[StudyRecord]) -> None:
    """`others` are all studies of the database."""
    kin = _in_other_dimensions(explanation.task, others)
    write_page(path, "tuner.explanation", explanation=explanation, kin=kin, figures=figures)


def _in_other_dimensions(task: Task, others: Sequence[StudyRecord]) -> list[StudyRecord]:
    """The finished studies of its heuristic, if they show its values against the dimension."""
    kin = [
        one
        for one in others
        if one.result
        and one.task.heuristic == task.heuristic
        and isinstance(one.task.dimension, int)
    ]
    alike = [one for one in kin if one.task.budget == task.budget]
    kin = alike if _dimensions(alike) > 1 else kin
    if _dimensions(kin) > 1 and any(distributions(one.task.space) for one in kin):
        return sorted(kin, key=lambda one: one.task.dimension)
    return []


def _dimensions(records: Sequence[StudyRecord]) -> int:
    return len({record.task.dimension for record in records})
