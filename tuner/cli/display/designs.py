"""What `solve` and `worst-case` share: options, and how they show points and values."""

from collections.abc import Sequence
from typing import Annotated

from rich.table import Table
from typer import Argument, Option

from tuner.cli.common import table
from tuner.cli.whole_numbers import whole_option

ProblemName = Annotated[
    str,
    Argument(metavar="NAME_OR_FILE", help="A benchmark, such as pickelhaube, or a problem file."),
]
Workers = Annotated[
    int | None, whole_option("Evaluations at a time; 1 or the cluster's threads if unset.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the evaluations to this Dask scheduler.")
]
OnError = Annotated[
    str | None,
    Option(help="raise stops at an error of the model; worst counts it as a failed evaluation."),
]


def shown(value: float | None) -> str:
    return "failed" if value is None else f"{value:.6g}"


def worst_case_line(value: float | None) -> str:
    if value is None:
        return "Worst case: the evaluation at the worst point failed."
    return f"Worst case: {shown(value)} (a lower bound: the highest value found)"


def design_table(variables: Sequence[str], x: Sequence[float], worst: Sequence[float]) -> Table:
    rows = table("variable", "design", "worst point")
    for variable, *values in zip(variables, x, worst, strict=True):
        rows.add_row(variable, *(f"{value:.12g}" for value in values))
    return rows
