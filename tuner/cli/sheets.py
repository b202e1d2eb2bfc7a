"""What `solve` and `worst-case` do with a design sheet."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from tuner.cli.common import say
from tuner.cli.whole_numbers import whole_option

if TYPE_CHECKING:
    from problems import Problem
    from tuner.sheet.content import Sheet

YieldSamples = Annotated[
    int | None, whole_option("Count the good units among this many random samples.", "--yield")
]


def check_yield(problem: "Problem", samples: int | None) -> None:
    from problems import InputError
    from problems.sizes import MAX_EVALUATIONS, whole_number
    from problems.statement.design import specification_of

    if samples is not None:
        whole_number("--yield", samples, 1, MAX_EVALUATIONS - 1)
        if problem.noisy:
            raise InputError(
                f"{problem.name} is noisy, so a single sample cannot show whether its means hold. "
                "Leave out --yield."
            )
        if not specification_of(problem).limits:
            raise InputError(
                f"A yield is the share that holds the limits, and {problem.name} has none."
            )


def with_yield(
    sheet: "Sheet",
    samples: int | None,
    seed: int | None,
    workers: int | None,
    scheduler: str | None,
) -> "Sheet":
    """What the samples show counts for the verdict too."""
    from problems import worst_case
    from tuner.sheet.content import Yield

    if samples is None:
        return sheet
    say(f"Spending {samples + 1:,} further evaluations on the yield.")
    found = worst_case(
        sheet.problem,
        sheet.design,
        "sample",
        samples + 1,
        seed or 0,
        workers=workers,
        scheduler=scheduler,
    )
    worst = sheet.worst.joined(found, sheet.problem.specification)
    return replace(sheet, worst=worst, chance=Yield(found.passed or 0, samples))
