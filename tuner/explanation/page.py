"""An explanation as one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from tuner.explanation import figures
from tuner.explanation.explanation import Explanation
from tuner.plot.markup import element, embedded, write_document
from tuner.study.record import StudyRecord
from tuner.study.space import distributions


def write_explanation(path: Path, explanation: Explanation, others: Sequence[StudyRecord]) -> None:
    """`others` are all studies of the database."""
    task, result, title = explanation.task, explanation.result, f"Study {explanation.record.name}"
    body = [element("h1", title), element("p", " ".join(explanation.sentences))]

    def section(name: str, heading: str, legend: str, figure: object) -> None:
        body.extend([element("h2", heading), element("p", legend), embedded(figure, name)])

    if explanation.shares.steps:
        section(
            "path",
            "From the shipped set to the winner",
            "Each step changes one more parameter. Green is a clear gain, red a clear loss, and "
            "grey may be chance. The whiskers are standard errors.",
            figures.path(explanation),
        )
    section(
        "problems",
        "Gain or loss on each problem",
        "From the validation's runs, with 95% intervals. "
        "Tuning never saw the problems that are held out.",
        figures.problems(result),
    )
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
        section(
            "dimensions",
            "The tuned values against the dimension",
            f"Each point is the best set of a study of {task.heuristic} in this database.",
            figures.dimensions(sorted(kin, key=lambda one: one.task.dimension)),
        )
    write_document(path, title, body, "body{max-width:900px}")


def _dimensions(records: Sequence[StudyRecord]) -> int:
    return len({record.task.dimension for record in records})
