"""`tuner tune`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tuner.cli.common import (
    DEFAULT_STORAGE,
    Budget,
    PlanName,
    Problems,
    RunTimeout,
    Scheduler,
    Seed,
    Storage,
    Workers,
    announcing_compilation,
    say,
)
from tuner.cli.user_code import prints_on_stderr
from tuner.cli.whole_numbers import dimension_in, whole_option


def tune(
    heuristics: Annotated[
        list[str] | None,
        Argument(metavar="HEURISTIC...", help="Such as res, rpso-leh or mine.py:annealer."),
    ] = None,
    dimension: Annotated[
        list[str] | None,
        Option(metavar="INTEGER|any", help="The number of variables. Repeat for several studies."),
    ] = None,
    plan: PlanName = None,
    problem: Problems = None,
    held_out: Annotated[
        list[str] | None, Option(help="Like --problem, but only the validation sees it.")
    ] = None,
    parameters: Annotated[
        Path | None, Option(metavar="FILE", help="Exported sets to try first, and to compare with.")
    ] = None,
    budget: Budget = None,
    seed: Seed = None,
    effort: Annotated[
        int | None, whole_option("The study's runs, without its validation. More extend it.")
    ] = None,
    population: Annotated[int | None, whole_option("Parameter sets in a generation.")] = None,
    generations: Annotated[int | None, whole_option("A larger number extends a study.")] = None,
    runs: Annotated[int | None, whole_option("Runs of each set on each problem.")] = None,
    sampler: Annotated[str | None, Option(help="model, ga, tpe or random.")] = None,
    from_scratch: Annotated[
        bool, Option("--from-scratch", help="Neither start from the shipped set, nor keep it.")
    ] = False,
    storage: Storage = DEFAULT_STORAGE,
    name: Annotated[str | None, Option(help="The study's name, in place of res-10d.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    run_timeout: RunTimeout = None,
) -> None:
    """Tune heuristics for dimensions. Running the command again resumes it."""
    from studies.plans.plan import load_plan
    from tuner.cli.display.progress import Display
    from tuner.cli.display.studies import announce_cost, following
    from tuner.cli.display.summary import print_summary
    from tuner.explanation.range_advice import range_advice
    from tuner.jobs.tuning import run_studies
    from tuner.storage.database import Database
    from tuner.study.planning import tasks_of

    settings = load_plan(
        plan,
        heuristics=heuristics or None,
        dimensions=[dimension_in(text) for text in dimension or ()] or None,
        problems=problem or None,
        held_out=held_out or None,
        budget=budget,
        seed=seed,
        effort=effort,
        from_scratch=from_scratch or None,
        population=population,
        generations=generations,
        runs=runs,
        sampler=sampler,
        run_timeout=run_timeout,
    )
    with prints_on_stderr():
        tasks, database = tasks_of(settings, name, parameters), Database.at(storage)
    try:
        with prints_on_stderr(), Display() as display, announcing_compilation():
            records = run_studies(
                tasks,
                database,
                workers,
                following(display),
                announce_cost,
                scheduler=scheduler,
            )
    except KeyboardInterrupt:
        raise KeyboardInterrupt("Run the same command again to resume.") from None
    for record in records:
        if record.result is not None:
            print_summary(record, record.result, list(range_advice(record)))
    say(
        f"Stored in {database}. Next: `tuner explain`, `tuner dashboard`, or "
        "`tuner export --output tuned.json`."
    )
