"""`tuner solve`."""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tuner.cli.common import Json, announcing_compilation, console, print_json, say, table
from tuner.errors import TuningError

WORST_CASE_SAMPLES = 100_000


def solve(
    name: Annotated[str, Argument(metavar="NAME", help="A benchmark, such as pickelhaube.")],
    dimension: Annotated[int | None, Option(help="The number of variables.")] = None,
    method: Annotated[str, Option(help="The heuristic.")] = "auto",
    parameters: Annotated[Path | None, Option(help="A file from `tuner export`.")] = None,
    budget: Annotated[int, Option(help="Evaluations that the heuristic may spend.")] = 5000,
    seed: Annotated[int, Option(help="Fixes every random choice.")] = 0,
    as_json: Json = False,
) -> None:
    """Find the design whose worst case is lowest."""
    import heuristics
    import problems
    from problems.limits import whole_number
    from studies.seeds import MAX_SEED, derive_seed

    seed = whole_number("seed", seed, 0, MAX_SEED)
    with announcing_compilation():
        problem = problems.benchmark(name, _dimension(name, dimension))
        result = heuristics.minimize(
            problem, method=method, budget=budget, parameters=parameters, rng=seed
        )
        sampled = problems.worst_case(
            problem,
            result.x,
            method="sample",
            evaluations=WORST_CASE_SAMPLES,
            rng=derive_seed(seed, "score"),
        )
        nominal = float(problem(result.x))
    say(f"{result.method} ran with {result.parameters_source}.")
    answer = {
        "problem": problem.name,
        "method": result.method,
        "parameters": dict(result.parameters),
        "variables": list(problem.variables),
        "x": result.x.tolist(),
        "fun": _finite(result.fun),
        "nominal": _finite(nominal),
        "worst_case": _finite(max(sampled.value, result.fun)),
        "nfev": int(result.nfev),
        "success": bool(result.success),
        "message": result.message,
    }
    if as_json:
        print_json(answer)
    else:
        _print_answer(answer)
    if not result.success:
        raise TuningError(result.message)


def _dimension(name: str, given: int | None) -> int:
    from problems import InputError
    from problems.benchmarks import BENCHMARKS
    from problems.limits import MAX_DIMENSION
    from problems.names import resolve

    if given is not None:
        return given
    name = resolve(name, BENCHMARKS, "benchmark")
    possible = [size for size in range(1, MAX_DIMENSION + 1) if BENCHMARKS[name].supports(size)]
    if len(possible) > 1:
        raise InputError(f"{name} needs a dimension, such as --dimension 10.")
    return possible[0]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _print_answer(answer: dict[str, Any]) -> None:
    output = console()
    output.print(f"{answer['problem']}, by {answer['method']} in {answer['nfev']:,} evaluations")
    design = table("variable", "value")
    for variable, value in zip(answer["variables"], answer["x"], strict=True):
        design.add_row(variable, f"{value:.8g}")
    output.print(design)
    for label, key in (
        ("Nominal value", "nominal"),
        ("Worst value that the run saw", "fun"),
        (f"Worst value after {WORST_CASE_SAMPLES:,} more samples (a lower bound)", "worst_case"),
    ):
        output.print(f"{label}: {'failed' if answer[key] is None else format(answer[key], '.6g')}")
    output.print(answer["message"])
