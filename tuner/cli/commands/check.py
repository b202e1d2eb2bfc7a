"""`tuner check`."""

import dataclasses
import warnings
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from tuner.cli.common import Json, console, print_json, printable, table
from tuner.cli.user_code import explaining_errors_of, prints_on_stderr
from tuner.errors import TuningError

if TYPE_CHECKING:
    from problems.evaluation.trial_run import TrialRun
    from problems.statement.design import DesignProblem

_SHOWN_ELEMENTS = 4


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A problem file.")], as_json: Json = False
) -> None:
    """Try a model before a long run, with about one evaluation for each input."""
    from problems.evaluation.trial_run import TrialRun, trial_run
    from problems.statement.design import as_design
    from studies.plans.sources import open_problem
    from tuner.sheet.numbers import strict

    with prints_on_stderr(), warnings.catch_warnings(record=True) as caught:
        problem = as_design(open_problem(file, None))
        try:
            with explaining_errors_of(problem.fun):
                report = trial_run(problem)
        except TuningError as error:
            report = TrialRun({}, failure=str(error))
    others = [str(one.message) for one in caught if "evaluation failed" not in str(one.message)]
    report.warnings = list(dict.fromkeys(report.warnings + others))
    for text in report.warnings:
        warnings.warn(text, stacklevel=1)
    if as_json:
        outputs = {name: strict(value) for name, value in report.outputs.items()}
        shown = {"outputs": outputs, "failure": _without_secrets(problem, report.failure)}
        print_json({"problem": problem.name} | dataclasses.asdict(report) | shown)
    else:
        _show(problem, report)
    if report.failure:
        raise TuningError(f"The check failed. {report.failure}")


def _without_secrets(problem: "DesignProblem", failure: str) -> str:
    """It keeps the end of what a program printed, but not how it was called."""
    from problems.models.programs.program import ExternalProgram
    from problems.privacy import DETAILS, shareable

    if DETAILS not in failure or not isinstance(problem.fun, ExternalProgram):
        return shareable(failure)
    printed = failure.partition(DETAILS)[2].partition("\nIts output ended with:")[2]
    return shareable(failure) + shareable(problem.fun.without_arguments(printed))


def _show(problem: "DesignProblem", report: "TrialRun") -> None:
    from problems.names import listed
    from problems.statement.design import in_words

    output, specification = console(), problem.specification
    if not report.point:
        return
    output.print(printable(f"{problem.name} at {in_words(report.point, 6)}"))
    rows = table("output", "value", "limit", *["read from"] * bool(report.sources))
    for name in dict.fromkeys([*report.outputs, *specification.required]):
        value = f"{_in_words(report.outputs.get(name))} {specification.unit_of(name)}"
        cells = [name, value, str(specification.limits.get(name, ""))]
        cells += [report.sources.get(name, "")] * bool(report.sources)
        rows.add_row(*map(printable, cells))
    output.print(rows)
    for name, source in report.tables.items():
        output.print(printable(f"The choices of {name} come from {source}."))
    output.print(f"One evaluation takes {report.seconds:.2g} s. This check made {report.nfev}.")
    if report.constant and not report.failure:
        output.print(printable(f"No input changed {listed(report.constant)}."))
    if count := len(report.warnings):
        output.print(
            f"There {'are' if count > 1 else 'is'} {count} warning{'s' * (count > 1)} above."
        )
    elif not report.failure and problem.noisy:
        output.print("The model is noisy, as stated. That may hide an input without effect.")
    elif not report.failure and report.idle:
        output.print(
            printable(f"The model repeats itself. No output depends on {listed(report.idle)}.")
        )
    elif not report.failure:
        but = " but the harmless ones" if set(problem.harmless) & set(problem.space.names) else ""
        output.print(f"The model repeats itself, and every input{but} changes an output.")


def _in_words(value: Any) -> str:
    if not isinstance(value, list):
        return "missing" if value is None else f"{value:.8g}"
    if len(value) <= _SHOWN_ELEMENTS:
        return f"[{', '.join(f'{one:.6g}' for one in value)}]"
    return f"{len(value):,} numbers from {min(value):.6g} to {max(value):.6g}"
