"""The `tuner` command. Commands import what they need when they run, so that help is quick."""

import typer

from tuner.cli.commands import (
    check,
    compare,
    dashboard,
    explain,
    export,
    listing,
    report,
    solve,
    tune,
    worst_case,
)
from tuner.cli.failures import reporting_failures

app = typer.Typer(
    help="Robust optimisation under tolerances: tune heuristics, inspect the studies, solve.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("tune")(reporting_failures(tune.tune))
app.command("list")(reporting_failures(listing.list_studies))
app.command("dashboard")(reporting_failures(dashboard.dashboard))
app.command("explain")(reporting_failures(explain.explain))
app.command("export")(reporting_failures(export.export))
app.command("check")(reporting_failures(check.check))
app.command("solve")(reporting_failures(solve.solve))
app.command("worst-case")(reporting_failures(worst_case.worst_case))
app.command("compare")(reporting_failures(compare.compare))
app.command("report")(reporting_failures(report.report))


def main() -> None:
    app(prog_name="tuner")
