"""`tuner worst-case`."""

from typing import Annotated

from typer import Option

from tuner.cli.common import Json, announcing_compilation, console, print_json, say
from tuner.cli.display.designs import (
    OnError,
    ProblemName,
    Workers,
    design_table,
    finite,
    worst_case_line,
)
from tuner.cli.user_code import explaining_errors_of, prints_on_stderr
from tuner.cli.whole_numbers import whole_option

USER_EVALUATIONS = 500


def worst_case(
    name: ProblemName,
    at: Annotated[str, Option(metavar="X1,X2,...", help="The design: one number per variable.")],
    method: Annotated[str, Option(help="search or sample.")] = "search",
    evaluations: Annotated[
        int | None,
        whole_option("If unset: 500 of your model; 50,000 (search) or 1,000,000 of a benchmark."),
    ] = None,
    seed: Annotated[int, whole_option("Fixes every random choice.")] = 0,
    workers: Workers = 1,
    on_error: OnError = None,
    as_json: Json = False,
) -> None:
    """Find the highest value within the tolerances of a design."""
    import problems
    from problems.definition.problem import altered
    from problems.inputs.names import resolve
    from problems.inputs.sizes import whole_number
    from problems.worst.estimate import DEFAULT_EVALUATIONS
    from studies.plans.sources import is_problem_file, open_problem
    from studies.runs.seeds import MAX_SEED

    x, seed = _design(at), whole_number("seed", seed, 0, MAX_SEED)
    method = resolve(method, DEFAULT_EVALUATIONS, "method")
    with prints_on_stderr(), announcing_compilation():
        problem = open_problem(name, len(x))
        if on_error is not None:
            problem = altered(problem, on_error=on_error)
        if evaluations is None and is_problem_file(name):
            evaluations = USER_EVALUATIONS
            say(f"Spending up to {evaluations} evaluations of your model; --evaluations sets that.")
        with explaining_errors_of(problem.fun):
            worst = problems.worst_case(problem, x, method, evaluations, seed, workers=workers)
    if as_json:
        asked = {"problem": problem.name, "method": method, "variables": problem.variables, "x": x}
        found = {"value": finite(worst.value), "point": worst.point.tolist(), "nfev": worst.nfev}
        print_json(asked | found)
        return
    output = console()
    output.print(f"{problem.name}, by {method} in {worst.nfev:,} evaluations")
    output.print(design_table(problem.variables, x, worst.point.tolist()))
    output.print(worst_case_line(finite(worst.value)))


def _design(text: str) -> list[float]:
    from problems import InputError

    try:
        return [float(word) for word in text.replace("−", "-").strip("[]() ").split(",")]
    except ValueError:
        raise InputError(
            f"--at takes numbers with commas between them, such as 1.5,-2, not {text!r:.80}."
        ) from None
