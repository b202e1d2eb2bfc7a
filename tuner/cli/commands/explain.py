"""`tuner explain`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tuner.cli.common import (
    DEFAULT_STORAGE,
    Json,
    RunTimeout,
    Scheduler,
    Storage,
    Workers,
    announcing_compilation,
    console,
    print_json,
    printable,
    say,
    table,
)
from tuner.cli.user_code import prints_on_stderr
from tuner.own_files import PAGE, check_output

if TYPE_CHECKING:
    from tuner.explanation.explanation import Explanation


def explain(
    study: Annotated[
        str | None, Argument(metavar="[STUDY]", help="Needed if there are several.")
    ] = None,
    storage: Storage = DEFAULT_STORAGE,
    plot: Annotated[Path | None, Option(help="An HTML page to write.")] = None,
    file: Annotated[
        list[Path] | None,
        Option(help="Your heuristic's or problem's file, if it has moved. Repeat for several."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    run_timeout: RunTimeout = None,
    as_json: Json = False,
) -> None:
    """Measure which parameters earned a study's gain. Running it again resumes it."""
    from tuner.cli.display.progress import Display
    from tuner.cli.display.studies import following
    from tuner.explanation.page import write_explanation
    from tuner.jobs.explaining import explain_study
    from tuner.storage.database import Database
    from tuner.study.record import read_records

    database = Database.at(storage)
    if plot is not None:
        check_output(plot, PAGE, {"database of studies": database.place})
    try:
        with prints_on_stderr(), Display() as display, announcing_compilation():
            options = file or (), workers, scheduler, run_timeout
            explanation = explain_study(database, study, *options, following(display))
    except KeyboardInterrupt:
        raise KeyboardInterrupt("Run the same command again to resume.") from None
    print_json(explanation.document()) if as_json else _show(explanation)
    if plot is not None:
        with database.reading() as opened:
            write_explanation(plot, explanation, read_records(opened))
        say(f"Wrote {plot.resolve()}.")


def _show(explanation: "Explanation") -> None:
    from tuner.explanation.explanation import written

    output, rows = console(), table("parameter", "from", "to", "share of the gain")
    for step in explanation.shares.steps:
        share = f"{step.share:.0%} ± {step.error:.0%}"
        rows.add_row(
            *map(printable, (step.parameter, written(step.before), written(step.after), share))
        )
    if explanation.shares.steps:
        output.print(rows)
    for sentence in explanation.sentences:
        output.print(printable(sentence))
