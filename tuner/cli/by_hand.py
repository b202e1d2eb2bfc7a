"""`tuner solve` on a process that is run by hand. Its table of results is its only state."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heuristics.run.optimizer import by_hand
from problems import InputError
from problems.evaluation.table_file import Logbook
from problems.names import listed
from problems.statement.design import DesignProblem
from tuner.cli.common import console, printable, say, table
from tuner.own_files import check_place
from tuner.sheet.numbers import quantity


def next_batch(
    problem: DesignProblem,
    path: Path | None,
    inputs: Mapping[str, object],
    options: dict[str, Any],
    other_flags: Mapping[str, object],
) -> tuple[Any, list[dict[str, Any]]]:
    """The best design so far, and the points that are due. New ones are added to the table."""
    if path is None:
        raise InputError(
            f"{problem.name} has neither function nor command, so it is run by hand. Name its "
            "table of results, as in --table runs.csv."
        )
    if flags := [f"--{name}" for name, value in other_flags.items() if value is not None]:
        raise InputError(f"{problem.name} is run by hand, so leave out {listed(flags)}.")
    if problem.space.random:
        raise InputError(
            "A yield needs hundreds of evaluations at exact settings, so it cannot be found from "
            "a table. Use tolerances without distributions, or heuristics.Optimizer with a journal."
        )
    check_place(path, inputs)
    logbook = Logbook(problem, path)
    result, points = by_hand(problem, logbook.results, method="rtr", **options)
    if due := logbook.results.due:
        say(
            f"No results yet in row{'s' * (len(due) > 1)} {listed(list(map(str, due)))} of {path}. "
            "Fill them in, type failed, or delete the row."
        )
        return result, [problem.named(point) for point in due.values()]
    if points:
        logbook.add(points)
        say(f"Added {len(points)} row{'s' * (len(points) > 1)} to {path}.")
    return result, points


def print_due(points: list[dict[str, Any]]) -> None:
    rows = table(*(printable(name).plain for name in points[0]))
    for point in points:
        rows.add_row(*(printable(quantity(value)) for value in point.values()))
    console().print("These settings are due:", rows)
