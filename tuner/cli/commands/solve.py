"""`tuner solve`."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tuner.cli.common import Json, announcing_compilation, console, print_json, say
from tuner.cli.display.designs import (
    OnError,
    ProblemName,
    Scheduler,
    Workers,
    design_table,
    shown,
    worst_case_line,
)
from tuner.cli.sheets import YieldSamples, check_yield, with_yield
from tuner.cli.user_code import explaining_errors_of, prints_on_stderr
from tuner.cli.whole_numbers import whole_option
from tuner.errors import TuningError
from tuner.own_files import EVALUATIONS, PAGE, check_output

if TYPE_CHECKING:
    from problems import Problem, WorstCase
    from tuner.cli.display.progress import Display
    from tuner.sheet.content import Sheet

_PROSPECTS = "settled", "descents", "descents_agreeing", "larger_budget_may_pay", "advice"


def solve(
    name: ProblemName,
    dimension: Annotated[int | None, whole_option("A benchmark's number of variables.")] = None,
    method: Annotated[str, Option(help="One of our heuristics, or mine.py:annealer.")] = "auto",
    parameters: Annotated[Path | None, Option(help="A file from `tuner export`.")] = None,
    budget: Annotated[int, whole_option("Evaluations; for your model, the total.")] = 5000,
    verify: Annotated[
        int | None,
        whole_option("The part of the budget that searches the answer's worst case."),
    ] = None,
    seed: Annotated[
        int | None, whole_option("Fixes every random choice; the journal's, or else 0, if unset.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    on_error: OnError = None,
    journal: Annotated[
        Path | None, Option(help="Records every evaluation; the same command resumes from it.")
    ] = None,
    earlier: Annotated[
        Path | None, Option(help="A CSV file of results that guide the search, at no cost.")
    ] = None,
    table: Annotated[
        Path | None, Option(help="A CSV file of all evaluations to write, or to fill in by hand.")
    ] = None,
    plot: Annotated[Path | None, Option(help="An HTML page of the answer to write.")] = None,
    yield_samples: YieldSamples = None,
    as_json: Json = False,
) -> None:
    """Find the design whose worst case is best, and which holds its limits."""
    from problems.evaluation.table_file import write_table
    from problems.statement.design import as_design
    from problems.statement.problem import altered, no_model
    from studies.plans.sources import is_problem_file, open_problem
    from tuner.cli.by_hand import next_batch
    from tuner.sheet.content import Sheet

    is_users = is_problem_file(name)
    inputs = {"journal": journal, "parameter file": parameters, "problem file": Path(name)}
    inputs["table of earlier results"] = earlier
    if plot is not None:
        check_output(plot, PAGE, inputs | {"table": table})
    options: dict[str, Any] = {"budget": budget, "workers": workers, "earlier": earlier}
    options["rng"], due = _seed(seed, journal), None
    with prints_on_stderr(), announcing_compilation():
        problem = open_problem(name, dimension)
        problem = problem if on_error is None else altered(problem, on_error=on_error)
        check_yield(problem, yield_samples)
        more: dict[str, Any] = {
            "parameters": parameters,
            "verify": verify,
            "journal": journal,
            "scheduler": scheduler,
        }
        if problem.fun is no_model:
            more |= {
                "yield": yield_samples,
                "method": None if method in ("auto", "rtr") else method,
            }
            result, due = next_batch(as_design(problem), table, inputs, options, more)
        else:
            if table is not None:
                check_output(table, EVALUATIONS, inputs)
            result = _minimize(problem, method, **options, **more)
            say(f"{result.method} ran with {result.parameters_source}.")
        worst, sheet = _worst_case(problem, result, is_users), None
        if result.outputs and not problem.is_plain:
            with explaining_errors_of(problem.fun):
                sheet = replace(Sheet.of_run(as_design(problem), result, name), worst=worst)
                sheet = with_yield(sheet, yield_samples, seed, workers, scheduler)
            worst = sheet.worst
        _heed(worst, sheet, result)
    # A file that cannot be written must not cost the answer, nor a closed pipe the table.
    answer = _answer(problem, result, worst) | ({} if due is None else {"due": due})
    try:
        if as_json:
            print_json(answer | (sheet.document() if sheet else {}))
        else:
            _show(problem, result, answer, sheet, due)
    finally:
        if table is not None and due is None:
            kept = write_table(table, result.table)
            say(f"Wrote {table.resolve()}." + f" Its old rows are in {kept}." * bool(kept))
    if plot is not None and result.outputs:
        from tuner.plot.page import write_run
        from tuner.sheet.page import write_sheet_page

        if sheet is None:
            write_run(plot, problem, result, worst, may_evaluate=not is_users)
        else:
            write_sheet_page(plot, sheet, result.history)
        say(f"Wrote {plot.resolve()}.")
    if not (result.success or due):
        raise TuningError(result.message)


def _seed(given: int | None, journal: Path | None) -> int | None:
    """None lets a journal that has been begun decide."""
    from problems.sizes import whole_number
    from studies.runs.seeds import MAX_SEED

    if given is not None:
        return whole_number("seed", given, 0, MAX_SEED)
    return None if journal is not None and journal.is_file() and journal.stat().st_size else 0


def _minimize(
    problem: "Problem", method: str, budget: int, journal: Path | None, **options: Any
) -> Any:
    from heuristics import minimize
    from heuristics.choice.registry import find, is_auto
    from tuner.cli.display.progress import Display

    source = None if is_auto(method) else find(method).source
    try:
        with Display() as display, explaining_errors_of(problem.fun, source):
            show = _following(display, problem, budget)
            return minimize(
                problem, method=method, budget=budget, journal=journal, callback=show, **options
            )
    except KeyboardInterrupt:
        advice = "Run the same command again to resume." if journal else "--journal keeps a run."
        raise KeyboardInterrupt(advice) from None


def _following(display: "Display", problem: "Problem", budget: int) -> Callable[[Any], None]:
    """A callback for `minimize`, with a milestone at each tenth of the budget."""
    from problems.statement.design import is_random, specification_of

    specification, aim = specification_of(problem), "worst case"
    if is_random(problem):
        aim = "mean" if specification.objective else ""
    if specification.has_several:
        aim = ""

    def show(state: Any) -> None:
        parts = [f"{state.nfev:,} of {budget:,} evaluations"]
        if state.nfail:
            parts.append(f"{state.nfail:,} failed")
        if aim and math.isfinite(state.fun):
            parts.append(f"best {aim} so far {state.fun:.6g}")
        if specification.limits and not specification.has_several:
            parts.append("the limits hold" if state.holds else "the limits do not hold yet")
        parts += display.time_left("", state.nfev, budget)
        display.show("", ", ".join(parts), state.nfev, budget, 10 * state.nfev // budget)

    return show


def _worst_case(problem: "Problem", result: Any, is_users: bool) -> "WorstCase":
    """A benchmark costs nothing to search further. A user's model has had its budget."""
    from problems import worst_case
    from problems.statement.design import specification_of

    seen: WorstCase = result.worst
    if is_users:
        return seen
    searched = worst_case(problem, result.x, method="search", rng=0)
    return searched.joined(seen, specification_of(problem))


def _heed(worst: "WorstCase", sheet: "Sheet | None", result: Any) -> None:
    """Evaluations after the run may have shown a fault."""
    if result.success and (status := int(worst.verdict.status)):
        message = sheet.verdict if sheet else worst.verdict.reason
        result.update(success=False, status=status, message=message)


def _answer(problem: "Problem", result: Any, worst: "WorstCase") -> dict[str, Any]:
    from problems.privacy import shareable
    from tuner.sheet.content import fields_of
    from tuner.sheet.numbers import strict

    return {
        "problem": problem.name,
        "method": result.method,
        "parameters": dict(result.parameters),
        "variables": list(problem.variables),
        "x": result.x.tolist(),
        "fun": strict(result.fun),
        "nominal": strict(result.nominal),
        "worst_case": strict(worst.value),
        "worst_point": worst.point.tolist(),
        "nfev": int(result.nfev),
        "nfail": int(result.nfail),
        "nit": int(result.nit),
        "success": bool(result.success),
        "status": int(result.status),
        "message": shareable(result.message),
        "multipliers": result.multipliers,
        "tolerance_multipliers": result.tolerance_multipliers,
        "front": [],
        "conflict": {name: strict(move) for name, move in result.conflict.items()},
        **{key: result[key] for key in _PROSPECTS},
        "seed": result.seed,
        **fields_of(problem, result.x, worst),
    }


def _show(
    problem: "Problem", result: Any, answer: dict[str, Any], sheet: "Sheet | None", due: Any
) -> None:
    from tuner.cli.by_hand import print_due
    from tuner.cli.display.sheet import print_sheet
    from tuner.sheet.content import effort_of

    if sheet is not None:
        print_sheet(sheet)
    if due:
        print_due(due)
    if not problem.is_plain:
        return
    output = console()
    output.print(effort_of(problem, result))
    output.print(design_table(answer["variables"], answer["x"], answer["worst_point"]))
    output.print(f"Nominal value: {shown(answer['nominal'])}")
    output.print(worst_case_line(answer["worst_case"]))
    output.print(answer["message"])
