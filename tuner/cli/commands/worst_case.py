"""`tuner worst-case`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tuner.cli.common import Json, announcing_compilation, console, print_json, say
from tuner.cli.display.designs import (
    OnError,
    ProblemName,
    Scheduler,
    Workers,
    design_table,
    worst_case_line,
)
from tuner.cli.sheets import YieldSamples, check_yield, with_yield
from tuner.cli.user_code import explaining_errors_of, prints_on_stderr
from tuner.cli.whole_numbers import whole_option
from tuner.errors import TuningError
from tuner.own_files import PAGE, check_output

USER_EVALUATIONS = 500


def worst_case(
    name: ProblemName,
    at: Annotated[
        str | None,
        Option(metavar="DESIGN", help="Such as R1=4.7k,R2=1e4 or 1.5,-2. If unset, the start."),
    ] = None,
    method: Annotated[str, Option(help="search or sample.")] = "search",
    evaluations: Annotated[
        int | None,
        whole_option(
            "If unset: up to 37 for each input of a design problem, or 500 of your model."
        ),
    ] = None,
    seed: Annotated[int, whole_option("Fixes every random choice.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    on_error: OnError = None,
    plot: Annotated[Path | None, Option(help="An HTML page of the design sheet to write.")] = None,
    yield_samples: YieldSamples = None,
    as_json: Json = False,
) -> None:
    """Find the worst case of a design, and check its limits."""
    import problems
    from problems.names import resolve
    from problems.privacy import DETAILS
    from problems.sizes import whole_number
    from problems.statement.design import as_design
    from problems.statement.problem import altered
    from problems.verification.estimate import DEFAULT_EVALUATIONS
    from studies.plans.sources import is_problem_file, open_problem
    from studies.runs.seeds import MAX_SEED
    from tuner.cli.display.sheet import print_sheet
    from tuner.cli.given_design import design_of, read_design
    from tuner.sheet.content import Sheet, fields_of
    from tuner.sheet.numbers import strict

    given, seed = read_design(at), whole_number("seed", seed, 0, MAX_SEED)
    method, sheet = resolve(method, DEFAULT_EVALUATIONS, "method"), None
    if plot is not None:
        check_output(plot, PAGE, {"problem file": Path(name)})
    with prints_on_stderr(), announcing_compilation():
        problem = open_problem(name, len(given) if isinstance(given, list) else None)
        problem = problem if on_error is None else altered(problem, on_error=on_error)
        x, is_design = design_of(problem, given), not problem.is_plain
        check_yield(problem, yield_samples)
        if evaluations is None and is_problem_file(name) and not (is_design and method == "search"):
            evaluations = USER_EVALUATIONS
            say(f"Spending up to {evaluations} evaluations of your model; --evaluations sets that.")
        with explaining_errors_of(problem.fun):
            worst = problems.worst_case(
                problem, x, method, evaluations, seed, workers=workers, scheduler=scheduler
            )
            origin = f"{problem.name}, by {method} in {worst.nfev:,} evaluations"
            if is_design or plot is not None:
                sheet = Sheet(as_design(problem), x, worst, f"{origin}.", name, seed)
                sheet = with_yield(sheet, yield_samples, seed, workers, scheduler)
                worst = sheet.worst
    if as_json:
        asked = {"problem": problem.name, "method": method, "variables": problem.variables}
        found = {"value": strict(worst.value), "point": worst.point.tolist(), "nfev": worst.nfev}
        more = sheet.document() if sheet else fields_of(problem, x, worst)
        print_json(asked | {"x": x.tolist()} | found | more)
    elif sheet is not None and is_design:
        print_sheet(sheet)
    else:
        output = console()
        output.print(origin)
        output.print(design_table(problem.variables, x.tolist(), worst.point.tolist()))
        output.print(worst_case_line(strict(worst.value)))
    if sheet is not None and plot is not None:
        from tuner.sheet.page import write_sheet_page

        write_sheet_page(plot, sheet)
        say(f"Wrote {plot.resolve()}.")
    if worst.verdict.status:
        if sheet is None:
            raise TuningError(f"{worst.verdict.reason} {worst.failure}".strip())
        raise TuningError(sheet.verdict + "".join(worst.failure.partition(DETAILS)[1:]))
