"""`tuner compare`."""

import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tuner import own_files
from tuner.cli import common
from tuner.cli.common import announcing_compilation, say
from tuner.cli.user_code import prints_on_stderr
from tuner.cli.whole_numbers import whole_option

RUNS_FILE, SCORES_FILE, REPORT_FILE = "runs.csv", "scores.json.gz", "report.html"
TABLES_FILE, ANYTIME_FILE = "tables.tex", "anytime.csv"


def compare(
    output: Annotated[
        Path, Option(metavar="DIR", help="The folder for the report, the runs and the scores.")
    ],
    heuristics: Annotated[
        list[str] | None,
        Argument(
            metavar="[HEURISTIC]...",
            help="Such as rpso, mine.py:annealer or res@tuned.json; all if unset.",
        ),
    ] = None,
    plan: common.PlanName = None,
    problem: common.Problems = None,
    dimension: Annotated[
        list[int] | None, whole_option("The number of variables. Repeat for several.")
    ] = None,
    runs: Annotated[
        int | None, whole_option("Runs of each heuristic on each problem. More extend the stored.")
    ] = None,
    budget: common.Budget = None,
    seed: common.Seed = None,
    parameters: Annotated[
        Path | None,
        Option(metavar="FILE", help="Sets from `tuner export`, in place of the shipped."),
    ] = None,
    baseline: common.Baselines = None,
    anytime: Annotated[
        bool, Option("--anytime", help="Also score each run's answers on the way, and plot them.")
    ] = False,
    storage: common.Storage = common.DEFAULT_STORAGE,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    run_timeout: common.RunTimeout = None,
) -> None:
    """Compare heuristics over many runs. Running the command again resumes it."""
    from studies.analysis.score_file import write_scores
    from studies.comparison.entries import comparison_of
    from studies.comparison.results import scores_of
    from studies.comparison.run_table import write_anytime, write_runs
    from studies.execution.executors import open_executor
    from studies.plans.plan import load_plan
    from studies.report import write_report, write_tables
    from tuner.cli.display.compare_progress import ComparisonProgress
    from tuner.cli.display.progress import Display
    from tuner.cli.display.verdicts import print_summary
    from tuner.jobs.comparing import run_comparison
    from tuner.storage.database import Database

    settings = load_plan(
        plan,
        heuristics=heuristics or None,
        problems=problem or None,
        dimensions=dimension or None,
        runs=runs,
        budget=budget,
        seed=seed,
        run_timeout=run_timeout,
    )
    with prints_on_stderr():
        comparison, database = (
            comparison_of(settings, parameters, problem or (), baseline or (), anytime),
            Database.at(storage),
        )
    inputs = {"database": database.place, "file of parameters": parameters}
    _check_folder(output, inputs, anytime)
    for note in comparison.notes:
        say(note)
    try:
        executor = open_executor(
            comparison.user_code,
            workers,
            scheduler,
            comparison.run_timeout,
            comparison.has_much_python,
        )
        with (
            closing(executor),
            prints_on_stderr(),
            Display() as display,
            announcing_compilation(),
        ):
            finished = run_comparison(
                comparison, database, executor, ComparisonProgress(display, executor)
            )
        output.mkdir(parents=True, exist_ok=True)
        write_runs(comparison, finished, output / RUNS_FILE)
        scores = scores_of(comparison, finished)
        write_scores(scores, output / SCORES_FILE)
        write_report(scores, output / REPORT_FILE)
        write_tables(scores, output / TABLES_FILE)
        if anytime:
            write_anytime(scores, output / ANYTIME_FILE)
    except KeyboardInterrupt:
        raise KeyboardInterrupt("Run the same command again to resume.") from None
    print_summary(scores)
    say(f"Stored in {database}.")
    written = [REPORT_FILE, TABLES_FILE, RUNS_FILE, *[ANYTIME_FILE] * anytime]
    say(f"Wrote {', '.join(written)} and {SCORES_FILE} to {output.resolve()}.")


def _check_folder(folder: Path, inputs: Mapping[str, object], anytime: bool) -> None:
    """Refuse a folder that could not take the files, and create nothing."""
    from problems import InputError

    path = folder.resolve()
    existing = next(place for place in (path, *path.parents) if os.path.lexists(place))
    if not existing.is_dir():
        raise InputError(f"Cannot write to the folder {path}: {existing} is a file.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to the folder {path}: no permission for {existing}.")
    if existing == path:
        for name, kind in (
            (RUNS_FILE, own_files.RUNS),
            (SCORES_FILE, own_files.SCORES),
            (REPORT_FILE, own_files.PAGE),
            (TABLES_FILE, own_files.TABLES),
            *([(ANYTIME_FILE, own_files.ANYTIME)] if anytime else []),
        ):
            own_files.check_output(path / name, kind, inputs)
