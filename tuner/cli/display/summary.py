"""The closing summary of a study."""

from rich.table import Table

from studies.runs.work import Value
from tuner.cli.common import console, table
from tuner.study.result import Estimate, Result


def print_summary(study: str, result: Result) -> None:
    output = console()
    output.print(f"{study}: the winner is trial {result.trial}", style="bold")
    output.print(_parameters(result))
    output.print(f"Mean worst case in {result.validation.runs} fresh runs, with its 95% interval:")
    output.print(_scores(result))
    for sentence in (result.conclusion, *result.caveats):
        output.print(sentence)
    output.print()


def _parameters(result: Result) -> Table:
    rows = table("parameter", "tuned", "shipped")
    for name, value in result.parameters.items():
        rows.add_row(name, _value(value), _value(result.shipped.get(name, "")))
    return rows


def _scores(result: Result) -> Table:
    rows = table("problem", "role", "tuned", "shipped", "tuned is")
    for problem, comparison in result.validation.problems.items():
        rows.add_row(
            problem,
            "held out" if comparison.held_out else "tuning",
            _estimate(comparison.tuned),
            _estimate(comparison.shipped),
            comparison.verdict,
        )
    return rows


def _value(value: Value) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _estimate(estimate: Estimate | None) -> str:
    if estimate is None:
        return "failed"
    return f"{_rounded(estimate.mean, 4)} ± {_rounded(estimate.margin, 2)}"


def _rounded(number: float, digits: int) -> str:
    """Keep so many significant digits, but write 120 rather than 1.2e+02."""
    return f"{float(f'{number:.{digits}g}'):g}"
