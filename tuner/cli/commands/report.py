"""`tuner report`."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tuner.cli.common import Baselines, say
from tuner.own_files import PAGE, TABLES, check_output

if TYPE_CHECKING:
    from studies.analysis.scores import Scores


def report(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="Scores files, as `compare` writes them.")
    ],
    output: Annotated[
        Path, Option(metavar="DIR", help="The folder for report.html and tables.tex.")
    ],
    heuristic: Annotated[
        list[str] | None, Option(metavar="NAME", help="Keep only these heuristics. Repeatable.")
    ] = None,
    baseline: Baselines = None,
) -> None:
    """Rebuild the report and the summary of a comparison from its scores files."""
    from problems import InputError
    from studies.analysis.score_file import read_scores
    from studies.report import write_report, write_tables
    from tuner.cli.display.verdicts import print_summary

    scores = read_scores(files)
    scores = _restricted(scores, heuristic or (), baseline or ())
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {output.absolute()}: {error.strerror}.") from None
    page = output / "report.html"
    check_output(page, PAGE, {f"scores file {file}": file for file in files})
    check_output(tables := output / "tables.tex", TABLES)
    write_report(scores, page)
    write_tables(scores, tables)
    print_summary(scores)
    say(f"Wrote {page.resolve()}.")


def _restricted(scores: "Scores", names: Sequence[str], baselines: Sequence[str]) -> "Scores":
    from studies.analysis.scores import entries_named
    from studies.analysis.standings import in_order

    known = in_order(series.heuristic for series in scores.series)
    kept = entries_named(names, known) or known
    chosen = [series for series in scores.series if series.heuristic in kept]
    named = entries_named(baselines, kept) or [name for name in scores.baselines if name in kept]
    return dataclasses.replace(scores, series=chosen, baselines=tuple(named))
